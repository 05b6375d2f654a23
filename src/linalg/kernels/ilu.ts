// Incomplete LU without fill of the diagonal block [from, to) of a sparse matrix with sorted rows.
// `bounds` holds three entry positions per row: its first entry in the block, its diagonal, and one past its last.
// `factors` has the layout of the matrix: L below the diagonal (unit diagonal implied), then 1/U_ii, then U.
import { integer, real, setInteger, setReal } from "./memory";

function findBounds(from: i32, to: i32, row: i32, rowStart: usize, columns: usize, bounds: usize): void {
  const end = integer(rowStart, row + 1);
  let k = integer(rowStart, row);
  while (integer(columns, k) < from) k++;
  setInteger(bounds, 3 * row, k);
  while (integer(columns, k) < row) k++;
  setInteger(bounds, 3 * row + 1, k++);
  // Padding repeats the last column.
  while (k < end && integer(columns, k) < to && integer(columns, k) > integer(columns, k - 1)) k++;
  setInteger(bounds, 3 * row + 2, k);
}

/**
 * Factors I + scale * A, its diagonal multiplied by `boost`. `positions` is a zeroed integer per row, and is left so.
 * The diagonal also grows by `lump` times the sizes of the row's entries outside the block.
 * Returns the number of pivots that collapsed or changed sign, which makes the factors useless.
 */
export function iluFactor(
  from: i32,
  to: i32,
  _part: i32,
  rowStart: usize,
  columns: usize,
  values: usize,
  scale: f64,
  boost: f64,
  lump: f64,
  factors: usize,
  bounds: usize,
  positions: usize,
): f64 {
  let badPivots: f64 = 0;
  for (let row = from; row < to; row++) {
    findBounds(from, to, row, rowStart, columns, bounds);
    const first = integer(bounds, 3 * row);
    const diagonal = integer(bounds, 3 * row + 1);
    const end = integer(bounds, 3 * row + 2);
    for (let k = first; k < end; k++) {
      setReal(factors, k, scale * real(values, k));
      setInteger(positions, integer(columns, k), k + 1);
    }
    let outside: f64 = 0;
    for (let k = integer(rowStart, row); k < first; k++) outside += abs(real(values, k));
    for (let k = end, last = integer(rowStart, row + 1); k < last; k++) outside += abs(real(values, k));
    const own = 1 + real(factors, diagonal);
    const original = boost * own + copysign(lump * scale * outside, own);
    setReal(factors, diagonal, original);
    for (let k = first; k < diagonal; k++) {
      const above = integer(columns, k);
      const pivot = integer(bounds, 3 * above + 1);
      const multiplier = real(factors, k) * real(factors, pivot);
      setReal(factors, k, multiplier);
      for (let j = pivot + 1, last = integer(bounds, 3 * above + 2); j < last; j++) {
        const target = integer(positions, integer(columns, j)) - 1;
        if (target >= 0) setReal(factors, target, real(factors, target) - multiplier * real(factors, j));
      }
    }
    if (!(real(factors, diagonal) / original > 1e-6)) badPivots += 1;
    setReal(factors, diagonal, 1 / real(factors, diagonal));
    for (let k = first; k < end; k++) setInteger(positions, integer(columns, k), 0);
  }
  return badPivots;
}

/** out = (LU)^-1 b on the block. */
export function iluSolve(
  from: i32,
  to: i32,
  _part: i32,
  columns: usize,
  factors: usize,
  bounds: usize,
  out: usize,
  b: usize,
): f64 {
  for (let row = from; row < to; row++) {
    let sum = real(b, row);
    for (let k = integer(bounds, 3 * row), end = integer(bounds, 3 * row + 1); k < end; k++) {
      sum -= real(factors, k) * real(out, integer(columns, k));
    }
    setReal(out, row, sum);
  }
  for (let row = to - 1; row >= from; row--) {
    const diagonal = integer(bounds, 3 * row + 1);
    let sum = real(out, row);
    // Nearest column last: it was written most recently, and waiting for it would stall the rest.
    for (let k = integer(bounds, 3 * row + 2) - 1; k > diagonal; k--) {
      sum -= real(factors, k) * real(out, integer(columns, k));
    }
    setReal(out, row, sum * real(factors, diagonal));
  }
  return 0;
}
