// What a user wants to know of a geometry before running on it.
import { rangeOf, total } from "../core/arrays.js";
import type { Geometry } from "./contract.js";
import { Edges } from "./edges.js";
import { piecesOf } from "./graph.js";
import { edgeLengths } from "./spacing.js";
import { boundsOf, type Vec3 } from "./vec3.js";

export interface Survey {
  nodes: number;
  kind: Geometry["kind"];
  dimension: number;
  /** Length, area or volume. */
  measure: number;
  bounds: { min: Vec3; max: Vec3 };
  /** `mean` is (measure / nodes)^(1 / dimension); the others are the shortest and the longest edge. */
  spacing: { mean: number; min: number; max: number };
  repairs: readonly string[];
  /** The number of nodes in each connected piece, largest first. */
  pieces: number[];
  /** The number of nodes on each boundary. */
  boundaries: Record<string, number>;
  /** Edges of the triangles that have one face, and more than two. */
  edges: { open: number; nonManifold: number };
  /** The names of the per-point data that expressions can use. */
  data: string[];
}

export function survey(geometry: Geometry, weights: Float64Array): Survey {
  const { kind, dimension, count, nodes, graph, triangles, repairs, boundaries, data } = geometry;
  const { shortest, longest } = edgeLengths(geometry);
  const { low, high } = boundsOf(nodes);
  const edges = new Edges(triangles, count);
  const degrees = new Int32Array(edges.count).map((_, edge) => edges.degree(edge));
  const measure = total(weights);
  return {
    nodes: count,
    kind,
    dimension,
    measure,
    bounds: { min: low, max: high },
    spacing: { mean: (measure / count) ** (1 / dimension), min: rangeOf(shortest).min, max: rangeOf(longest).max },
    repairs,
    pieces: piecesOf(graph).sizes.sort((a, b) => b - a),
    boundaries: Object.fromEntries(Object.entries(boundaries).map(([name, members]) => [name, members.length])),
    edges: {
      open: degrees.filter((degree) => degree === 1).length,
      nonManifold: degrees.filter((degree) => degree > 2).length,
    },
    data: Object.keys(data),
  };
}
