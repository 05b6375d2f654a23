// Sparse matrices in compressed rows: as plain arrays, and on the shared memory, where all threads multiply by them.
import { address, type Workspace } from "./workspace.js";

/** Compressed sparse rows: row i has the entries rowStart[i] to rowStart[i + 1] - 1 of `columns` and `values`. */
export interface CompressedRows {
  rowStart: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

/** Rows are padded to a multiple of four entries, which the product kernel takes at once. */
export function paddedLength(entries: number): number {
  return (entries + 3) & ~3;
}

/**
 * A matrix of `rows` by `width`, in compressed rows on the shared memory. Make one with `assemble`.
 * Each row is sorted by column, and then padded to a multiple of four entries with zeros that repeat its last column.
 * So a column may occur more than once in a row: add entries up, and do not assign them. Matrices with one pattern
 * share `rowStart` and `columns`.
 */
export class SparseMatrix implements CompressedRows {
  readonly rows: number;

  constructor(
    private readonly workspace: Workspace,
    readonly width: number,
    readonly rowStart: Int32Array,
    readonly columns: Int32Array,
    readonly values: Float64Array,
  ) {
    this.rows = rowStart.length - 1;
  }

  /** out = alpha * A x + beta * y. All three must be a workspace's arrays. `out` may be `y`, but not `x`. */
  multiply(out: Float64Array, x: Float64Array, alpha = 1, y = out, beta = 0): void {
    const { rows, rowStart, columns, values } = this;
    this.workspace.run(
      "sparseMultiply",
      rows,
      rowStart.byteOffset,
      columns.byteOffset,
      values.byteOffset,
      address(out, rows),
      address(x, this.width),
      alpha,
      address(y, rows),
      beta,
    );
  }

  /** Another matrix in the same pattern. `values` must be a workspace's array, with zeros in the padding. */
  withValues(values: Float64Array): SparseMatrix {
    return new SparseMatrix(this.workspace, this.width, this.rowStart, this.columns, values);
  }

  /** The sum of a row's magnitudes. The largest such sum bounds every eigenvalue (Gershgorin). */
  rowNorm(row: number): number {
    let sum = 0;
    for (let k = this.rowStart[row]; k < this.rowStart[row + 1]; k++) sum += Math.abs(this.values[k]);
    return sum;
  }

  /** The infinity norm of the matrix, over the rows of this rank. */
  largestRowNorm(): number {
    let largest = 0;
    for (let row = 0; row < this.rows; row++) largest = Math.max(largest, this.rowNorm(row));
    return largest;
  }

  /** The row of each entry. */
  rowsOfEntries(): Int32Array {
    const rowOf = new Int32Array(this.columns.length);
    for (let row = 0; row < this.rows; row++) rowOf.fill(row, this.rowStart[row], this.rowStart[row + 1]);
    return rowOf;
  }

  /** A copy in ordinary memory, without the padding. */
  toCompressedRows(): CompressedRows {
    const rowStart = new Int32Array(this.rows + 1);
    const columns = new Int32Array(this.columns.length);
    const values = new Float64Array(this.columns.length);
    let count = 0;
    for (let row = 0; row < this.rows; row++) {
      for (let k = this.rowStart[row]; k < this.rowStart[row + 1]; k++) {
        if (k > this.rowStart[row] && this.columns[k] === this.columns[k - 1]) break;
        columns[count] = this.columns[k];
        values[count++] = this.values[k];
      }
      rowStart[row + 1] = count;
    }
    return { rowStart, columns: columns.slice(0, count), values: values.slice(0, count) };
  }
}

/**
 * Returns A x as a new array, where x[firstNode + i] = field[i]. It takes arrays in any memory, and runs on one thread.
 */
export function applyRows({ rowStart, columns, values }: CompressedRows, field: ArrayLike<number>, firstNode = 0) {
  const out = new Float64Array(rowStart.length - 1);
  for (let row = 0; row < out.length; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) out[row] += values[k] * field[columns[k] - firstNode];
  }
  return out;
}
