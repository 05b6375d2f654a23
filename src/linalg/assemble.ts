// Builds sparse matrices row by row, and their transposes and products.
import { groupBy } from "../core/arrays.js";
import { type CompressedRows, paddedLength, SparseMatrix } from "./sparse.js";
import type { Workspace } from "./workspace.js";

/** Rows are gathered in pieces of at most this many entries, which bounds the memory that is reserved and not used. */
const PIECE_ENTRIES = 2 ** 20;

/** Collects the entries of one row, in any order, and sums those of one column. A RowWriter calls its `add`. */
export class RowSum {
  /** @internal The sums, by column. */
  readonly values: Float64Array;
  /** @internal The first `count` entries are the columns that were added to. */
  readonly columns: Int32Array;
  private readonly present: Uint8Array;
  /** @internal */
  count = 0;

  constructor(width: number) {
    this.values = new Float64Array(width);
    this.columns = new Int32Array(width);
    this.present = new Uint8Array(width);
  }

  /**
   * Adds to the entry in a column, which must be from 0 to the matrix's width - 1. A zero still takes a place in the
   * pattern.
   */
  add(column: number, value: number): void {
    if (!this.present[column]) {
      if (this.present[column] === undefined)
        throw new RangeError(
          `a row has no column ${column}; they are whole numbers from 0 to ${this.present.length - 1}`,
        );
      this.present[column] = 1;
      this.columns[this.count++] = column;
    }
    this.values[column] += value;
  }

  /** @internal */
  clear(): void {
    for (let k = 0; k < this.count; k++) {
      this.present[this.columns[k]] = 0;
      this.values[this.columns[k]] = 0;
    }
    this.count = 0;
  }
}

/** Adds the entries of a row to `sum`. It must name the same columns whenever it is asked for that row. */
export type RowWriter = (sum: RowSum, row: number) => void;

/**
 * Builds a matrix of `rows` by `width`, by calling `write` once for each row, in order. With `hasDiagonal`, which is
 * the default for a square matrix, every row stores its diagonal entry even if it is zero; the solvers need that.
 */
export function assemble(
  workspace: Workspace,
  rows: number,
  width: number,
  write: RowWriter,
  hasDiagonal = rows === width,
): SparseMatrix {
  const sum = new RowSum(width);
  const rowStart = workspace.integers(rows + 1);
  // The rows are gathered in ordinary memory, in pieces, since their lengths are not known in advance.
  const pieces: { columns: Int32Array; values: Float64Array; start: number }[] = [];
  for (let row = 0; row < rows; row++) {
    sum.clear();
    if (hasDiagonal) sum.add(row, 0);
    write(sum, row);
    const start = rowStart[row];
    const length = paddedLength(sum.count);
    rowStart[row + 1] = start + length;
    let piece = pieces[pieces.length - 1];
    if (!piece || start + length > piece.start + piece.values.length) {
      const room = Math.max(length, Math.min(PIECE_ENTRIES, (length + 4) * (rows - row)));
      piece = { columns: new Int32Array(room), values: new Float64Array(room), start };
      pieces.push(piece);
    }
    const sorted = sum.columns.subarray(0, sum.count).sort();
    for (let k = 0, at = start - piece.start; k < length; k++, at++) {
      piece.columns[at] = sorted[Math.min(k, sum.count - 1)];
      piece.values[at] = k < sum.count ? sum.values[sorted[k]] : 0;
    }
  }
  const columns = workspace.integers(rowStart[rows]);
  const values = workspace.vector(rowStart[rows]);
  for (const [k, piece] of pieces.entries()) {
    const used = (pieces[k + 1]?.start ?? rowStart[rows]) - piece.start;
    columns.set(piece.columns.subarray(0, used), piece.start);
    values.set(piece.values.subarray(0, used), piece.start);
  }
  return new SparseMatrix(workspace, width, rowStart, columns, values);
}

/** Gives a matrix new values in its old pattern. */
export function refill({ rows, rowStart, columns, values }: SparseMatrix, sum: RowSum, write: RowWriter): void {
  for (let row = 0; row < rows; row++) {
    sum.clear();
    write(sum, row);
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      values[k] = sum.values[columns[k]];
      sum.values[columns[k]] = 0;
    }
  }
}

/** The transpose, as a new matrix. */
export function transpose(workspace: Workspace, matrix: SparseMatrix): SparseMatrix {
  const { rows, width, columns, values } = matrix;
  const rowOf = matrix.rowsOfEntries();
  const { start, members } = groupBy(columns.length, width, (entry) => columns[entry]);
  return assemble(workspace, width, rows, (sum, column) => {
    for (let k = start[column]; k < start[column + 1]; k++) sum.add(rowOf[members[k]], values[members[k]]);
  });
}

/** Adds `weight` times a row of a matrix, with its columns moved by `offset`. */
export function addRow(
  sum: RowSum,
  { rowStart, columns, values }: CompressedRows,
  row: number,
  weight = 1,
  offset = 0,
): void {
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum.add(offset + columns[k], weight * values[k]);
}

/** Brings a square matrix from a plugin onto the shared memory, unless it is there already. */
export function adopt(workspace: Workspace, size: number, matrix: CompressedRows): SparseMatrix {
  if (matrix instanceof SparseMatrix) return matrix;
  const { rowStart, columns, values } = matrix;
  if (rowStart.length !== size + 1) throw new RangeError(`rowStart has ${rowStart.length} entries, not ${size + 1}`);
  return assemble(workspace, size, size, (sum, row) => {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      if (!(columns[k] >= 0 && columns[k] < size)) throw new RangeError(`row ${row} has the column ${columns[k]}`);
      if (!Number.isFinite(values[k])) throw new RangeError(`row ${row} has the value ${values[k]}`);
      sum.add(columns[k], values[k]);
    }
  });
}

/** The matrix product left * right, as a new matrix. */
export function product(workspace: Workspace, left: SparseMatrix, right: SparseMatrix): SparseMatrix {
  const { rows, rowStart, columns, values } = left;
  return assemble(workspace, rows, right.width, (sum, row) => {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) addRow(sum, right, columns[k], values[k]);
  });
}
