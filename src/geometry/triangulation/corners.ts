// Where a wall turns inwards. The solutions of diffusion problems are singular there.
import type { Geometry } from "../contract.js";
import { normalsByNode } from "../domain/links.js";
import { NO_PERIOD, wrappedOffset } from "../periodic.js";
import { dot, minus } from "../vec3.js";

/** A corner of the shape counts if it turns by more than 15 degrees. */
const COSINE_OF_CORNER = 0.966;
/** A smooth wall that turns by more than 35 degrees from one node to the next has a corner too, as far as the nodes can tell. */
const COSINE_OF_BEND = 0.82;

/** At an inward corner, the normals of neighbouring nodes lean towards each other. */
export function hasInwardCorner({ nodes, graph: { start, adjacent }, domain }: Geometry): boolean {
  const normals = domain && domain.dimension > 1 ? normalsByNode(domain.wall) : new Map<number, never[]>();
  const turnsInwards = (node: number, other: number) => {
    const way = wrappedOffset(nodes, node, other, domain?.period ?? NO_PERIOD);
    const least = (normals.get(node)?.length ?? 0) > 1 ? COSINE_OF_CORNER : COSINE_OF_BEND;
    return normals
      .get(node)
      ?.some((m) => normals.get(other)?.some((n) => dot(m, n) < least && dot(minus(n, m), way) < 0));
  };
  return [...normals.keys()].some((node) =>
    adjacent.subarray(start[node], start[node + 1]).some((other) => turnsInwards(node, other)),
  );
}
