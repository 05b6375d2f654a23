import { paddedLength } from "./sparse.js";
import { address, type Workspace } from "./workspace.js";

/** Room for one small dense system after another, as row-major [A | B]. */
export class DenseSystem {
  entries: Float64Array;
  /** Entry (i, j) of A is at i * width + j, and of B at i * width + right + j. */
  width = 0;
  right = 0;

  constructor(private readonly workspace: Workspace) {
    this.entries = workspace.vector(0);
  }

  /** Starts a system of zeros. */
  begin(size: number, rightSides: number): this {
    this.right = paddedLength(size);
    this.width = this.right + paddedLength(rightSides);
    const length = this.right * this.width;
    if (length > this.entries.length) this.entries = this.workspace.vector(2 * length);
    this.entries.fill(0, 0, length);
    for (let i = size; i < this.right; i++) this.entries[i * this.width + i] = 1;
    return this;
  }

  /** Overwrites B with A^-1 B. A singular A leaves huge or non-finite values. */
  solve(): void {
    this.workspace.runInParts("denseSolve", 1, 1, [address(this.entries), this.right, this.width]);
  }

  /** The first `size` entries of a column of B. */
  column(index: number, size: number): Float64Array {
    const column = new Float64Array(size);
    for (let i = 0; i < size; i++) column[i] = this.entries[i * this.width + this.right + index];
    return column;
  }
}
