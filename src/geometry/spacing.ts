// How far apart neighbouring nodes are, and how even that is.
import type { Geometry } from "./contract.js";
import { wrappedOffset } from "./periodic.js";
import { distance, norm } from "./vec3.js";

/**
 * Nodes are quasi-uniform if each one's shortest edge is above this share of its longest. Random nodes fail the test.
 */
const LEAST_EDGE_RATIO = 0.25;

/** For each node, the length of its shortest and of its longest edge. */
export function edgeLengths({ count, nodes, graph, domain }: Geometry): {
  shortest: Float64Array;
  longest: Float64Array;
} {
  const shortest = new Float64Array(count).fill(Infinity);
  const longest = new Float64Array(count);
  for (let node = 0; node < count; node++) {
    for (let k = graph.start[node]; k < graph.start[node + 1]; k++) {
      const length = domain
        ? norm(wrappedOffset(nodes, node, graph.adjacent[k], domain.period))
        : distance(nodes, node, graph.adjacent[k]);
      shortest[node] = Math.min(shortest[node], length);
      longest[node] = Math.max(longest[node], length);
    }
  }
  return { shortest, longest };
}

/** Whether no node is crowded on one side and bare on another. Gradual changes of spacing are allowed. */
export function isQuasiUniform(geometry: Geometry): boolean {
  if (geometry.part) return geometry.part.whole.isQuasiUniform;
  const { shortest, longest } = edgeLengths(geometry);
  return shortest.every((length, node) => length > LEAST_EDGE_RATIO * longest[node]);
}
