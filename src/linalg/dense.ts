// Small dense linear systems, such as those for the weights of one stencil, solved by a WebAssembly kernel.
import { paddedLength } from "./sparse.js";
import { address, type Workspace } from "./workspace.js";

/**
 * Solves one small system A X = B after another, in the same memory. For each: call `begin`, write A and B into
 * `entries`, call `solve`, and read X with `column`.
 */
export class DenseSystem {
  /** [A | B] by rows. `begin` may replace this array, so read it after that call. */
  entries: Float64Array;
  /** Entry (i, j) of A is at i * width + j, and of B at i * width + right + j. */
  width = 0;
  right = 0;

  constructor(private readonly workspace: Workspace) {
    this.entries = workspace.vector(0);
  }

  /** Starts a system of zeros, with `size` unknowns and `rightSides` columns in B. The padding of A is the identity. */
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
