// Krylov iterations for nonsymmetric systems, given only the product with a vector: BiCGStab and GMRES.
import type { Workspace } from "../workspace.js";

/** out = (some matrix) x. */
export type LinearMap = (out: Float64Array, x: Float64Array) => void;

export interface KrylovProblem {
  apply: LinearMap;
  /** An approximate inverse. It is applied on the right, so residuals are those of the true system. */
  precondition?: LinearMap;
  /** Stop when the residual's norm is at most this. */
  target: number;
  /** Give up after this many products. */
  maxProducts: number;
  /** The norm of the first residual, if it is known. */
  residualNorm?: number;
}

export interface KrylovSolver {
  /** Improves `x`, given its residual b - A x, which is overwritten. Returns whether the target was met. */
  improve(x: Float64Array, residual: Float64Array, problem: KrylovProblem): boolean;
}

/** BiCGStab (van der Vorst 1992). */
export function bicgstab(space: Workspace, size: number): KrylovSolver {
  const [shadow, p, v, t, z] = space.vectors(5, size);
  return {
    improve(x, r, { apply, precondition, target, maxProducts, residualNorm = space.norm(r) }) {
      /** Sets applied = A P^-1 direction, and returns P^-1 direction. */
      const product = (applied: Float64Array, direction: Float64Array) => {
        precondition?.(z, direction);
        apply(applied, precondition ? z : direction);
        return precondition ? z : direction;
      };
      /** Moves x and its residual along a direction, and returns the residual's norm. */
      const move = (length: number, direction: Float64Array, applied: Float64Array) => {
        space.combine(x, [1, length], [x, direction]);
        return space.measure(r, [1, -length], [r, applied]);
      };
      // From a good guess one product is often enough, so the first residual is not copied until more are needed.
      let rho = residualNorm ** 2;
      for (let products = 0; products < maxProducts; products += 2) {
        const isFirst = products === 0;
        const first = product(v, isFirst ? r : p);
        const alpha = rho / space.dot(isFirst ? r : shadow, v);
        if (!Number.isFinite(alpha)) return false;
        if (move(alpha, first, v) <= target) return true;
        if (isFirst) for (const copy of [shadow, p]) space.combine(copy, [1, alpha], [r, v]);
        const second = product(t, r);
        const omega = space.dot(t, r) / space.dot(t, t);
        if (!Number.isFinite(omega) || omega === 0) return false;
        if (move(omega, second, t) <= target) return true;
        const previous = rho;
        rho = space.dot(shadow, r);
        const beta = (rho / previous) * (alpha / omega);
        space.combine(p, [1, beta, -beta * omega], [r, p, v]);
      }
      return false;
    },
  };
}

/** Orthonormalises basis[k] against the vectors before it (modified Gram-Schmidt); returns its k + 1 coefficients. */
export function orthonormalise(space: Workspace, basis: readonly Float64Array[], k: number): number[] {
  const w = basis[k];
  const coefficients: number[] = [];
  for (let j = 0; j < k; j++) {
    coefficients.push(space.dot(w, basis[j]));
    space.combine(w, [1, -coefficients[j]], [w, basis[j]]);
  }
  const length = space.norm(w);
  if (length > 0) space.combine(w, [1 / length], [w]);
  return [...coefficients, length];
}

/** The least-squares problem of GMRES, min |beta e_1 - H y|, kept triangular by Givens rotations as H gains columns. */
class HessenbergFit {
  private readonly columns: number[][] = [];
  private readonly rotations: [number, number][] = [];
  private readonly right: number[];

  constructor(beta: number) {
    this.right = [beta];
  }

  /** Returns the norm of the new least-squares residual. */
  addColumn(h: number[]): number {
    const k = this.columns.length;
    this.rotations.forEach(([c, s], j) => {
      [h[j], h[j + 1]] = [c * h[j] + s * h[j + 1], c * h[j + 1] - s * h[j]];
    });
    const length = Math.hypot(h[k], h[k + 1]);
    const [c, s] = [h[k] / length, h[k + 1] / length];
    h[k] = length;
    this.columns.push(h);
    this.rotations.push([c, s]);
    this.right.splice(k, 1, c * this.right[k], -s * this.right[k]);
    return Math.abs(this.right[k + 1]);
  }

  solution(): number[] {
    const y = this.right.slice(0, -1);
    for (let k = y.length - 1; k >= 0; k--) {
      y[k] /= this.columns[k][k];
      for (let j = 0; j < k; j++) y[j] -= this.columns[k][j] * y[k];
    }
    return y;
  }
}

/** Restarted GMRES (Saad and Schultz 1986). Slower than BiCGStab, but its residual never grows. */
export function gmres(space: Workspace, size: number, restart = 40): KrylovSolver {
  const basis = space.vectors(restart + 1, size);
  const [z, w] = space.vectors(2, size);
  const identity: LinearMap = (out, x) => out.set(x);
  return {
    improve(x, r, { apply, precondition = identity, target, maxProducts }) {
      for (let products = 0; products < maxProducts; ) {
        basis[0].set(r);
        const fit = new HessenbergFit(orthonormalise(space, basis, 0)[0]);
        let remaining = Infinity;
        for (let k = 0; k < restart && remaining > target; k++, products++) {
          precondition(z, basis[k]);
          apply(basis[k + 1], z);
          remaining = fit.addColumn(orthonormalise(space, basis, k + 1));
        }
        if (!Number.isFinite(remaining)) return false;
        space.combine(w, fit.solution(), basis);
        precondition(z, w);
        space.combine(x, [1, 1], [x, z]);
        if (remaining <= target) return true;
        apply(w, z);
        space.combine(r, [1, -1], [r, w]);
      }
      return false;
    },
  };
}
