import { lazy } from "../../core/arrays.js";
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import { type DofLocations, dissect } from "./dissection.js";
import { IluCache } from "./ilu-cache.js";
import { bicgstab, gmres, type KrylovSolver, type LinearMap } from "./krylov.js";
import { multilevel } from "./multilevel.js";
import { SparseLu } from "./sparse-lu.js";

/** Up to this value of |shift| |A|, the plain iteration is done before a preconditioner would have paid for itself. */
const MILD = { fixed: 2.5, varying: 12 };
/** Up to the first value, a solve takes the shortcuts that it is offered; from the second on, a smaller share. */
const [MODERATE, WHOLE_SHARE] = [400, 12];
/** From this value on, a direct solve is quicker than the iteration, if its factors are cheap. */
const STIFF = 4000;
/** From this value on, and with this many rows, levels save more iterations than they cost; with more, they beat factors. */
const LEVELS = { stiffness: 1000, rows: 5000, rowsOverDirect: 30_000 };
const CHEAP = { rows: 100_000, entries: 6e7, operations: 4e10 };
/** The most entries of factors that fit the memory beside a simulation. */
export const MOST_ENTRIES = 2.5e8;
/** Up to this many entries, incomplete factors are kept for several shifts. */
const SMALL = 4e6;
/** No residual is asked to be less than this, relative to |b|. */
const TIGHTEST = 1e-14;
/** Nor does a shortcut leave more than this. From rough data the guess misses widely, and a share of that would swamp the smooth modes. */
const LOOSEST = 1e-6;

export interface SolverOptions {
  /** The values of B - I, in the pattern of A. By default B is the identity. */
  offset?: Float64Array;
  /** Without them, no direct solve is made. */
  locations?: DofLocations;
  /** Whether the system has rows that an incomplete factorisation cannot be trusted with. */
  isAwkward?: boolean;
  /** Whether the shift seldom changes, so that factors are made for that very one. */
  isFixed?: boolean;
  /** Whether there will be only a few solves, which repay less work on factors. */
  isOneOff?: boolean;
  /** Whether a direct solve is kept as the last resort, however cheap it is. */
  isIterative?: boolean;
  /** Whether A changes from solve to solve. */
  isVarying?: boolean;
}

export interface SolveHints {
  /** About the condition number; by default |shift| |A|. */
  stiffness?: number;
  /** The solve may stop once the residual is this share of the guess's. */
  share?: number;
  /** Without an offset: is left holding A x. If `isProductKnown`, it holds that of the guess, which saves a product. */
  cachedProduct?: Float64Array;
  isProductKnown?: boolean;
}

/**
 * Solves (B - shift * A) x = b, the system of every implicit step and every Newton step. The method depends on the
 * system alone, so the answer does not depend on earlier solves.
 */
export class ShiftedSolver {
  private readonly options: SolverOptions;
  private readonly residual: Float64Array;
  private readonly fast: KrylovSolver;
  private readonly safe = lazy(() => gmres(this.space, this.matrix.rows));
  /** With an offset: B - I - shift * A, for the shift `combinedFor`. */
  private readonly combined: SparseMatrix;
  private readonly ilus: IluCache;
  private readonly dissection = lazy(() => dissect(this.matrix, this.options.locations as DofLocations));
  private readonly lu = lazy(() => new SparseLu(this.space, this.matrix, this.dissection()));
  private combinedFor?: number;
  private levelsFor?: { shift: number; space: Workspace; cycle?: LinearMap };
  private luFor?: number;
  private matrixNorm: number;
  private shift = 0;
  /** Matrix-vector products so far. */
  products = 0;

  constructor(
    private readonly space: Workspace,
    private readonly matrix: SparseMatrix,
    options: SolverOptions = {},
  ) {
    // Direct factors and levels would need the whole matrix.
    this.options = space.halo.share ? { ...options, locations: undefined } : options;
    const { rows, values } = matrix;
    this.residual = space.vector(rows);
    this.fast = bicgstab(space, rows);
    this.combined = options.offset ? matrix.withValues(space.vector(values.length)) : matrix;
    this.matrixNorm = space.halo.ranks.max(matrix.largestRowNorm());
    const room = options.isFixed || options.isVarying || values.length > SMALL ? 1 : 3;
    this.ilus = new IluCache(space, this.combined, room, options.offset ? 1e4 : 10);
  }

  /** To be called when A or B has new values. */
  refresh(): void {
    this.matrixNorm = this.space.halo.ranks.max(this.matrix.largestRowNorm());
    this.levelsFor?.space.close();
    this.ilus.forget();
    this.combinedFor = this.levelsFor = this.luFor = undefined;
  }

