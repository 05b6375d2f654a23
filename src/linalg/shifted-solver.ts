import { lazy } from "../core/arrays.js";
import { dissect, type Homes } from "./dissection.js";
import { IncompleteLu } from "./ilu.js";
import { bicgstab, gmres, type KrylovSolver, type LinearMap } from "./krylov.js";
import { multilevel } from "./multilevel.js";
import type { SparseMatrix } from "./sparse.js";
import { SparseLu } from "./sparse-lu.js";
import type { Workspace } from "./workspace.js";

/** Up to this value of |shift| |A|, the plain iteration is done before a preconditioner would have paid for itself. */
const MILD = 12;
/** From this value on, a direct solve is quicker than the iteration, if its factors are cheap. */
const STIFF = 4000;
/** From this value on, and with this many rows, levels save more iterations than they cost; with more, they beat factors. */
const LEVELS = { stiffness: 1000, rows: 5000, rowsOverDirect: 30_000 };
const CHEAP = { rows: 100_000, entries: 6e7, operations: 4e10 };
/** The most entries of factors that fit the memory beside a simulation. */
export const MOST_ENTRIES = 2.5e8;
/** Diagonal boosts, tried in turn until the factors are sound. Fourth-order operators need the later ones. */
const BOOSTS = [1, 1.02, 1.1, 1.3, 2, 4];
/** No residual is asked to be less than this, relative to |b|. */
const TIGHTEST = 1e-14;

export interface SolverOptions {
  /** The values of B - I, in the pattern of A. By default B is the identity. */
  offset?: Float64Array;
  /** Without them, no direct solve is made. */
  homes?: Homes;
  /** Whether the system has rows that an incomplete factorisation cannot be trusted with. */
  isAwkward?: boolean;
  /** Whether the shift seldom changes, so that factors are made for that very one. */
  isFixed?: boolean;
  /** Whether there will be only a few solves, which repay less work on factors. */
  isOneOff?: boolean;
  /** Whether a direct solve is kept as the last resort, however cheap it is. */
  isIterative?: boolean;
  /** For the incomplete factors; by default one per thread. */
  blocks?: number;
}

/**
 * Solves (B - shift * A) x = b, the system of every implicit step and every Newton step. The method depends on the
 * system alone, so the answer does not depend on earlier solves.
 */
export class ShiftedSolver {
  private readonly residual: Float64Array;
  private readonly fast: KrylovSolver;
  private readonly safe = lazy(() => gmres(this.space, this.matrix.rows));
  /** With an offset: B - I - shift * A, for the shift `combinedFor`. */
  private readonly combined: SparseMatrix;
  private readonly ilu = lazy(
    () => new IncompleteLu(this.space, this.combined, this.options.blocks ?? this.space.partsFor(this.matrix.rows)),
  );
  private readonly dissection = lazy(() => dissect(this.matrix, this.options.homes as Homes));
  private readonly lu = lazy(() => new SparseLu(this.space, this.matrix, this.dissection()));
  private combinedFor?: number;
  private iluFor?: { shift: number; isSmoother: boolean; isSound: boolean };
  private levelsFor?: { shift: number; space: Workspace; cycle?: LinearMap };
  private luFor?: number;
  private matrixNorm: number;
  private shift = 0;
  /** Matrix-vector products so far. */
  products = 0;

  constructor(
    private readonly space: Workspace,
    private readonly matrix: SparseMatrix,
    private readonly options: SolverOptions = {},
  ) {
    const { rows, values } = matrix;
    this.residual = space.vector(rows);
    this.fast = bicgstab(space, rows);
    this.combined = options.offset ? matrix.withValues(space.vector(values.length)) : matrix;
    this.matrixNorm = matrix.largestRowNorm();
  }

  /** To be called when A or B has new values. */
  refresh(): void {
    this.matrixNorm = this.matrix.largestRowNorm();
    this.levelsFor?.space.close();
    this.combinedFor = this.iluFor = this.levelsFor = this.luFor = undefined;
  }

  /**
   * Improves the guess in `x` until the residual is at most tolerance * |b|. Returns the residual that the guess had,
   * relative to |b|, or undefined if the iteration did not converge. `stiffness` is about the condition number.
   */
  solve(
    x: Float64Array,
    b: Float64Array,
    shift: number,
    tolerance: number,
    stiffness = Math.abs(shift) * this.matrixNorm,
  ): number | undefined {
    this.shift = shift;
    const size = this.space.norm(b);
    if (size === 0 || !Number.isFinite(size)) {
      x.set(b);
      return 1;
    }
    if (this.prefersDirect(stiffness)) return this.solveDirectly(x, b, tolerance);
    const start = this.findResidual(x, b);
    // Rounding in the product alone leaves a residual of about eps * stiffness * |x|.
    const target = size * Math.max(tolerance, TIGHTEST, Number.EPSILON * stiffness);
    if (start <= target) return start / size;

    const { residual, apply } = this;
    const precondition = this.preconditioner(stiffness);
    if (this.fast.improve(x, residual, { apply, precondition, target, maxProducts: 2000, residualNorm: start }))
      return start / size;
    // What BiCGStab leaves is kept only if it is better than the guess was.
    if (!(this.findResidual(x, b) < start)) this.findResidual(x.fill(0), b);
    if (this.fits()) return this.solveDirectly(x, b, tolerance) === undefined ? undefined : start / size;
    const problem = { apply, precondition: this.incompleteFactors(), target, maxProducts: 8000 };
    return this.safe().improve(x, residual, problem) ? start / size : undefined;
  }

  private fits(): boolean {
    return this.options.homes !== undefined && this.dissection().entries <= MOST_ENTRIES;
  }

