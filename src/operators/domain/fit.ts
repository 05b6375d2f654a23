import type { Geometry } from "../../geometry/contract.js";
import { piecesOf } from "../../geometry/graph.js";
import type { Workspace } from "../../linalg/workspace.js";
import { monomialCount } from "../basis.js";
import { Stencils } from "../local-weights.js";

/** Stencils on a domain's nodes alone, for a least-squares fit of this degree, whatever the operator is. */
export function fitStencils(geometry: Geometry, degree: number, workspace: Workspace): Stencils {
  const { nodes, graph, dimension, domain } = geometry;
  const size = Math.min(3 * monomialCount(degree, dimension), ...piecesOf(graph).sizes);
  return new Stencils(workspace, {
    nodes,
    centres: nodes,
    members: geometry.neighbours(size),
    sizes: size,
    dimension,
    period: domain?.period,
  });
}
