// RBF-GA (Fornberg, Lehto and Powell 2013): a basis of the Gaussians' space that stays well conditioned as they flatten.
//
//     psi_a(x) = exp(-eps^2 |x|^2) sum_i Q[a, i] U_k(x . x_i),     U_k(s) = s^k (1 + z/(k+1) + z^2/((k+1)(k+2)) + ...)
//
// with z = 2 eps^2 s, where row a of Q is orthogonal to all polynomials of degree below its stage k. The paper takes
// null vectors on nested subsets of the nodes. Here Q holds the orthonormal polynomials on all of them, which needs no
// ordering, and on lattices simply skips the dependent ones.
// The spare room holds Q, then three rows: each row's stage, its last axis, and scratch.
import { real, realAt, setReal } from "./memory";
import { addReal, aimAtMember, curve, Patch, roundUp, slope } from "./patch";
import { dotRange } from "./vector";

/** From this (eps * radius)^2 on, the plain Gaussians are the better basis. */
export const PLAIN_FROM: f64 = 6.25;

function rowOf(patch: Patch, index: i32): usize {
  return realAt(patch.spare, index * roundUp(patch.size));
}

/** Orthonormalises a row against those before it, twice over. Returns whether anything was left of it. */
function orthonormalise(patch: Patch, index: i32): bool {
  const size = patch.size;
  const row = rowOf(patch, index);
  for (let k = 0; k < 2 * index; k++) {
    const earlier = rowOf(patch, k % index);
    const along = dotRange(0, size, row, earlier);
    for (let j = 0; j < size; j++) addReal(row, j, -along * real(earlier, j));
  }
  const length = sqrt(dotRange(0, size, row, row));
  for (let j = 0; j < size; j++) setReal(row, j, real(row, j) / length);
  return length > 1e-9;
}

/** Each polynomial is an earlier one times a coordinate. */
function fillPolynomials(patch: Patch): void {
  const size = patch.size;
  const stages = rowOf(patch, size);
  const axes = rowOf(patch, size + 1);
  for (let j = 0; j < size; j++) setReal(patch.spare, j, 1 / sqrt(size as f64));
  for (let parent = 0, found = 1; parent < found; parent++) {
    for (let axis = real(axes, parent) as i32; axis < patch.job.dimension && found < size; axis++) {
      const coordinate = realAt(patch.xs, axis * roundUp(size));
      for (let j = 0; j < size; j++)
        setReal(rowOf(patch, found), j, real(rowOf(patch, parent), j) * real(coordinate, j));
      if (!orthonormalise(patch, found)) continue;
      setReal(stages, found, real(stages, parent) + 1);
      setReal(axes, found++, axis as f64);
    }
  }
}

/** The functional of exp(-eps^2 |x|^2) U_k(x . x_i), less the exponential, for each member i. */
function fillStage(patch: Patch, stage: i32, out: usize): void {
  const twice = 2 * patch.flatness;
  const curvedAtCentre = curve(patch, patch.x, patch.y, patch.z);
  const plain =
    patch.value -
    twice * (slope(patch, patch.x, patch.y, patch.z) + patch.xx + patch.yy + patch.zz - twice * curvedAtCentre);
  const k = stage as f64;
  for (let i = 0; i < patch.size; i++) {
    const x = real(patch.xs, i);
    const y = real(patch.ys, i);
    const z = real(patch.zs, i);
    const s = patch.x * x + patch.y * y + patch.z * z;
    let series: f64 = 1;
    for (let term: f64 = 1, j = k + 1; abs(term) > 1e-17; j += 1) {
      term *= (twice * s) / j;
      series += term;
    }
    let lowest: f64 = 1;
    for (let reached = 2; reached < stage; reached++) lowest *= s;
    // U_k' = k U_(k-1) = k s^(k-1) + 2 eps^2 U_k, and likewise once more.
    const below = stage > 1 ? lowest * s : 1;
    const value = (stage > 0 ? below * s : 1) * series;
    const first = k * below + twice * value;
    const second = k * (k - 1) * lowest + twice * first;
    const curved = curve(patch, x, y, z);
    const mixed = curve(patch, x + patch.x, y + patch.y, z + patch.z) - curved - curvedAtCentre;
    setReal(out, i, plain * value + (slope(patch, x, y, z) - twice * mixed) * first + curved * second);
  }
}

export function addGaussian(patch: Patch, column: usize): void {
  const size = patch.size;
  const stages = rowOf(patch, size);
  const terms = rowOf(patch, size + 2);
  const damping = Math.exp(-patch.flatness * (patch.x * patch.x + patch.y * patch.y + patch.z * patch.z));
  for (let a = 0; a < size; a++) {
    if (a === 0 || real(stages, a) !== real(stages, a - 1)) fillStage(patch, real(stages, a) as i32, terms);
    addReal(column, a * patch.width, damping * dotRange(0, size, rowOf(patch, a), terms));
  }
}

export function fillGaussian(patch: Patch): void {
  fillPolynomials(patch);
  for (let j = 0; j < patch.size; j++) {
    aimAtMember(patch, j);
    addGaussian(patch, realAt(patch.matrix, j));
  }
}
