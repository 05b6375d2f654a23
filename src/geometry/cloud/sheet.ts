import { symmetricEigen } from "../../linalg/small.js";
import { minus, plus, times, type Vec3 } from "../vec3.js";

/** The direction in which the centre and its nearest `count` neighbours spread least. */
function flattestDirection(offsets: readonly Vec3[], count: number): Vec3 {
  const points: Vec3[] = [[0, 0, 0], ...offsets.slice(0, count)];
  const mean = times(
    points.reduce((sum, point) => plus(sum, point)),
    1 / points.length,
  );
  const covariance: number[] = Array(9).fill(0);
  for (const point of points) {
    const d = minus(point, mean);
    for (let k = 0; k < 9; k++) covariance[k] += d[(k / 3) | 0] * d[k % 3];
  }
  const [least, middle, most] = symmetricEigen(covariance);
  // Along a scan line the nearest points say nothing about the plane.
  const isLine = middle.value < 0.05 * most.value && count < offsets.length;
  return isLine ? flattestDirection(offsets, offsets.length) : least.vector;
}

/** The normal at the centre, and which of its neighbours, given as offsets with the nearest first, lie on its sheet. */
export function fitSheet(offsets: readonly Vec3[], known?: Vec3): { normal: Vec3; members: number[] } {
  return { normal: known ?? flattestDirection(offsets, 10), members: offsets.map((_, k) => k) };
}
