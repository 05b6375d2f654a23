// Whether a cloud's points lie along a curve, on a surface, or all through a volume.
import { quantile } from "../../core/arrays.js";
import { KdTree } from "../kd-tree.js";
import { cross, dot, minus, plus, pointAt, type Vec3 } from "../vec3.js";

/** In a smaller cloud, a point's neighbours reach round the whole shape. */
const FEWEST_POINTS = 100;
/** The dimension is the median over this many points, so that edges and strays do not decide it. */
const SAMPLES = 100;
/** A neighbourhood has this many points: enough to spread in three directions, and few enough to be nearly flat. */
const NEIGHBOURS = 16;
/** Neighbours are spread in a further direction if their measure of it, from 0 to 1, is above this. */
const SPREAD = 0.3;

/**
 * From the invariants of the covariance of some points: two numbers that are 1 if they are spread evenly in space. The
 * first is 0 if they lie on a line, and the second if they lie in a plane.
 */
function spreadOf(points: readonly Vec3[]): [number, number] {
  const mean = points.reduce<Vec3>((sum, point) => plus(sum, point, 1 / points.length), [0, 0, 0]);
  const offsets = points.map((point) => minus(point, mean));
  const [a, b, c] = [0, 1, 2].map((axis) =>
    offsets.reduce<Vec3>((sum, offset) => plus(sum, offset, offset[axis]), [0, 0, 0]),
  );
  const trace = a[0] + b[1] + c[2];
  const minors = cross(b, c)[0] + cross(c, a)[1] + cross(a, b)[2];
  return [(3 * minors) / trace ** 2, (27 * dot(a, cross(b, c))) / trace ** 3];
}

/** 1, 2 or 3, by the neighbourhoods of most points. A cloud that is too small to tell counts as a surface. */
export function cloudDimension(nodes: Float64Array): number {
  const count = nodes.length / 3;
  if (count < FEWEST_POINTS) return 2;
  const tree = new KdTree(nodes);
  const spreads = Array.from({ length: SAMPLES }, (_, k) => {
    const near = tree.nearest(pointAt(nodes, Math.floor((k * count) / SAMPLES)), NEIGHBOURS);
    return spreadOf(Array.from(near, (node) => pointAt(nodes, node)));
  });
  const isSpread = (which: number) =>
    quantile(
      spreads.map((spread) => spread[which]),
      0.5,
    ) > SPREAD;
  return isSpread(1) ? 3 : isSpread(0) ? 2 : 1;
}
