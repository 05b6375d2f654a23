// Polynomials alone, fitted by weighted least squares. The weights of a functional are W P c, where
// P^T W P c = (functional of each monomial). The spare room holds the rows of P^T, then those of (W P)^T.
import { laneSum, real, realAt, setReal } from "./memory";
import { fillMonomials } from "./monomials";
import { Patch, roundUp } from "./patch";

/** W = (1 - r^2 / 5)^14, close to exp(-3 r^2). */
export function fillFit(patch: Patch): void {
  const pitch = roundUp(patch.size);
  const count = patch.job.monomials;
  const plain = patch.spare;
  const weighted = realAt(plain, count * pitch);
  fillMonomials(patch, plain, pitch);
  for (let j = 0; j < patch.size; j++) {
    const x = real(patch.xs, j);
    const y = real(patch.ys, j);
    const z = real(patch.zs, j);
    const base = 1 - (x * x + y * y + z * z) / 5;
    const cube = base * base * base;
    const seventh = cube * cube * base;
    for (let m = 0; m < count; m++) setReal(weighted, m * pitch + j, seventh * seventh * real(plain, m * pitch + j));
  }
  for (let a = 0; a < count; a++) {
    for (let b = 0; b <= a; b++) {
      let sum = f64x2.splat(0);
      for (let j = 0; j < pitch; j += 2) {
        const product = f64x2.mul(v128.load(realAt(plain, a * pitch + j)), v128.load(realAt(weighted, b * pitch + j)));
        sum = f64x2.add(sum, product);
      }
      setReal(patch.matrix, a * patch.width + b, laneSum(sum));
      setReal(patch.matrix, b * patch.width + a, laneSum(sum));
    }
  }
}

/** weights += W P c, for the solution c in a column of the matrix. */
export function spreadFit(patch: Patch, column: usize, weights: usize): void {
  const pitch = roundUp(patch.size);
  const count = patch.job.monomials;
  for (let m = 0; m < count; m++) {
    const factor = v128.load64_splat(realAt(column, m * patch.width));
    const row = realAt(patch.spare, (count + m) * pitch);
    for (let j = 0; j < pitch; j += 2) {
      const target = realAt(weights, j);
      v128.store(target, f64x2.add(v128.load(target), f64x2.mul(factor, v128.load(realAt(row, j)))));
    }
  }
}
