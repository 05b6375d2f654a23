// Exact integrals of r^k, for odd k, over triangles and tetrahedra; r is the distance from any point. They follow from
// the divergence theorem, and are those of Reeger and Fornberg (2016) and of Reeger without their case distinctions.
import { cross, dot, minus, norm, unit, type Vec3 } from "../geometry/vec3.js";

/** Its argument is the centre of the spline. */
export type SplineIntegral = (x: number, y: number, z: number) => number;

/** Each side of a triangle, with unit vectors `along` it and `out` of the triangle within its plane. */
function sidesOf(corners: readonly Vec3[], normal: Vec3) {
  const edges = corners.map((corner, k) => minus(corners[(k + 1) % 3], corner));
  return edges.map((edge, k) => ({
    from: corners[k],
    along: unit(edge),
    out: cross(unit(edge), normal),
    length: norm(edge),
  }));
}

/**
 * With the centre at the height D over the plane, and its foot a distance d inside a side:
 *
 *     over a side      E_k = ([t r^k] + k (D^2 + d^2) E_(k-2)) / (k + 1),   E_(-1) = [log(t + r)]
 *     over the whole   I_k = (sum of d E_k + k D^2 I_(k-2)) / (k + 2),      I_(-1) = sum of d E_(-1) - |D| (solid angle)
 */
export function overTriangle(corners: readonly Vec3[], power: number): SplineIntegral {
  const [a, b, c] = corners;
  const normal = unit(cross(minus(b, a), minus(c, a)));
  const sides = sidesOf(corners, normal);
  return (x, y, z) => {
    const height = Math.abs(normal[0] * (a[0] - x) + normal[1] * (a[1] - y) + normal[2] * (a[2] - z));
    let sum = 0;
    for (const { from, along, out, length } of sides) {
      const dx = from[0] - x;
      const dy = from[1] - y;
      const dz = from[2] - z;
      const inside = out[0] * dx + out[1] * dy + out[2] * dz;
      // A foot on the side's line makes a wedge of no area, whose logarithm may be infinite.
      if (Math.abs(inside) < 1e-14 * length) continue;
      const start = along[0] * dx + along[1] * dy + along[2] * dz;
      sum += overWedge(inside, height, start, start + length, power);
    }
    return sum;
  };
}

/** One side's part of I_k: the wedge from the foot to the stretch from t0 to t1. */
function overWedge(inside: number, height: number, t0: number, t1: number, power: number): number {
  const squared = inside * inside + height * height;
  const r0 = Math.sqrt(t0 * t0 + squared);
  const r1 = Math.sqrt(t1 * t1 + squared);
  // t + r = squared / (r - t), which loses no digits for negative t.
  let side = Math.log((t1 > 0 ? t1 + r1 : squared / (r1 - t1)) / (t0 > 0 ? t0 + r0 : squared / (r0 - t0)));
  let wedge = inside * side;
  if (height > 0) {
    const slope0 = (inside * t0) / (squared + height * r0);
    const slope1 = (inside * t1) / (squared + height * r1);
    wedge -= height * Math.atan2(slope1 - slope0, 1 + slope0 * slope1);
  }
  for (let k = 1, end0 = t0 * r0, end1 = t1 * r1; k <= power; k += 2, end0 *= r0 * r0, end1 *= r1 * r1) {
    side = (end1 - end0 + k * squared * side) / (k + 1);
    wedge = (inside * side + k * height * height * wedge) / (k + 2);
  }
  return wedge;
}

/**
 * A sum over four signed cones from the centre to the faces: each is its height times the face's integral, over k + 3.
 */
export function overTetrahedron(corners: readonly Vec3[], power: number): SplineIntegral {
  const faces = corners.map((opposite, k) => {
    const [a, b, c] = corners.filter((_, other) => other !== k);
    const normal = unit(cross(minus(b, a), minus(c, a)));
    return { a, normal, sign: -Math.sign(dot(normal, minus(opposite, a))), integral: overTriangle([a, b, c], power) };
  });
  return (x, y, z) => {
    let sum = 0;
    for (const { a, normal, sign, integral } of faces)
      sum += sign * (normal[0] * (a[0] - x) + normal[1] * (a[1] - y) + normal[2] * (a[2] - z)) * integral(x, y, z);
    return sum / (power + 3);
  };
}
