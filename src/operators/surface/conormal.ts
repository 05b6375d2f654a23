import { AXES, type Derivative } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { normalsAtNodes } from "../../geometry/domain/links.js";
import { pointAt, type Vec3 } from "../../geometry/vec3.js";
import { addRow, assemble, type RowSum } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { Matrices } from "../domain/matrices.js";

/** Adds `weight` times the derivative along the co-normal at a node of an edge. */
export type AddConormal = (sum: RowSum, node: number, conormal: Vec3, weight: number) => void;

/** The same matrices, but at some nodes of the edges the gradient's part along the co-normal is a row of its own. */
export function withConormals(
  plain: Matrices,
  { count, wall }: Geometry,
  nodes: ReadonlySet<number>,
  add: AddConormal,
  workspace: Workspace,
): Matrices {
  if (nodes.size === 0) return plain;
  const conormals = normalsAtNodes(count, wall);
  let gradient: SparseMatrix[] | undefined;
  return (derivative: Derivative) => {
    const axis = AXES.indexOf(derivative as "dx");
    if (axis < 0) return plain(derivative);
    gradient ??= AXES.map(plain);
    const parts = gradient;
    return assemble(workspace, count, count, (sum, node) => {
      addRow(sum, parts[axis], node);
      if (!nodes.has(node)) return;
      const conormal = pointAt(conormals, node);
      for (const [other, part] of parts.entries()) addRow(sum, part, node, -conormal[axis] * conormal[other]);
      add(sum, node, conormal, conormal[axis]);
    });
  };
}
