// Crout LU with partial pivoting on a row-major [A | B], in panels of four columns.
// The size of A and the width of [A | B] are multiples of 4; `stride` is that width in bytes.
import { real, realAt, setReal } from "./memory";

/** The 4 x 4 block at `target` loses (4 x depth block at `left`) * (depth x 4 block at `top`). It stays in registers. */
export function updateBlock(target: usize, left: usize, top: usize, depth: i32, stride: usize): void {
  const stride2 = stride * 2;
  const stride3 = stride * 3;
  let a0 = v128.load(target);
  let a1 = v128.load(target, 16);
  let b0 = v128.load(target + stride);
  let b1 = v128.load(target + stride, 16);
  let c0 = v128.load(target + stride2);
  let c1 = v128.load(target + stride2, 16);
  let d0 = v128.load(target + stride3);
  let d1 = v128.load(target + stride3, 16);
  for (let l = left, u = top, end = realAt(left, depth); l < end; l += 8, u += stride) {
    const u0 = v128.load(u);
    const u1 = v128.load(u, 16);
    let factor = v128.load64_splat(l);
    a0 = f64x2.sub(a0, f64x2.mul(factor, u0));
    a1 = f64x2.sub(a1, f64x2.mul(factor, u1));
    factor = v128.load64_splat(l + stride);
    b0 = f64x2.sub(b0, f64x2.mul(factor, u0));
    b1 = f64x2.sub(b1, f64x2.mul(factor, u1));
    factor = v128.load64_splat(l + stride2);
    c0 = f64x2.sub(c0, f64x2.mul(factor, u0));
    c1 = f64x2.sub(c1, f64x2.mul(factor, u1));
    factor = v128.load64_splat(l + stride3);
    d0 = f64x2.sub(d0, f64x2.mul(factor, u0));
    d1 = f64x2.sub(d1, f64x2.mul(factor, u1));
  }
  v128.store(target, a0);
  v128.store(target, a1, 16);
  v128.store(target + stride, b0);
  v128.store(target + stride, b1, 16);
  v128.store(target + stride2, c0);
  v128.store(target + stride2, c1, 16);
  v128.store(target + stride3, d0);
  v128.store(target + stride3, d1, 16);
}

export function swapRows(a: usize, b: usize, bytes: usize): void {
  for (let offset: usize = 0; offset < bytes; offset += 16) {
    const kept = v128.load(a + offset);
    v128.store(a + offset, v128.load(b + offset));
    v128.store(b + offset, kept);
  }
}

/**
 * Eliminates below the diagonal in columns k to k + 3. Pivots come from the first `eligible` rows, and are at least `least`.
 * Rows are swapped as far as the column `whole`.
 */
function factorPanel(matrix: usize, size: i32, whole: i32, eligible: i32, least: f64, k: i32, stride: usize): void {
  const lastEligible = matrix + (eligible as usize) * stride;
  const end = matrix + (size as usize) * stride;
  for (let column = k; column < k + 4; column++) {
    const pivotRow = matrix + (column as usize) * stride;
    let bestRow = pivotRow;
    let best: f64 = 0;
    for (let row = pivotRow; row < lastEligible; row += stride) {
      const magnitude = abs(real(row, column));
      bestRow = select(row, bestRow, magnitude > best);
      best = select(magnitude, best, magnitude > best);
    }
    if (bestRow !== pivotRow) swapRows(pivotRow, bestRow, (whole as usize) << 3);
    if (best < least) setReal(pivotRow, column, least);

    // The pivot row within the panel, zeroed up to the pivot, so that two vector updates serve every column.
    const inverse = 1 / real(pivotRow, column);
    const low = f64x2(0, column < k + 1 ? real(pivotRow, k + 1) : 0);
    const high = f64x2(column < k + 2 ? real(pivotRow, k + 2) : 0, column < k + 3 ? real(pivotRow, k + 3) : 0);
    for (let row = pivotRow + stride; row < end; row += stride) {
      const multiplier = real(row, column) * inverse;
      const factor = f64x2.splat(multiplier);
      const panel = realAt(row, k);
      v128.store(panel, f64x2.sub(v128.load(panel), f64x2.mul(factor, low)));
      v128.store(panel, f64x2.sub(v128.load(panel, 16), f64x2.mul(factor, high)), 16);
      store<f64>(realAt(row, column), multiplier);
    }
  }
}

