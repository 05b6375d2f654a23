// Distances and neighbours where some axes wrap around.
import { KdTree } from "./kd-tree.js";
import { boundsOf, pointAt, type Vec3 } from "./vec3.js";

export const NO_PERIOD: Vec3 = [0, 0, 0];

/** The shortest of the offsets that differ from this one by whole periods. */
export function wrapped(offset: number, period: number): number {
  return period > 0 ? offset - period * Math.round(offset / period) : offset;
}

/** The shortest way from point `from` of an array to its point `to`. */
export function wrappedOffset(points: ArrayLike<number>, from: number, to: number, period: Vec3): Vec3 {
  return [
    wrapped(points[3 * to] - points[3 * from], period[0]),
    wrapped(points[3 * to + 1] - points[3 * from + 1], period[1]),
    wrapped(points[3 * to + 2] - points[3 * from + 2], period[2]),
  ];
}

/** The points, followed by their images within `margin` of a periodic side; and the point that each one is. */
export function withImages(points: Float64Array, period: Vec3, margin: number): { all: number[]; originals: number[] } {
  const { low, high } = boundsOf(points);
  const all = Array.from(points);
  const originals = Array.from({ length: points.length / 3 }, (_, k) => k);
  period.forEach((length, axis) => {
    for (let k = length > 0 ? originals.length - 1 : -1; k >= 0; k--) {
      for (const shift of [length, -length]) {
        const moved = all[3 * k + axis] + shift;
        if (moved < low[axis] - margin || moved > high[axis] + margin) continue;
        all.push(...pointAt(all, k).with(axis, moved));
        originals.push(originals[k]);
      }
    }
  });
  return { all, originals };
}

/** A search for nearest points that looks across periodic sides, as far as `margin`. The result is reused by the next call. */
export function nearestIn(
  points: Float64Array,
  period: Vec3,
  margin: number,
): (point: Vec3, count: number) => Int32Array {
  if (period.every((length) => length === 0)) {
    const tree = new KdTree(points);
    return (point, count) => tree.nearest(point, count);
  }
  const { all, originals } = withImages(points, period, margin);
  const tree = new KdTree(all);
  return (point, count) => tree.nearest(point, count).map((image) => originals[image]);
}
