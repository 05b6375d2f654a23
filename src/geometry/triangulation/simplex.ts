// The measures and directions of a flat simplex.
import { NO_PERIOD, wrappedOffset } from "../periodic.js";
import { dot, norm, plus, unit, type Vec3 } from "../vec3.js";

/** The vectors from a simplex's first corner to the others. */
export function edgesOf(nodes: Float64Array, corners: ArrayLike<number>, period = NO_PERIOD): Vec3[] {
  const edges: Vec3[] = [];
  for (let k = 1; k < corners.length; k++) edges.push(wrappedOffset(nodes, corners[0], corners[k], period));
  return edges;
}

/** Of each edge, the part at right angles to those before it (Gram and Schmidt). */
function heightsOf(edges: readonly Vec3[]): Vec3[] {
  const heights: Vec3[] = [];
  for (const edge of edges)
    heights.push(
      heights.reduce((rest, height) => plus(rest, height, -dot(rest, height) / dot(height, height) || 0), edge),
    );
  return heights;
}

/** Length, area or volume. */
export const measureOf = (edges: readonly Vec3[]) =>
  heightsOf(edges).reduce((measure, height, k) => (measure * norm(height)) / (k + 1), 1);

/** The unit vector from a facet towards the corner opposite it, at right angles to the facet. */
export function inwardFrom(nodes: Float64Array, facet: readonly number[], opposite: number, period?: Vec3): Vec3 {
  return unit(heightsOf(edgesOf(nodes, [...facet, opposite], period))[facet.length - 1]);
}
