// Stencils for local least-squares fits, which stabilizers and quadrature rules need whatever the operator is.
import type { Geometry } from "../../geometry/contract.js";
import { piecesOf } from "../../geometry/graph.js";
import { pointAt } from "../../geometry/vec3.js";
import type { Workspace } from "../../linalg/workspace.js";
import { chartAxes } from "../surface/tangent-plane.js";
import { monomialCount } from "./basis.js";
import { Stencils } from "./stencils.js";

/**
 * One stencil per node, without ghosts, for polynomials of this degree. They are wider if there is a wall, where they
 * are one-sided, and never larger than the smallest connected piece of the shape.
 */
export function fitStencils(geometry: Geometry, degree: number, workspace: Workspace): Stencils {
  const { nodes, normals, graph, kind, dimension, domain, wall } = geometry;
  const polynomials = monomialCount(degree, dimension);
  const size = Math.min(wall ? 3 * polynomials : 2 * polynomials + 1, ...piecesOf(graph).sizes);
  const axesOf = kind === "domain" ? undefined : (node: number) => chartAxes(pointAt(normals, node), dimension);
  const members = geometry.neighbours(size);
  return new Stencils(workspace, {
    nodes,
    centres: nodes,
    members,
    sizes: size,
    dimension,
    period: domain?.period,
    axesOf,
  });
}
