// Multifrontal LU (Duff and Reid 1983). Rows are scaled to 1, and pivoting is partial within each front's own rows.
import { groupBy } from "../../core/arrays.js";
import { paddedLength, type SparseMatrix } from "../sparse.js";
import { address, type Workspace } from "../workspace.js";
import type { Dissection } from "./dissection.js";

/**
 * Pivots are applied to the rest of a front this many at a time, so that each pass over it does more work per entry.
 */
const PANEL = 64;
/** A front's update takes one thread for each so many rows. With fewer, the threads' meeting outweighs their work. */
const UPDATE_ROWS_PER_THREAD = 120;

/** A front's counts are padded to multiples of four, with a dummy unknown that stays zero. */
interface Factors {
  pivots: number;
  size: number;
  children: number;
  unknowns: Int32Array;
  /** The matrix rows of its pivots, after their swaps. */
  pivotRows: Int32Array;
  /** The pivots' rows of L and U; and the other rows of L. */
  upper: Float64Array;
  lower: Float64Array;
}

/** The Schur complement that a front leaves for its parent, by rows. */
interface Update {
  unknowns: Int32Array;
  values: Float64Array;
}

/** Hands out one piece of an array after another. */
function slicer<T extends Float64Array | Int32Array>(array: T): (length: number) => T {
  let used = 0;
  return (length) => {
    used += length;
    return array.subarray(used - length, used) as T;
  };
}

export class SparseLu {
  private readonly fronts: Factors[];
  private readonly table: Int32Array;
  private readonly scales: Float64Array;
  private readonly vectors: Float64Array[];
  /** The matrix's entries, by the front that first needs them, and the row of each. */
  private readonly entries: ReturnType<typeof groupBy>;
  private readonly rowOf: Int32Array;

  constructor(
    private readonly workspace: Workspace,
    private readonly pattern: SparseMatrix,
    { fronts }: Dissection,
  ) {
    const { rows, columns } = pattern;
    const sizes = fronts.map(({ pivots, others }) => [paddedLength(pivots.length), paddedLength(others.length)]);
    const reals = workspace.vector(sizes.reduce((sum, [p, q]) => sum + p * (p + 2 * q), 0));
    const integers = workspace.integers(sizes.reduce((sum, [p, q]) => sum + 2 * p + q, 0)).fill(rows);
    const [takeReals, takeIntegers] = [slicer(reals), slicer(integers)];
    const frontOf = new Int32Array(rows);
    this.fronts = fronts.map(({ pivots, others, children }, k) => {
      const [p, q] = sizes[k];
      const unknowns = takeIntegers(p + q);
      unknowns.set(pivots);
      unknowns.set(others, p);
      for (const unknown of pivots) frontOf[unknown] = k;
      return {
        pivots: p,
        size: p + q,
        children,
        unknowns,
        pivotRows: takeIntegers(p),
        upper: takeReals(p * (p + q)),
        lower: takeReals(p * q),
      };
    });
    this.table = workspace.integersOf(
      this.fronts.flatMap((factors) => [
        factors.pivots,
        factors.size,
        ...[factors.unknowns, factors.pivotRows, factors.upper, factors.lower].map((part) => part.byteOffset),
      ]),
    );
    const rowOf = pattern.rowsOfEntries();
    this.entries = groupBy(columns.length, fronts.length, (entry) =>
      Math.min(frontOf[rowOf[entry]], frontOf[columns[entry]]),
    );
    this.rowOf = rowOf;
    this.scales = new Float64Array(rows);
    this.vectors = workspace.vectors(3, rows + 8);
  }

