// The saddle-point system of radial.ts by the null-space method, in under half the work of an LU of the whole.
//
// Elimination picks as many basic nodes B as there are monomials, and brings P^T w = g to the form w_B = w0 - V w_N.
// What is left for the other nodes N is Z^T A Z w_N = Z^T (f - A_B w0), with Z = [-V; I].
import { solveBlock, swapRows, updateBlock } from "./dense";
import { integer, real, realAt, setInteger, setReal } from "./memory";
import { Patch, roundUp } from "./patch";

function swapReals(array: usize, a: i32, b: i32): void {
  const kept = real(array, a);
  setReal(array, a, real(array, b));
  setReal(array, b, kept);
}

function swapRightSides(patch: Patch, a: i32, b: i32): void {
  const first = realAt(patch.matrix, patch.right);
  const bytes = (roundUp(patch.rightSides) as usize) << 3;
  swapRows(realAt(first, a * patch.width), realAt(first, b * patch.width), bytes);
}

/** Moves the member with the largest entry in a row of P^T to that row's place. */
function pivot(patch: Patch, row: i32): void {
  const entries = realAt(patch.lower, row * patch.width);
  let best = row;
  let largest: f64 = 0;
  for (let j = row, size = patch.size; j < size; j++) {
    const magnitude = abs(real(entries, j));
    best = select(j, best, magnitude > largest);
    largest = select(magnitude, largest, magnitude > largest);
  }
  setInteger(patch.swaps, row, best);
  for (let m = 0; m < patch.rank; m++) swapReals(realAt(patch.lower, m * patch.width), row, best);
  swapReals(patch.xs, row, best);
  swapReals(patch.ys, row, best);
  swapReals(patch.zs, row, best);
  swapRightSides(patch, row, best);
}

/** Gauss-Jordan elimination on [P^T | g], which leaves [V | w0] after the basic columns. It reorders the members. */
export function chooseBasics(patch: Patch): void {
  const stride = (patch.width as usize) << 3;
  const end = ((patch.right + patch.rightSides) as usize) << 3;
  const last = patch.lower + (patch.rank as usize) * stride;
  for (let k = 0; k < patch.rank; k++) {
    pivot(patch, k);
    const pivotRow = patch.lower + (k as usize) * stride;
    const start = ((k + 1) as usize) << 3;
    const inverse = f64x2.splat(1 / real(pivotRow, k));
    for (let at = start; at < end; at += 16) v128.store(pivotRow + at, f64x2.mul(v128.load(pivotRow + at), inverse));
    // Two rows at a time; an odd one out is paired with the row of zeros after the last.
    for (let first = patch.lower; first < last; first += 2 * stride) {
      const second = first + stride;
      const a = f64x2.splat(first === pivotRow ? 0 : real(first, k));
      const b = f64x2.splat(second === pivotRow ? 0 : real(second, k));
      for (let at = start; at < end; at += 16) {
        const pair = v128.load(pivotRow + at);
        v128.store(first + at, f64x2.sub(v128.load(first + at), f64x2.mul(a, pair)));
        v128.store(second + at, f64x2.sub(v128.load(second + at), f64x2.mul(b, pair)));
      }
    }
  }
}

/** target -= left * top, in whole blocks of 4 by 4. */
function subtractProduct(
  target: usize,
  left: usize,
  top: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  width: i32,
): void {
  for (let i = 0; i < rows; i += 4) {
    for (let j = 0; j < columns; j += 4)
      updateBlock(realAt(target, i * width + j), realAt(left, i * width), realAt(top, j), depth, (width as usize) << 3);
  }
}

/** Once the basics are chosen and A is filled: overwrites f with w, in the members' first order. */
export function solveSaddle(patch: Patch): void {
  const matrix = patch.matrix;
  const width = patch.width;
  const rank = patch.rank;
  const right = patch.right;
  const free = patch.size - rank;
  const columns = right + patch.rightSides - rank;
  const freeRows = realAt(matrix, rank * width);
  const reduced = realAt(freeRows, rank);
  const elimination = realAt(patch.lower, rank);

  subtractProduct(realAt(matrix, rank), matrix, elimination, patch.size, columns, rank, width);
  for (let m = 0; m < rank; m++) {
    for (let i = 0; i < free; i++) setReal(freeRows, i * width + m, real(elimination, m * width + i));
  }
  subtractProduct(reduced, freeRows, realAt(matrix, rank), free, columns, rank, width);
  for (let i = free; i < roundUp(free); i++) setReal(reduced, i * width + i, 1);
  solveBlock(reduced, roundUp(free), right - rank, columns, width);

  const basics = realAt(patch.lower, right);
  subtractProduct(basics, elimination, realAt(freeRows, right), rank, patch.rightSides, free, width);
  for (let m = 0; m < rank; m++) {
    for (let k = 0; k < patch.rightSides; k++) setReal(matrix, m * width + right + k, real(basics, m * width + k));
  }
  for (let m = rank - 1; m >= 0; m--) swapRightSides(patch, m, integer(patch.swaps, m));
}
