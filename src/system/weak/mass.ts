// The mass matrix of an equation in weak form, and the scale of each of its rows.
import { lazy } from "../../core/arrays.js";
import { evaluate } from "../../expressions/compile.js";
import { ONE, type Scalar } from "../../expressions/scalar.js";
import { assemble, type RowWriter } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { ElementSpace } from "../../operators/elements/space.js";
import type { EvaluationPoints } from "../evaluation-points.js";

/** A row sum below this share of the node's measure would make its equation stiff, or if negative, unstable. */
const LEAST_LUMP = 0.1;

export interface Mass {
  /** Each row of the equation is multiplied by its scale, which is 0 if a condition has taken it. */
  scales: Float64Array;
  /** With those scales. Undefined for the identity. */
  matrix(): SparseMatrix | undefined;
  /** Whether that only picks the rows that are not taken. */
  isDiagonal: boolean;
}

const diagonalOf = ({ columns, rowStart }: SparseMatrix, row: number) => columns.indexOf(row, rowStart[row]);

export function withRowsScaled(matrix: SparseMatrix, scales: Float64Array, workspace: Workspace): SparseMatrix {
  if (scales.every((scale) => scale === 1)) return matrix;
  const rowOf = matrix.rowsOfEntries();
  return matrix.withValues(workspace.copyOf(matrix.values.map((value, k) => value * scales[rowOf[k]])));
}

export class Masses {
  private readonly plain = lazy(() => this.consistent(ONE));

  constructor(
    private readonly space: ElementSpace,
    private readonly cells: EvaluationPoints,
    private readonly workspace: Workspace,
  ) {}

  /** Each row is divided by the capacity about its node, so that it has the size of the conditions' rows. */
  of(capacity: Scalar, taken: ReadonlySet<number>): Mass {
    const lumped = this.space.elements.lumps && this.lumped(capacity, taken);
    if (lumped) return lumped;
    const matrix = capacity === ONE ? this.plain : lazy(() => this.consistent(capacity));
    const ratio = (node: number) => {
      const diagonal = diagonalOf(matrix(), node);
      return this.plain().values[diagonal] / matrix().values[diagonal];
    };
    const scales = this.space.measures.map((_, node) => (taken.has(node) ? 0 : capacity === ONE ? 1 : ratio(node)));
    return { scales, matrix: lazy(() => withRowsScaled(matrix(), scales, this.workspace)), isDiagonal: false };
  }

  /** The identity, less the rows that are taken. */
  picking(taken: ReadonlySet<number>): SparseMatrix | undefined {
    const { length } = this.space.measures;
    const write: RowWriter = (sum, node) => taken.has(node) || sum.add(node, 1);
    return taken.size > 0 ? assemble(this.workspace, length, length, write, false) : undefined;
  }

  private lumped(capacity: Scalar, taken: ReadonlySet<number>): Mass | undefined {
    const { space, workspace, cells } = this;
    const [plain, sums] = [ONE, capacity].map((density) => {
      const means = workspace.vector(space.measures.length);
      space.addIntegrals(means, "value", evaluate(density, cells), 1);
      return means;
    });
    const margins = plain.map((sum, node) => (taken.has(node) ? 1 : Math.min(sum - LEAST_LUMP, sums[node])));
    if (!(workspace.halo.rangeOf(margins).min > 0)) return undefined;
    // The halo's sums lack the cells beyond it.
    workspace.halo.exchange(sums);
    const scales = sums.map((sum, node) => (taken.has(node) ? 0 : 1 / sum));
    return { scales, matrix: lazy(() => this.picking(taken)), isDiagonal: true };
  }

  /** A node that has no cell, as on the rim of a rank's part, keeps to itself. */
  private consistent(capacity: Scalar): SparseMatrix {
    const { space, cells } = this;
    const mass = space.newMatrix();
    space.assemble(mass, [{ test: "value", trial: "value", coefficient: evaluate(capacity, cells) }]);
    for (const [node, measure] of space.measures.entries()) if (measure === 0) mass.values[diagonalOf(mass, node)] = 1;
    return mass;
  }
}
