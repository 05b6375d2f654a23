import type { SparseMatrix } from "./sparse.js";
import { address, type Workspace } from "./workspace.js";

/** ILU(0) of I + scale * A, in `blocks` diagonal blocks that threads factor and apply independently. */
export class IncompleteLu {
  private readonly factors: Float64Array;
  private readonly bounds: Int32Array;
  private readonly positions: Int32Array;

  constructor(
    private readonly workspace: Workspace,
    private readonly matrix: SparseMatrix,
    private readonly blocks: number,
  ) {
    this.factors = workspace.vector(matrix.values.length);
    this.bounds = workspace.integers(3 * matrix.rows);
    this.positions = workspace.integers(matrix.rows);
  }

  /**
   * Factors with the diagonal multiplied by `boost` (Manteuffel 1980). Returns false if a pivot collapsed. Blocks overshoot
   * where they meet, so a smoother moves some of what they leave out to the diagonal (Baker, Falgout, Kolev and Yang 2011).
   */
  factor(scale: number, boost = 1, isSmoother = false): boolean {
    const { rows, rowStart, columns, values } = this.matrix;
    const matrix = [address(rowStart), address(columns), address(values), scale, boost, isSmoother ? 0.25 : 0];
    const outputs = [address(this.factors), address(this.bounds), address(this.positions)];
    return this.workspace.runInParts("iluFactor", rows, this.blocks, [...matrix, ...outputs]) === 0;
  }

  readonly solve = (out: Float64Array, b: Float64Array): void => {
    const { rows, columns } = this.matrix;
    const args = [columns.byteOffset, this.factors.byteOffset, this.bounds.byteOffset, address(out), address(b)];
    this.workspace.runInParts("iluSolve", rows, this.blocks, args);
  };
}
