// Derivatives across the edge of a surface. The co-normal is the unit vector that lies in the surface and points out of
// it, at right angles to the edge. Boundary conditions need a more stable row for it than the gradient gives.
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

/**
 * The same matrices, except that at `nodes` the gradient G becomes G - c (c . G) + c D, where c is the co-normal and D
 * the row that `add` writes.
 */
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
    const components = gradient;
    return assemble(workspace, count, count, (sum, node) => {
      addRow(sum, components[axis], node);
      if (!nodes.has(node)) return;
      const conormal = pointAt(conormals, node);
      for (const [other, component] of components.entries())
        addRow(sum, component, node, -conormal[axis] * conormal[other]);
      add(sum, node, conormal, conormal[axis]);
    });
  };
}