/** Four values at `target` lose `factor` times the four at `source`. */
function subtractFour(target: usize, factor: f64, source: usize): void {
  const pair = f64x2.splat(factor);
  v128.store(target, f64x2.sub(v128.load(target), f64x2.mul(pair, v128.load(source))));
  v128.store(target, f64x2.sub(v128.load(target, 16), f64x2.mul(pair, v128.load(source, 16))), 16);
}

/** Completes rows k to k + 3 of U, from their panel to the column `width`, with the pivots since `first`. */
function finishRows(matrix: usize, first: i32, k: i32, width: i32, stride: usize): void {
  const top = matrix + (first as usize) * stride;
  const rows = matrix + (k as usize) * stride;
  for (let offset = ((k + 4) as usize) << 3; offset < (width as usize) << 3; offset += 32) {
    updateBlock(rows + offset, realAt(rows, first), top + offset, k - first, stride);
    for (let i = 1; i < 4; i++) {
      const row = rows + (i as usize) * stride;
      for (let j = 0; j < i; j++) subtractFour(row + offset, real(row, k + j), rows + (j as usize) * stride + offset);
    }
  }
}

/** Back substitution in the four right-hand sides that start `offset` bytes into each row. */
function substitute(matrix: usize, size: i32, offset: usize, stride: usize): void {
  for (let k = size - 4; k >= 0; k -= 4) {
    const rows = matrix + (k as usize) * stride;
    updateBlock(rows + offset, realAt(rows, k + 4), rows + 4 * stride + offset, size - k - 4, stride);
    for (let i = 3; i >= 0; i--) {
      const row = rows + (i as usize) * stride;
      const target = row + offset;
      for (let j = i + 1; j < 4; j++) subtractFour(target, real(row, k + j), rows + (j as usize) * stride + offset);
      const pivot = f64x2.splat(real(row, k + i));
      v128.store(target, f64x2.div(v128.load(target), pivot));
      v128.store(target, f64x2.div(v128.load(target, 16), pivot), 16);
    }
  }
}

/** Factors the columns `first` to `last` - 1, and their rows as far as `width`. Earlier pivots must have been applied. */
export function factorColumns(
  matrix: usize,
  size: i32,
  width: i32,
  stride: usize,
  first: i32,
  last: i32,
  eligible: i32,
  least: f64,
  whole: i32 = (stride >> 3) as i32,
): void {
  const top = matrix + (first as usize) * stride;
  for (let k = first; k < last; k += 4) {
    for (let i = k; i < size && k > first; i += 4) {
      const rows = matrix + (i as usize) * stride;
      updateBlock(realAt(rows, k), realAt(rows, first), realAt(top, k), k - first, stride);
    }
    factorPanel(matrix, size, whole, eligible, least, k, stride);
    finishRows(matrix, first, k, width, stride);
  }
}

/** Overwrites B, the columns from `right` to `end`, with A^-1 B. Rows are `width` apart. A singular A leaves huge or non-finite values. */
export function solveBlock(matrix: usize, size: i32, right: i32, end: i32, width: i32): void {
  const stride = (width as usize) << 3;
  factorColumns(matrix, size, end, stride, 0, size, size, 0, end);
  for (let column = right; column < end; column += 4) substitute(matrix, size, (column as usize) << 3, stride);
}

export function denseSolve(_from: i32, _to: i32, _part: i32, matrix: usize, size: i32, width: i32): f64 {
  solveBlock(matrix, size, size, width, width);
  return 0;
}
