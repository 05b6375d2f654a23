// A rough mesh of the zero set of a function, from its values on a grid.
import { areaNormal, dot, minus, plus, pointAt, type Vec3 } from "../vec3.js";

export interface Box {
  low: Vec3;
  high: Vec3;
}

/** The six tetrahedra around a cube's diagonal. Bit k of a corner's number is its offset along axis k. */
const TETRAHEDRA = [
  [0, 1, 3, 7],
  [0, 1, 5, 7],
  [0, 2, 3, 7],
  [0, 2, 6, 7],
  [0, 4, 5, 7],
  [0, 4, 6, 7],
];

export type Values = (points: Float64Array) => Float64Array;

/** The zero between two points as a share of the way, by bisection. The first has a negative value. */
function bisected(valuesAt: Values, inside: Vec3, outside: Vec3, halvings: number): number {
  let along = 0.5;
  for (let k = 0; k < halvings; k++) {
    const [value] = valuesAt(Float64Array.from(plus(inside, minus(outside, inside), along)));
    along += (value < 0 ? 0.25 : -0.25) / 2 ** k;
  }
  return along;
}

/**
 * A mesh of the zero set of a function, by marching tetrahedra on a grid of about this `step`. It is always a manifold,
 * and its faces look towards the positive values. Its vertices are interpolated linearly, or found by so many `halvings`.
 */
export function contour(valuesAt: Values, { low, high }: Box, step: number, { halvings = 0 } = {}) {
  const sizes = minus(high, low).map((width) => Math.max(4, Math.ceil(width / step)) + 1);
  const strides = [1, sizes[0], sizes[0] * sizes[1]];
  const cellOf = (index: number, axis: number) => Math.floor(index / strides[axis]) % sizes[axis];
  const coordinate = (index: number, axis: number) =>
    low[axis] + ((high[axis] - low[axis]) * cellOf(index, axis)) / (sizes[axis] - 1);
  const positionOf = (index: number): Vec3 => [coordinate(index, 0), coordinate(index, 1), coordinate(index, 2)];
  const values = new Float64Array(strides[2] * sizes[2]);
  const layer = new Float64Array(3 * strides[2]);
  for (let first = 0; first < values.length; first += strides[2]) {
    for (let k = 0; k < layer.length; k++) layer[k] = coordinate(first + ((k / 3) | 0), k % 3);
    values.set(valuesAt(layer), first);
  }

  const nodes: number[] = [];
  const triangles: number[] = [];
  const crossings = new Map<number, number>();
  const crossing = (inside: number, outside: number) => {
    const key = inside * values.length + outside;
    if (!crossings.has(key)) {
      const zero = halvings
        ? bisected(valuesAt, positionOf(inside), positionOf(outside), halvings)
        : values[inside] / (values[inside] - values[outside]) || 0.5;
      // Kept off the grid's points, so that no triangle is degenerate. A value that is not a number counts as outside.
      const margin = halvings ? 0.01 : 0.05;
      const along = Math.max(margin, Math.min(1 - margin, zero));
      crossings.set(key, nodes.length / 3);
      nodes.push(...plus(positionOf(inside), minus(positionOf(outside), positionOf(inside)), along));
    }
    return crossings.get(key) as number;
  };
  const cut = (corners: number[]) => {
    const inside = corners.filter((k) => values[k] < 0);
    const outside = corners.filter((k) => !(values[k] < 0));
    const ring = inside.flatMap((from, k) =>
      (k === 1 ? outside.toReversed() : outside).map((to) => crossing(from, to)),
    );
    for (let k = 2; k < ring.length; k++) {
      const [a, b, c] = [ring[0], ring[k - 1], ring[k]];
      const isOutward = dot(areaNormal(nodes, a, b, c), minus(pointAt(nodes, a), positionOf(inside[0]))) > 0;
      triangles.push(a, isOutward ? b : c, isOutward ? c : b);
    }
  };
  const offsets = Array.from({ length: 8 }, (_, corner) =>
    strides.reduce((sum, stride, axis) => sum + ((corner >> axis) & 1) * stride, 0),
  );
  for (let index = 0; index < values.length - offsets[7]; index++) {
    let inside = 0;
    for (let corner = 0; corner < 8; corner++) if (values[index + offsets[corner]] < 0) inside++;
    if (inside % 8 === 0 || sizes.some((size, axis) => cellOf(index, axis) === size - 1)) continue;
    for (const corners of TETRAHEDRA) cut(corners.map((corner) => index + offsets[corner]));
  }
  return { nodes: Float64Array.from(nodes), triangles: Int32Array.from(triangles) };
}
