// Matrices from rows that were found node by node, for the surface methods that do not use `Stencils`.
import { AXES, type Derivative } from "../../expressions/scalar.js";
import { assemble } from "../../linalg/assemble.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { Matrices } from "../domain/matrices.js";

/** The weights of one derivative at one node. */
export interface Row {
  members: ArrayLike<number>;
  weights: ArrayLike<number>;
}

/** A node's rows for dx, dy, dz and lap. */
export type NodeRows = readonly Row[];

/** The derivatives that exist on a surface, in the order of `NodeRows`. */
export const ON_SURFACES: readonly Derivative[] = [...AXES, "lap"];

export function matricesFrom(workspace: Workspace, rows: readonly NodeRows[]): Matrices {
  return (derivative) =>
    assemble(workspace, rows.length, rows.length, (sum, node) => {
      const { members, weights } = rows[node][ON_SURFACES.indexOf(derivative)];
      for (let k = 0; k < members.length; k++) sum.add(members[k], weights[k]);
    });
}
