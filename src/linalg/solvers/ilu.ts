// Incomplete LU factors without fill, as a preconditioner and a smoother. This file orders the rows and lays out the
// patterns; kernels/ilu.ts does the arithmetic.
import { groupBy, placesIn } from "../../core/arrays.js";
import { paddedLength, type SparseMatrix } from "../sparse.js";
import type { KernelName } from "../threads/job-queue.js";
import { address, type Workspace } from "../workspace.js";

/** One thread does the separator, so it is kept below this share of the rows. */
const LARGEST_SEPARATOR = 0.3;

/** Each row's block. Of two linked rows in different blocks, the later goes to the separator: the block after the last. */
function blocksOf({ rows, rowStart, columns }: SparseMatrix, count: number): Uint8Array {
  const blockOf = new Uint8Array(rows);
  for (let block = 0; block < count; block++) {
    const from = Math.floor((rows * block) / count);
    const to = Math.floor((rows * (block + 1)) / count);
    for (let row = from; row < to; row++) {
      blockOf[row] ||= columns[rowStart[row]] < from ? count : block;
      for (let k = rowStart[row + 1] - 1; columns[k] >= to; k--) blockOf[columns[k]] = count;
    }
  }
  return blockOf;
}

function partition(matrix: SparseMatrix, count: number): { blocks: number; start: Int32Array; members: Int32Array } {
  const blockOf = blocksOf(matrix, count);
  const { start, members } = groupBy(matrix.rows, count + 1, (row) => blockOf[row]);
  const isThin = matrix.rows - start[count] <= LARGEST_SEPARATOR * matrix.rows;
  return isThin ? { blocks: count, start, members } : partition(matrix, count >> 1);
}

/**
 * The row starts and columns of one factor, and room for its values in single precision. Within a row, the entries come
 * nearer and nearer to the diagonal.
 */
function triangle(
  workspace: Workspace,
  matrix: SparseMatrix,
  order: Int32Array,
  places: Int32Array,
  factor: "L" | "U",
) {
  const side = factor === "L" ? 1 : -1;
  const { rows, rowStart, columns } = matrix;
  const start = workspace.integers(rows + 1);
  for (let place = 0; place < rows; place++) {
    let count = 0;
    for (let k = rowStart[order[place]], before = -1; k < rowStart[order[place] + 1] && columns[k] > before; k++) {
      before = columns[k];
      // The sign bit counts the columns on this side of the diagonal, without a branch.
      count += (side * (places[before] - place)) >>> 31;
    }
    start[place + 1] = start[place] + paddedLength(count);
  }
  const factorColumns = workspace.integers(start[rows]);
  for (let place = 0; place < rows; place++) {
    const [first, last] = [rowStart[order[place]], rowStart[order[place] + 1] - 1];
    let end = start[place];
    for (let step = 0, before = -1; step <= last - first; step++) {
      const column = columns[side > 0 ? first + step : last - step];
      const key = side * places[column];
      if (key >= side * place || column === before) continue;
      // An insertion sort: only the separator's columns are out of order.
      let at = end++;
      for (; at > start[place] && side * places[factorColumns[at - 1]] > key; at--)
        factorColumns[at] = factorColumns[at - 1];
      factorColumns[at] = before = column;
    }
    for (; end < start[place + 1]; end++) factorColumns[end] = factorColumns[end - 1];
  }
  return [start, factorColumns, workspace.integers(factorColumns.length)];
}

/**
 * ILU(0) of I + scale * A, in single precision. Threads take blocks of rows that have no entries in common, and the rows
 * that separate those come last. So nothing more is dropped than on one thread, and iterations are as few.
 */
export class IncompleteLu {
  /** The address of the record that kernels/ilu.ts calls Factors. */
  private readonly record: number;
  private readonly blocks: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly matrix: SparseMatrix,
  ) {
    const { blocks, start, members: order } = partition(matrix, workspace.partsFor(matrix.rows));
    const places = placesIn(order, matrix.rows);
    const arrays = [
      ...[start, order, places].map((array) => workspace.integersOf(array)),
      workspace.vector(matrix.rows),
      ...(["L", "U"] as const).flatMap((factor) => triangle(workspace, matrix, order, places, factor)),
    ];
    this.record = address(workspace.integersOf(arrays.map((array) => address(array))));
    this.blocks = blocks;
  }

  /** Factors with the diagonal multiplied by `boost` (Manteuffel 1980). Returns false if a pivot collapsed. */
  factor(scale: number, boost = 1): boolean {
    const { rows, rowStart, columns, values } = this.matrix;
    return this.workspace.borrow((scratch) => {
      const dense = address(scratch.vector(this.blocks * rows));
      const args = [address(rowStart), address(columns), address(values), scale, boost, dense, rows];
      return this.onBlocks("iluFactor", args) === 0 && this.onSeparator("iluFactor", args) === 0;
    });
  }

  readonly solve = (out: Float64Array, b: Float64Array): void => {
    const args = [address(out), address(b)];
    this.onBlocks("iluForward", args);
    this.onSeparator("iluForward", args);
    this.onSeparator("iluBackward", args);
    this.onBlocks("iluBackward", args);
  };

  private onBlocks(kernel: KernelName, args: number[]): number {
    return this.workspace.runInParts(kernel, this.blocks, this.blocks, [this.record, 0, ...args]);
  }

  private onSeparator(kernel: KernelName, args: number[]): number {
    return this.workspace.runInParts(kernel, 1, 1, [this.record, this.blocks, ...args]);
  }
}
