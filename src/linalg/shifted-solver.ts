import { IncompleteLu } from "./ilu.js";
import { bicgstab, gmres, type KrylovSolver, type LinearMap } from "./krylov.js";
import type { SparseMatrix } from "./sparse.js";
import type { Workspace } from "./workspace.js";

/** Up to this value of |shift| |A|, the plain iteration is done before a preconditioner would have paid for itself. */
const MILD = 12;
/** Diagonal boosts, tried in turn until the factors are sound. Fourth-order operators need the later ones. */
const BOOSTS = [1, 1.02, 1.1, 1.3, 2, 4];

/** No residual is asked to be less than this, relative to |b|. */
const TIGHTEST = 1e-14;

/** Solves (I - shift * A) x = b, the system of every implicit step. The answer does not depend on earlier solves. */
export class ShiftedSolver {
  private readonly residual: Float64Array;
  private readonly fast: KrylovSolver;
  private safe?: KrylovSolver;
  private ilu?: IncompleteLu;
  /** The shift that `ilu` holds the factors for, and whether they are of use. */
  private factored?: { shift: number; sound: boolean };
  private matrixNorm: number;
  private shift = 0;
  /** Matrix-vector products so far. */
  products = 0;

  constructor(
    private readonly space: Workspace,
    private readonly matrix: SparseMatrix,
    private readonly blocks = space.partsFor(matrix.rows),
  ) {
    this.residual = space.vector(matrix.rows);
    this.fast = bicgstab(space, matrix.rows);
    this.matrixNorm = matrix.largestRowNorm();
  }

  /** To be called when the matrix has new values. */
  refresh(): void {
    this.matrixNorm = this.matrix.largestRowNorm();
    this.factored = undefined;
  }

  /**
   * Improves the guess in `x` until the residual is at most tolerance * |b|. Returns the residual that the guess had,
   * relative to |b|, or undefined if the iteration did not converge.
   */
  solve(x: Float64Array, b: Float64Array, shift: number, tolerance: number): number | undefined {
    const { space, residual, apply } = this;
    this.shift = shift;
    const size = space.norm(b);
    if (size === 0 || !Number.isFinite(size)) {
      x.set(b);
      return 1;
    }
    const start = this.findResidual(x, b);
    const stiffness = Math.abs(shift) * this.matrixNorm;
    // Rounding in the product alone leaves a residual of about eps * stiffness * |x|.
    const target = size * Math.max(tolerance, TIGHTEST, Number.EPSILON * stiffness);
    if (start <= target) return start / size;

    const precondition = stiffness > MILD ? this.preconditioner() : undefined;
    if (this.fast.improve(x, residual, { apply, precondition, target, maxProducts: 2000, residualNorm: start }))
      return start / size;
    // What BiCGStab leaves is kept only if it is better than the guess was.
    if (!(this.findResidual(x, b) < start)) this.findResidual(x.fill(0), b);
    this.safe ??= gmres(space, x.length);
    const problem = { apply, precondition: this.preconditioner(), target, maxProducts: 8000 };
    return this.safe.improve(x, residual, problem) ? start / size : undefined;
  }

  private readonly apply: LinearMap = (out, x) => {
    this.products++;
    this.matrix.multiply(out, x, -this.shift, x, 1);
  };

  private findResidual(x: Float64Array, b: Float64Array): number {
    this.apply(this.residual, x);
    return this.space.combine(this.residual, [1, -1], [b, this.residual]);
  }

  /** The factors for the nearest power of two, so that a slowly changing step seldom needs new ones. */
  private preconditioner(): LinearMap | undefined {
    const shift = Math.sign(this.shift) * 2 ** Math.round(Math.log2(Math.abs(this.shift)));
    this.ilu ??= new IncompleteLu(this.space, this.matrix, this.blocks);
    const { ilu } = this;
    if (this.factored?.shift !== shift) {
      this.factored = { shift, sound: BOOSTS.some((boost) => ilu.factor(-shift, boost) && this.isTame(ilu)) };
    }
    return this.factored.sound ? ilu.solve : undefined;
  }

  /** The true inverse does not amplify. Factors that do have unstable recurrences (the test of Chow and Saad 1997). */
  private isTame(ilu: IncompleteLu): boolean {
    return this.space.borrow((scratch) => {
      const probe = scratch.vector(this.matrix.rows).fill(1);
      ilu.solve(probe, probe);
      return probe.every((value) => Math.abs(value) < 10);
    });
  }
}
