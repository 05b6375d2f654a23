// Vectors of three numbers, and flat arrays that hold x, y and z of one point after another.

export type Vec3 = [number, number, number];

/** Point `index` of an array of x, y, z triples. */
export function pointAt(points: ArrayLike<number>, index: number): Vec3 {
  return [points[3 * index], points[3 * index + 1], points[3 * index + 2]];
}

export function setPoint(points: Float64Array | number[], index: number, point: Vec3): void {
  points[3 * index] = point[0];
  points[3 * index + 1] = point[1];
  points[3 * index + 2] = point[2];
}

/** The vector from point `from` to point `to`. */
export function offset(points: ArrayLike<number>, from: number, to: number): Vec3 {
  return [
    points[3 * to] - points[3 * from],
    points[3 * to + 1] - points[3 * from + 1],
    points[3 * to + 2] - points[3 * from + 2],
  ];
}

export function squaredDistance(points: ArrayLike<number>, a: number, b: number): number {
  const x = points[3 * a] - points[3 * b];
  const y = points[3 * a + 1] - points[3 * b + 1];
  const z = points[3 * a + 2] - points[3 * b + 2];
  return x * x + y * y + z * z;
}

export const distance = (points: ArrayLike<number>, a: number, b: number) => Math.sqrt(squaredDistance(points, a, b));
export const dot = (a: Vec3, b: Vec3) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vec3) => Math.sqrt(dot(a, a));
export const minus = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const times = (a: Vec3, factor: number): Vec3 => [a[0] * factor, a[1] * factor, a[2] * factor];

/** a + factor * b. */
export function plus(a: Vec3, b: Vec3, factor = 1): Vec3 {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** The direction of `a`; zero stays zero. */
export function unit(a: Vec3): Vec3 {
  return times(a, 1 / (norm(a) || 1));
}

/** `a` without its part along the unit vector `normal`. */
export function tangential(a: Vec3, normal: Vec3): Vec3 {
  return plus(a, normal, -dot(a, normal));
}

/** Two unit vectors that make a right-handed frame with the unit vector `normal`. */
export function tangentsOf(normal: Vec3): [Vec3, Vec3] {
  const first = unit(cross(Math.abs(normal[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0], normal));
  return [first, cross(normal, first)];
}

/** The normal of a triangle, as long as twice its area. */
export function areaNormal(points: ArrayLike<number>, a: number, b: number, c: number): Vec3 {
  return cross(offset(points, a, b), offset(points, a, c));
}

export function faceNormal(points: ArrayLike<number>, triangles: ArrayLike<number>, face: number): Vec3 {
  return areaNormal(points, triangles[3 * face], triangles[3 * face + 1], triangles[3 * face + 2]);
}

export function boundsOf(points: ArrayLike<number>): { low: Vec3; high: Vec3 } {
  const low: Vec3 = [Infinity, Infinity, Infinity];
  const high: Vec3 = [-Infinity, -Infinity, -Infinity];
  for (let k = 0; k < points.length; k++) {
    low[k % 3] = Math.min(low[k % 3], points[k]);
    high[k % 3] = Math.max(high[k % 3], points[k]);
  }
  return { low, high };
}

/** The points `pointOf(0)` to `pointOf(count - 1)`, as one array. */
export function pointsFrom(count: number, pointOf: (index: number) => Vec3): Float64Array {
  const points = new Float64Array(3 * count);
  for (let index = 0; index < count; index++) setPoint(points, index, pointOf(index));
  return points;
}

export function totalArea(points: ArrayLike<number>, triangles: ArrayLike<number>): number {
  let area = 0;
  for (let face = 0; face < triangles.length / 3; face++) area += norm(faceNormal(points, triangles, face)) / 2;
  return area;
}

/** One array per axis, as x, y, z of one point after another. */
export const interleaved = (columns: readonly Float64Array[]) =>
  new Float64Array(3 * columns[0].length).map((_, k) => columns[k % 3][(k / 3) | 0]);

export const columnOf = (points: Float64Array, axis: number) =>
  new Float64Array(points.length / 3).map((_, k) => points[3 * k + axis]);