  /** Factors diagonal * I + (the matrix with these values). */
  factor(values: Float64Array, diagonal = 0): void {
    const { rows, columns } = this.pattern;
    const { scales, entries, rowOf } = this;
    this.scaleRows(values, diagonal);
    const places = new Int32Array(rows + 1);
    const updates: Update[] = [];
    this.workspace.borrow((scratch) => {
      const room = scratch.vector(this.fronts.reduce((most, { size }) => Math.max(most, size * (size + 4)), 0));
      this.fronts.forEach((factors, k) => {
        const { pivots, size, unknowns } = factors;
        // After its entries, each row of a front carries its row number, which follows it through the swaps.
        const stride = size + 4;
        const front = room.fill(0, 0, size * stride);
        for (let i = 0; i < size; i++) places[unknowns[i]] = i;
        for (let i = 0; i < pivots; i++) {
          front[i * stride + i] = unknowns[i] === rows ? 1 : diagonal * scales[unknowns[i]];
          front[i * stride + size] = unknowns[i];
        }
        for (let j = entries.start[k]; j < entries.start[k + 1]; j++) {
          const entry = entries.members[j];
          front[places[rowOf[entry]] * stride + places[columns[entry]]] += scales[rowOf[entry]] * values[entry];
        }
        for (const update of updates.splice(updates.length - factors.children))
          extendAdd(front, stride, update, places);
        updates.push(this.eliminate(factors, front));
      });
    });
  }

  /** out = (the factored matrix)^-1 b. They may be one array, and need not be shared. */
  readonly solve = (out: Float64Array, b: Float64Array): void => {
    const { scales, table } = this;
    const [x, right, work] = this.vectors;
    for (let row = 0; row < scales.length; row++) right[row] = scales[row] * b[row];
    x[scales.length] = right[scales.length] = 0;
    this.workspace.runInParts("frontalSolve", 1, 1, [
      address(table),
      this.fronts.length,
      address(x),
      address(right),
      address(work),
    ]);
    out.set(x.subarray(0, scales.length));
  };

  /** Finds the scales that make the largest magnitude in each row 1. */
  private scaleRows(values: Float64Array, diagonal: number): void {
    const { rows, rowStart, columns } = this.pattern;
    for (let row = 0; row < rows; row++) {
      let largest = 0;
      let onDiagonal = diagonal;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        if (columns[k] === row) onDiagonal += values[k];
        else largest = Math.max(largest, Math.abs(values[k]));
      }
      this.scales[row] = 1 / (Math.max(largest, Math.abs(onDiagonal)) || 1);
    }
  }

  /** Factors a front's pivots, stores them, and returns what is left for its parent. */
  private eliminate({ pivots, size, unknowns, pivotRows, upper, lower }: Factors, front: Float64Array): Update {
    const { workspace } = this;
    const stride = size + 4;
    const left = size - pivots;
    for (let first = 0; first < pivots; first += PANEL) {
      const last = Math.min(pivots, first + PANEL);
      workspace.runInParts("frontPanel", 1, 1, [address(front), size, pivots, first, last]);
      const parts = Math.max(1, Math.min(workspace.team, Math.floor((size - last) / UPDATE_ROWS_PER_THREAD)));
      workspace.runInParts("frontUpdate", (size - last) / 4, parts, [address(front), size, first, last]);
    }
    const values = new Float64Array(left * left);
    for (let i = 0; i < size; i++) {
      const row = i * stride;
      if (i < pivots) {
        pivotRows[i] = front[row + size];
        upper.set(front.subarray(row, row + size), i * size);
      } else {
        lower.set(front.subarray(row, row + pivots), (i - pivots) * pivots);
        values.set(front.subarray(row + pivots, row + size), (i - pivots) * left);
      }
    }
    return { unknowns: unknowns.subarray(pivots), values };
  }
}

/** Adds a child's update to a front. The dummy's rows and columns are zero, so its place does not matter. */
function extendAdd(front: Float64Array, stride: number, { unknowns, values }: Update, places: Int32Array): void {
  const count = unknowns.length;
  const targets = Int32Array.from(unknowns, (unknown) => (unknown === places.length - 1 ? 0 : places[unknown]));
  for (let i = 0; i < count; i++) {
    const [row, from] = [targets[i] * stride, i * count];
    for (let j = 0; j < count; j++) front[row + targets[j]] += values[from + j];
  }
}
