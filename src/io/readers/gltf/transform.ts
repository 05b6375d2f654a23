// Affine maps of space, with which a scene places its meshes.
import { cross, plus, pointAt, times, type Vec3 } from "../../../geometry/vec3.js";

/** The images of the three axes, and of the origin. */
export interface Transform {
  axes: readonly Vec3[];
  origin: Vec3;
}

const AXES: readonly Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
export const IDENTITY: Transform = { axes: AXES, origin: [0, 0, 0] };

const combined = ([a, b, c]: readonly Vec3[], [x, y, z]: Vec3) => plus(plus(times(a, x), b, y), c, z);

export const movePoint = ({ axes, origin }: Transform, point: Vec3) => plus(origin, combined(axes, point));

/** By the cofactor matrix, which is the inverse transpose up to a factor; a normal's length and sign do not matter. */
export function moveNormal({ axes: [a, b, c] }: Transform, normal: Vec3): Vec3 {
  return combined([cross(b, c), cross(c, a), cross(a, b)], normal);
}

/** First `inner`, then `outer`. */
export function compose(outer: Transform, inner: Transform): Transform {
  return { axes: inner.axes.map((axis) => combined(outer.axes, axis)), origin: movePoint(outer, inner.origin) };
}

/** From the 16 entries of a matrix, column by column. */
export function fromMatrix(entries: readonly number[]): Transform {
  const column = (k: number) => pointAt(entries.slice(4 * k), 0);
  return { axes: [0, 1, 2].map(column), origin: column(3) };
}

export interface Pose {
  translation?: ArrayLike<number>;
  /** A quaternion, with its real part last. */
  rotation?: ArrayLike<number>;
  scale?: ArrayLike<number>;
}

/** Scales, then rotates, then translates. The quaternion (q, w) turns v to v + 2 q × (q × v + w v) / |(q, w)|². */
export function fromPose({ translation = [0, 0, 0], rotation = [0, 0, 0, 1], scale = [1, 1, 1] }: Pose): Transform {
  const q = pointAt(rotation, 0);
  const w = rotation[3];
  const factor = 2 / Math.hypot(...q, w) ** 2;
  const turned = (v: Vec3) => plus(v, cross(q, plus(cross(q, v), v, w)), factor);
  return { axes: AXES.map((axis, k) => times(turned(axis), scale[k])), origin: pointAt(translation, 0) };
}
