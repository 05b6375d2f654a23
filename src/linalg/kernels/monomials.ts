// The polynomial part of a stencil's system: the monomials at its nodes, and a functional applied to them.
import { swapRows } from "./dense";
import { clear, integer, real, realAt, setReal } from "./memory";
import { addReal, Patch, POWERS, roundUp } from "./patch";
import { dotRange } from "./vector";

/** Tabulates 0, 0, 1, c, c^2, ... for each coordinate c. The zeros stand for the negative powers in derivatives. */
function tabulate(patch: Patch): void {
  for (let axis = 0; axis < 3; axis++) {
    const coordinate = axis === 0 ? patch.x : axis === 1 ? patch.y : patch.z;
    let power: f64 = 1;
    for (let k = 0; k <= patch.job.degree; k++, power *= coordinate)
      setReal(patch.powers, axis * POWERS + 2 + k, power);
  }
}

/** Writes P^T: one row of `stride` numbers per monomial, with its values at the members. */
export function fillMonomials(patch: Patch, rows: usize, stride: i32): void {
  const exponents = patch.job.exponents;
  const size = patch.size;
  for (let m = 0, count = patch.job.monomials; m < count; m++) {
    const row = realAt(rows, m * stride);
    const parent = realAt(rows, integer(exponents, 5 * m + 3) * stride);
    const coordinate = realAt(patch.xs, integer(exponents, 5 * m + 4) * roundUp(size));
    for (let j = 0; j < size && m === 0; j++) setReal(row, j, 1);
    // The coordinates are padded with zeros.
    for (let j = 0; j < size && m > 0; j += 2)
      v128.store(realAt(row, j), f64x2.mul(v128.load(realAt(parent, j)), v128.load(realAt(coordinate, j))));
  }
}

/** Adds the functional of each monomial to a column of the matrix. */
export function addMonomials(patch: Patch, column: usize): void {
  const exponents = patch.job.exponents;
  tabulate(patch);
  for (let m = 0, count = patch.job.monomials; m < count; m++) {
    const a = integer(exponents, 5 * m);
    const b = integer(exponents, 5 * m + 1);
    const c = integer(exponents, 5 * m + 2);
    // From here, entries 2, 1 and 0 are the power itself and the two below it.
    const xs = realAt(patch.powers, a);
    const ys = realAt(patch.powers, POWERS + b);
    const zs = realAt(patch.powers, 2 * POWERS + c);
    const x = real(xs, 2);
    const y = real(ys, 2);
    const z = real(zs, 2);
    const dx = (a as f64) * real(xs, 1);
    const dy = (b as f64) * real(ys, 1);
    const dz = (c as f64) * real(zs, 1);
    const alongX = patch.value * x + patch.gx * dx + patch.xx * ((a * (a - 1)) as f64) * real(xs, 0);
    const alongY = (patch.gy * x + patch.xy * dx) * dy + patch.yy * x * ((b * (b - 1)) as f64) * real(ys, 0);
    const mixedZ = (patch.gz * x + patch.xz * dx) * y + patch.yz * x * dy;
    const twiceZ = patch.zz * x * y * ((c * (c - 1)) as f64) * real(zs, 0);
    addReal(column, m * patch.width, (alongX * y + alongY) * z + mixedZ * dz + twiceZ);
  }
}

/** Of a monomial's part that is independent of those chosen before it, relative to the largest. */
const RANK_CUT: f64 = 1e-12;

/**
 * Chooses monomials by Gram-Schmidt with pivoting, and drops the rows of the others. The spare room holds
 * a copy of P^T, in which a chosen row is zeroed; then one row of marks.
 */
export function dropDependent(patch: Patch): void {
  const size = patch.size;
  const pitch = roundUp(size);
  const count = patch.job.monomials;
  const marks = realAt(patch.spare, count * pitch);
  fillMonomials(patch, patch.spare, pitch);
  for (let round = 0; round < count; round++) {
    let best = 0;
    let largest: f64 = 0;
    for (let m = 0; m < count; m++) {
      const squared = dotRange(0, size, realAt(patch.spare, m * pitch), realAt(patch.spare, m * pitch));
      best = squared > largest ? m : best;
      largest = max(largest, squared);
    }
    if (largest < RANK_CUT * RANK_CUT * (size as f64)) break;
    const pivot = realAt(patch.spare, best * pitch);
    for (let m = 0; m < count; m++) {
      const row = realAt(patch.spare, m * pitch);
      const along = m === best ? 0 : dotRange(0, size, row, pivot) / largest;
      for (let j = 0; j < size; j++) addReal(row, j, -along * real(pivot, j));
    }
    clear(pivot, realAt(pivot, pitch));
    setReal(marks, best, 1);
  }
  const bytes = (patch.width as usize) << 3;
  patch.rank = 0;
  for (let m = 0; m < count; m++) {
    const row = realAt(patch.lower, m * patch.width);
    if (real(marks, m) > 0) swapRows(row, realAt(patch.lower, patch.rank++ * patch.width), bytes);
    else clear(row, row + bytes);
  }
}