  /**
   * Improves the guess in `x` until the residual is at most tolerance * |b|. Returns the residual that the guess had,
   * relative to |b|, or undefined if the iteration did not converge.
   */
  solve(
    x: Float64Array,
    b: Float64Array,
    shift: number,
    tolerance: number,
    hints: SolveHints = {},
  ): number | undefined {
    const { cachedProduct, stiffness = Math.abs(shift) * this.matrixNorm } = hints;
    this.shift = shift;
    const size = this.space.norm(b);
    if (size === 0 || !Number.isFinite(size)) {
      x.set(b);
      cachedProduct?.fill(0);
      return 1;
    }
    if (this.prefersDirect(stiffness)) return this.withImage(x, cachedProduct, this.solveDirectly(x, b, tolerance));
    const { residual, apply, space } = this;
    const isModerate = stiffness <= MODERATE && !this.options.offset;
    const start =
      cachedProduct && hints.isProductKnown && isModerate
        ? space.measure(residual, [1, -1, shift], [b, x, cachedProduct])
        : this.findResidual(x, b);
    // Rounding in the product alone leaves a residual of about eps * stiffness * |x|.
    const floor = size * Math.max(tolerance, TIGHTEST, Number.EPSILON * stiffness);
    // The stiffer a system is, the more of its residual is that of the finest modes, which says little about the others.
    const shortcut = isModerate ? (hints.share ?? 0) * start * Math.min(1, WHOLE_SHARE / stiffness) : 0;
    const target = Math.max(floor, Math.min(shortcut, LOOSEST * size));
    const problem = () => ({
      apply,
      precondition: this.preconditioner(stiffness),
      target,
      maxProducts: 2000,
      residualNorm: start,
    });
    if (!(start <= target || this.fast.improve(x, residual, problem())))
      return this.withImage(
        x,
        cachedProduct,
        this.rescue(x, b, { start, target, tolerance }) ? start / size : undefined,
      );
    if (cachedProduct && shift !== 0)
      space.combine(cachedProduct, [1 / shift, -1 / shift, 1 / shift], [x, b, residual]);
    return start / size;
  }

  private withImage(x: Float64Array, cachedProduct: Float64Array | undefined, miss?: number): number | undefined {
    if (!cachedProduct) return miss;
    this.matrix.multiply(cachedProduct, x);
    this.space.halo.exchange(cachedProduct);
    return miss;
  }

  /** After BiCGStab has failed. What it leaves is kept only if it is better than the guess was. */
  private rescue(x: Float64Array, b: Float64Array, { start, target, tolerance }: Record<string, number>): boolean {
    if (!(this.findResidual(x, b) < start)) this.findResidual(x.fill(0), b);
    if (this.fits()) return this.solveDirectly(x, b, tolerance) !== undefined;
    const problem = { apply: this.apply, precondition: this.incompleteFactors(), target, maxProducts: 8000 };
    return this.safe().improve(x, this.residual, problem);
  }

  private fits(): boolean {
    return this.options.locations !== undefined && this.dissection().entries <= MOST_ENTRIES;
  }

  private prefersDirect(stiffness: number): boolean {
    const { locations, isAwkward, isOneOff, isIterative } = this.options;
    if (isAwkward) return this.fits();
    if (!locations || isIterative || stiffness < STIFF || this.matrix.rows > CHEAP.rows) return false;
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
      const error = space.norm(residual);
      const size = space.combine(x, [1, 1], [x, residual]);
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
    this.space.halo.exchange(out);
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
    return this.space.measure(this.residual, [1, -1], [b, this.residual]);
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
    const mild = this.options.isVarying ? MILD.varying : MILD.fixed;
    return this.levels(stiffness) ?? (stiffness > mild || this.options.offset ? this.incompleteFactors() : undefined);
  }

  /** The multilevel cycle, if the system is of one field, large and stiff, and the cycle suits it. */
  private levels(stiffness: number): LinearMap | undefined {
    const { locations, isAwkward } = this.options;
    const { rows } = this.matrix;
    if (locations?.points.length !== 3 * rows || isAwkward || stiffness < LEVELS.stiffness || rows < LEVELS.rows)
      return undefined;
    const shift = this.nearbyShift(1);
    if (this.levelsFor?.shift !== shift) {
      this.levelsFor?.space.close();
      const space = this.space.child();
      const smooth: LinearMap = (out, b) => this.incompleteFactors(shift)?.(out, b);
      const system = { matrix: this.combined, scale: this.scaleFor(shift), locations };
      const cycle =
        this.incompleteFactors(shift) &&
        this.atShift(shift, () => multilevel(space, system, { apply: this.apply, smooth }));
      this.levelsFor = { shift, space, cycle };
      if (!cycle) space.close();
    }
    return this.levelsFor.cycle;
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

  /** The nearer their shift is, the fewer the iterations. A fixed step repays factors for that very one. */
  private incompleteFactors(shift = this.nearbyShift(this.options.isFixed ? 2 ** 20 : 2)): LinearMap | undefined {
    const { halo } = this.space;
    const solve = this.ilus.solverFor(shift, (own) => this.scaleFor(own));
    if (!halo.share) return solve;
    // Restricted additive Schwarz (Cai and Sarkis 1999): each rank solves on its halo too, and keeps what it owns.
    return (out, b) => {
      if (solve) solve(out, b);
      else out.set(b);
      halo.exchange(out);
    };
  }
}
