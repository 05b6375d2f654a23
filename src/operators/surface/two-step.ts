// Weights on one stencil in its tangent plane, as Chen, Jiang, Li and Yan (2026) find them. The centre comes first, and
// counts as much as all the other nodes together.

import type { DenseSystem } from "../../linalg/dense.js";
import { leastCost } from "../../linalg/quadratic-program.js";
import { monomialCount, monomialTable } from "../weights/basis.js";

/** The kernel is r^7, as in the paper. `twoStep` spells that power out as products. */
const POWER = 7;
/** The paper's delta: the kernel's fit is regularised by its square. */
const RIDGE = 1e-5;

/** The Laplacian, or the derivative along a direction of the plane. */
export type Target = "lap" | readonly number[];

export class PlaneStencil {
  private readonly size: number;
  private readonly points: number[][];
  /** Twice the radius. With once, the ridge would be too weak to keep the rows dominant. */
  private readonly scale: number;
  /** Per monomial, its values at the nodes. */
  private readonly monomials: Float64Array[] = [];
  /** The weights of the nodes in the least-squares fits: 1 for the centre, and 1 / size for the others. */
  private readonly shares: Float64Array;

  constructor(
    offsets: readonly (readonly number[])[],
    degree: number,
    private readonly system: DenseSystem,
  ) {
    this.size = offsets.length;
    this.scale = 2 * Math.max(...offsets.map(([x, y]) => Math.sqrt(x * x + y * y)));
    this.points = offsets.map((offset) => offset.map((coordinate) => coordinate / this.scale));
    this.shares = new Float64Array(this.size).fill(1 / this.size).fill(1, 0, 1);
    const table = monomialTable(degree, 2);
    for (let m = 0; m < monomialCount(degree, 2); m++) {
      const parent = this.monomials[table[5 * m + 3]];
      const axis = table[5 * m + 4];
      this.monomials.push(
        m === 0 ? new Float64Array(this.size).fill(1) : parent.map((value, k) => value * this.points[k][axis]),
      );
    }
  }

  /** A least-squares fit of the polynomials, and then one of the kernel to what that leaves. */
  twoStep(targets: readonly Target[]): Float64Array[] {
    const { points } = this;
    const kernels = points.map(([a, b]) => {
      const row = new Float64Array(points.length);
      for (let k = 0; k < row.length; k++) {
        const squared = (points[k][0] - a) ** 2 + (points[k][1] - b) ** 2;
        row[k] = squared * squared * squared * Math.sqrt(squared);
      }
      return row;
    });
    const ofKernel = (target: Target) =>
      points.map(
        ([x, y]) =>
          POWER *
          Math.sqrt(x * x + y * y) ** (POWER - 2) *
          (target === "lap" ? POWER : -(target[0] * x + target[1] * y)),
      );
    const kernelWeights = this.fitted(kernels, targets.map(ofKernel), RIDGE * RIDGE);
    const residuals = targets.map((target, j) =>
      this.ofMonomials(target).map((value, m) =>
        kernelWeights[j].reduce((rest, weight, k) => rest - weight * this.monomials[m][k], value),
      ),
    );
    return this.fitted(this.monomials, residuals, 0).map((weights, j) =>
      this.unscaled(
        weights.map((weight, k) => weight + kernelWeights[j][k]),
        targets[j],
      ),
    );
  }

  /**
   * The least weights w, with a bound C, that are exact for the polynomials and dominant. For the Laplacian, w_0 <= -C
   * and w_k >= -C; for a derivative, w_0 >= 0 and |w_k| <= C. Undefined if there are none.
   */
  programmed(target: Target): Float64Array | undefined {
    const { size, shares, monomials } = this;
    /** The coefficients, over the unknowns (w, C), of the constraint ofWeight * w[node] + ofC * C >= 0. */
    const bound = (node: number, ofWeight: number, ofC: number) =>
      Array.from({ length: size + 1 }, (_, k) => (k === size ? ofC : k === node ? ofWeight : 0));
    const others = Array.from({ length: size - 1 }, (_, k) => k + 1);
    const bounds =
      target === "lap"
        ? [bound(0, -1, -1), ...others.map((k) => bound(k, 1, 1))]
        : [bound(0, 1, 0), ...others.flatMap((k) => [bound(k, 1, 1), bound(k, -1, 1)])];
    const constraints = [...monomials.map((values) => [...values, 0]), bound(0, 0, 1), ...bounds];
    const costs = [...shares.map((share) => 1 / share), 1 + size * (size - 1)];
    const levels = this.ofMonomials(target);
    const wanted = constraints.map((_, k) => levels[k] ?? 0);
    const solution = leastCost(costs, constraints, wanted, monomials.length);
    return solution && this.unscaled(Float64Array.from(solution.slice(0, size)), target);
  }

  /** The target applied to each monomial at the centre. The monomials start 1, x, y, x^2, xy, y^2. */
  private ofMonomials(target: Target): number[] {
    const first = target === "lap" ? [0, 0, 0, 2, 0, 2] : [0, ...target];
    return this.monomials.map((_, m) => first[m] ?? 0);
  }

  private unscaled(weights: Float64Array, target: Target): Float64Array {
    return weights.map((weight) => weight / this.scale ** (target === "lap" ? 2 : 1));
  }

  /**
   * For functions F, one per row, S = diag(shares), and each right side b: the weights b^T (F S F^T + ridge I)^-1 F S.
   */
  private fitted(
    functions: readonly Float64Array[],
    rightSides: readonly (readonly number[])[],
    ridge: number,
  ): Float64Array[] {
    const { size, shares, system } = this;
    const { entries, width, right } = system.begin(functions.length, rightSides.length);
    functions.forEach((values, a) => {
      for (let b = 0; b <= a; b++) {
        let sum = a === b ? ridge : 0;
        for (let k = 0, other = functions[b]; k < size; k++) sum += values[k] * shares[k] * other[k];
        entries[a * width + b] = entries[b * width + a] = sum;
      }
      for (let j = 0; j < rightSides.length; j++) entries[a * width + right + j] = rightSides[j][a];
    });
    system.solve();
    return rightSides.map((_, j) => {
      const factors = system.column(j, functions.length);
      const weights = new Float64Array(size);
      for (let a = 0; a < factors.length; a++)
        for (let k = 0; k < size; k++) weights[k] += factors[a] * functions[a][k] * shares[k];
      return weights;
    });
  }
}
