// The dense work of the multifrontal LU in linalg/solvers/sparse-lu.ts, which states the layouts. A front is a row-major square
// of `size`, with four more columns that row swaps carry along and nothing else touches.
import { factorColumns, updateBlock } from "./dense";
import { integer, real, realAt, setReal } from "./memory";
import { dotRange } from "./vector";

/** Rows are scaled to 1, so a smaller pivot is rounding. It is replaced, and iteration mends what that costs. */
const LEAST_PIVOT: f64 = 1e-15;
const RECORD = 6;

export function frontPanel(
  _from: i32,
  _to: i32,
  _part: i32,
  front: usize,
  size: i32,
  pivots: i32,
  first: i32,
  last: i32,
): f64 {
  factorColumns(front, size, size, ((size + 4) as usize) << 3, first, last, pivots, LEAST_PIVOT);
  return 0;
}

/** Applies the pivots `first` to `last` - 1 to the rest of the front. Items are blocks of four rows. */
export function frontUpdate(from: i32, to: i32, _part: i32, front: usize, size: i32, first: i32, last: i32): f64 {
  const stride = ((size + 4) as usize) << 3;
  const top = front + (first as usize) * stride;
  // Strips of columns keep their part of U in the cache.
  for (let strip = last; strip < size; strip += 256) {
    for (let block = from; block < to; block++) {
      const rows = front + ((last + 4 * block) as usize) * stride;
      for (let j = strip; j < min(size, strip + 256); j += 4) {
        updateBlock(realAt(rows, j), realAt(rows, first), realAt(top, j), last - first, stride);
      }
    }
  }
  return 0;
}

/** x = (LU)^-1 b. `b` is overwritten, and `work` is as long as the largest front. */
export function frontalSolve(
  _from: i32,
  _to: i32,
  _part: i32,
  table: usize,
  fronts: i32,
  x: usize,
  b: usize,
  work: usize,
): f64 {
  for (let front = 0; front < fronts; front++) {
    const pivots = integer(table, RECORD * front);
    const size = integer(table, RECORD * front + 1);
    const unknowns = integer(table, RECORD * front + 2) as usize;
    const pivotRows = integer(table, RECORD * front + 3) as usize;
    const upper = integer(table, RECORD * front + 4) as usize;
    const lower = integer(table, RECORD * front + 5) as usize;
    for (let i = 0; i < pivots; i++) {
      setReal(work, i, real(b, integer(pivotRows, i)) - dotRange(0, i, realAt(upper, i * size), work));
      setReal(x, integer(unknowns, i), real(work, i));
    }
    for (let i = pivots; i < size; i++) {
      const row = integer(unknowns, i);
      setReal(b, row, real(b, row) - dotRange(0, pivots, realAt(lower, (i - pivots) * pivots), work));
    }
  }
  for (let front = fronts - 1; front >= 0; front--) {
    const size = integer(table, RECORD * front + 1);
    const unknowns = integer(table, RECORD * front + 2) as usize;
    const upper = integer(table, RECORD * front + 4) as usize;
    for (let i = 0; i < size; i++) setReal(work, i, real(x, integer(unknowns, i)));
    for (let i = integer(table, RECORD * front) - 1; i >= 0; i--) {
      const row = realAt(upper, i * size);
      setReal(work, i, (real(work, i) - dotRange(i + 1, size, row, work)) / real(row, i));
      setReal(x, integer(unknowns, i), real(work, i));
    }
  }
  return 0;
}