  private prefersDirect(stiffness: number): boolean {
    const { homes, isAwkward, isOneOff, isIterative } = this.options;
    if (isAwkward) return this.fits();
    if (!homes || isIterative || stiffness < STIFF || this.matrix.rows > CHEAP.rows) return false;
    if (this.matrix.rows > LEVELS.rowsOverDirect && this.levels(stiffness)) return false;
    return (
      this.dissection().entries < CHEAP.entries && this.dissection().operations < CHEAP.operations / (isOneOff ? 8 : 1)
    );
  }

  /**
   * The factors are those of a nearby shift, and precondition from the left. Residuals are then errors in x, however
   * the rows are scaled, and rounding sets them a floor that cannot be known in advance.
   */
  private solveDirectly(x: Float64Array, b: Float64Array, tolerance: number): number | undefined {
    const { space, residual } = this;
    const { solve } = this.factors();
    const apply: LinearMap = (out, direction) => {
      this.apply(out, direction);
      solve(out, out);
    };
    let [miss, before]: [number | undefined, number] = [undefined, Infinity];
    for (let round = 0; round < 30; round++) {
      this.findResidual(x, b);
      solve(residual, residual);
      const [error, size] = [space.norm(residual), space.combine(x, [1, 1], [x, residual])];
      miss ??= error / (size || 1);
      const target = size * Math.max(tolerance, TIGHTEST);
      if (error <= target) return miss;
      if (!(error < 0.5 * before)) return error < 1e-6 * size ? miss : undefined;
      before = error;
      if (Math.abs((this.luFor as number) - this.shift) <= 1e-6 * Math.abs(this.shift) && round < 2) continue;
      space.combine(x, [1, -1], [x, residual]);
      if (this.fast.improve(x, residual, { apply, target, maxProducts: 20, residualNorm: error })) return miss;
    }
    return undefined;
  }

  private readonly apply: LinearMap = (out, x) => {
    this.products++;
    this.combined.multiply(out, x, this.scaleFor(this.shift), x, 1);
  };

  /** Makes the system I + (the number returned) * combined. */
  private scaleFor(shift: number): number {
    const { offset } = this.options;
    if (!offset) return -shift;
    if (this.combinedFor !== shift) this.space.combine(this.combined.values, [1, -shift], [offset, this.matrix.values]);
    this.combinedFor = shift;
    return 1;
  }

  private findResidual(x: Float64Array, b: Float64Array): number {
    this.apply(this.residual, x);
    return this.space.combine(this.residual, [1, -1], [b, this.residual]);
  }

  /** The nearest of `steps` shifts to the octave, so that a slowly changing step seldom needs new factors. */
  private nearbyShift(steps: number): number {
    return Math.sign(this.shift) * 2 ** (Math.round(steps * Math.log2(Math.abs(this.shift))) / steps);
  }

  private factors(): SparseLu {
    const shift = this.nearbyShift(this.options.isFixed ? 2 ** 20 : 1);
    if (this.luFor !== shift) {
      const scale = this.scaleFor(shift);
      this.lu().factor(scale === 1 ? this.combined.values : this.combined.values.map((value) => scale * value), 1);
    }
    this.luFor = shift;
    return this.lu();
  }

  private preconditioner(stiffness: number): LinearMap | undefined {
    return this.levels(stiffness) ?? (stiffness > MILD || this.options.offset ? this.incompleteFactors() : undefined);
  }

  /** The multilevel cycle, if the system is of one field, large and stiff, and the cycle suits it. */
  private levels(stiffness: number): LinearMap | undefined {
    const [{ homes, isAwkward }, { rows }] = [this.options, this.matrix];
    if (homes?.points.length !== 3 * rows || isAwkward || stiffness < LEVELS.stiffness || rows < LEVELS.rows)
      return undefined;
    const shift = this.nearbyShift(1);
    if (this.levelsFor?.shift !== shift) {
      this.levelsFor?.space.close();
      const [space, smooth] = [this.space.child(), this.incompleteFactors(true)];
      const system = { matrix: this.combined, scale: this.scaleFor(shift), homes };
      const cycle = smooth && this.atShift(shift, () => multilevel(space, system, { apply: this.apply, smooth }));
      this.levelsFor = { shift, space, cycle };
      if (!cycle) space.close();
    }
    const { cycle } = this.levelsFor;
    // The smoother's factors may have been replaced since.
    return cycle && this.incompleteFactors(true) && cycle;
  }

  private atShift<T>(shift: number, work: () => T): T {
    const kept = this.shift;
    this.shift = shift;
    try {
      return work();
    } finally {
      this.shift = kept;
    }
  }

  private incompleteFactors(isSmoother = false): LinearMap | undefined {
    const [shift, ilu] = [this.nearbyShift(1), this.ilu()];
    if (this.iluFor?.shift !== shift || this.iluFor.isSmoother !== isSmoother) {
      this.iluFor = {
        shift,
        isSmoother,
        isSound: BOOSTS.some((boost) => ilu.factor(this.scaleFor(shift), boost, isSmoother) && this.isTame(ilu)),
      };
    }
    return this.iluFor.isSound ? ilu.solve : undefined;
  }

  /** The true inverse amplifies little. Factors that do have unstable recurrences (the test of Chow and Saad 1997). */
  private isTame(ilu: IncompleteLu): boolean {
    const most = this.options.offset ? 1e4 : 10;
    return this.space.borrow((scratch) => {
      const probe = scratch.vector(this.matrix.rows).fill(1);
      ilu.solve(probe, probe);
      return probe.every((value) => Math.abs(value) < most);
    });
  }
}
