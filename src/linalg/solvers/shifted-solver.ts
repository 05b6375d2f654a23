// The linear solver of implicit steps and of Newton's method. It chooses by the stiffness, |shift| times the largest
// row sum of |A|, which estimates the condition number. In rising order of stiffness, it uses BiCGStab alone, with
// incomplete factors, with a multilevel cycle, and then sparse LU. docs/methods.md has the table.
import { lazy } from "../../core/arrays.js";
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import { type DofLocations, dissect } from "./dissection.js";
import { IluCache } from "./ilu-cache.js";
import { bicgstab, gmres, type KrylovSolver, type LinearMap } from "./krylov.js";
import { multilevel } from "./multilevel.js";
import { SparseLu } from "./sparse-lu.js";

/** Up to this stiffness, the plain iteration is done before a preconditioner would have paid for itself. */
const MILD_STIFFNESS = 2.5;
/** The same if A changes from solve to solve, so that each solve would pay for new factors. */
const MILD_VARYING_STIFFNESS = 12;
/** Up to this stiffness a solve uses the hints `share` and `isProductKnown`. Their errors grow with the stiffness. */
const MODERATE_STIFFNESS = 400;
/** Above this stiffness the hint `share` is reduced in proportion, as the residual then says less about the error. */
const WHOLE_SHARE_STIFFNESS = 12;
/** From this stiffness on, a direct solve is quicker than the iteration, if its factors are cheap. */
const DIRECT_STIFFNESS = 4000;
/** From this stiffness on, the multilevel cycle saves more iterations than it costs. */
const MULTILEVEL_STIFFNESS = 1000;
/** The cycle needs this many rows to repay the making of its levels. */
const MULTILEVEL_ROWS = 5000;
/** With more rows than this, the cycle is preferred to a direct solve, whose cost grows faster. */
const MULTILEVEL_OVER_DIRECT_ROWS = 30_000;
/**
 * Factors count as cheap within three limits. The first is on the rows, and saves even the ordering of a large system.
 */
const CHEAP_ROWS = 100_000;
/** The second is on the entries of the factors, at 8 bytes each. Every solve reads them all. */
const CHEAP_ENTRIES = 6e7;
/** The third is on the operations of one factorisation. */
const CHEAP_OPERATIONS = 4e10;
/** A few solves repay less work on factors, so with `isOneOff` the limit on operations is divided by this. */
const ONE_OFF_DIVISOR = 8;
/** The most entries of factors that fit beside a simulation: 2 GB of the 4 that WebAssembly can address. */
export const MOST_ENTRIES = 2.5e8;
/** Up to this many entries in A, there is memory to keep incomplete factors for three shifts. */
const CACHED_ENTRIES = 4e6;
/** No residual is asked to be less than this, relative to |b|, since rounding would not allow it. */
const TIGHTEST = 1e-14;
/**
 * The hint `share` never leaves a larger residual than this, relative to |b|. From rough data the guess misses widely,
 * and a share of that miss would swamp the smooth modes.
 */
const LOOSEST = 1e-6;
/** BiCGStab has failed after this many products, and a safer method takes over. */
const BICGSTAB_PRODUCTS = 2000;
/** GMRES is the last resort, so it gets more. */
const GMRES_PRODUCTS = 8000;
/**
 * A fixed shift is rounded so finely that the factors are those of the shift itself, and only its rounding is ignored.
 */
const FIXED_STEPS_PER_OCTAVE = 2 ** 20;

export interface SolverOptions {
  /** The values of B - I, in the pattern of A. By default B is the identity. */
  offset?: Float64Array;
  /** Where the unknowns lie. Direct solves and the multilevel cycle order them by it, and are not used without it. */
  locations?: DofLocations;
  /**
   * Whether some rows, such as constraints, lack the strong diagonal that incomplete factors need. LU is then used if
   * it fits.
   */
  isAwkward?: boolean;
  /** Whether the shift seldom changes, so that factors are made for that very one. */
  isFixed?: boolean;
  /** Whether there will be only a few solves, which repay less work on factors. */
  isOneOff?: boolean;
  /** Whether a direct solve is kept as the last resort, however cheap it is. */
  isIterative?: boolean;
  /** Whether A changes from solve to solve, so that factors serve only once. */
  isVarying?: boolean;
}

export interface SolveHints {
  /** About the condition number; by default |shift| |A|. */
  stiffness?: number;
  /** The solve may stop early, once the residual has fallen to this share of the guess's residual. */
  share?: number;
  /** An array that is left holding A x, for the solution x. It is only for systems without an `offset`. */
  cachedProduct?: Float64Array;
  /** Whether `cachedProduct` already holds A x for the guess, which saves one product. */
  isProductKnown?: boolean;
  /** @internal Whether the caller iterates, from a guess of zero and with a fixed shift. Direct factors are then applied just once. */
  isCorrection?: boolean;
  /** @internal Whether the iteration is known to be slow, so that direct factors are taken if they fit. */
  isHard?: boolean;
  /** @internal Gives up after so many products, and tries no other method. */
  mostProducts?: number;
}

/**
 * Solves (B - shift * A) x = b, the system of every implicit step and every Newton step. A is square and stores its
 * diagonal, and B is the identity unless an `offset` is given. For a backward Euler step of u' = A u, the shift is dt.
 * Make one solver for a matrix and keep it, as it reuses its factors. The method depends on the system alone, so the
 * answer does not depend on earlier solves.
 */
export class ShiftedSolver {
  private readonly options: SolverOptions;
  private readonly residual: Float64Array;
  private readonly bicgstab: KrylovSolver;
  private readonly gmres = lazy(() => gmres(this.space, this.matrix.rows));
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
  /** @internal Matrix-vector products so far. */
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
    this.bicgstab = bicgstab(space, rows);
    this.combined = options.offset ? matrix.withValues(space.vector(values.length)) : matrix;
    this.matrixNorm = space.halo.ranks.max(matrix.largestRowNorm());
    const room = options.isFixed || options.isVarying || values.length > CACHED_ENTRIES ? 1 : 3;
    this.ilus = new IluCache(space, this.combined, { room, mostGain: options.offset ? 1e4 : 10 });
  }

  /** @internal To be called when A or B has new values. */
  refresh(): void {
    this.matrixNorm = this.space.halo.ranks.max(this.matrix.largestRowNorm());
    this.levelsFor?.space.close();
    this.ilus.forget();
    this.combinedFor = this.levelsFor = this.luFor = undefined;
  }

  /**
   * Improves the guess in `x` until |b - (B - shift * A) x| is at most tolerance * |b|. Both must be a workspace's
   * arrays. Returns how far off the guess was, relatively, or undefined if the solve did not converge.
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
    const isDirect = hints.isHard ? this.factorsFit() : this.prefersDirect(stiffness);
    if (isDirect && hints.isCorrection) {
      this.factors().solve(x, b);
      return 1;
    }
    if (isDirect) return this.withProduct(x, cachedProduct, this.solveDirectly(x, b, tolerance));
    const { residual, apply, space } = this;
    const isModerate = stiffness <= MODERATE_STIFFNESS && !this.options.offset;
    const start =
      cachedProduct && hints.isProductKnown && isModerate
        ? space.measure(residual, [1, -1, shift], [b, x, cachedProduct])
        : this.findResidual(x, b);
    // Rounding in the product alone leaves a residual of about eps * stiffness * |x|.
    const floor = size * Math.max(tolerance, TIGHTEST, Number.EPSILON * stiffness);
    // The stiffer a system is, the more of its residual is that of the finest modes, which says little about the others.
    const shortcut = isModerate ? (hints.share ?? 0) * start * Math.min(1, WHOLE_SHARE_STIFFNESS / stiffness) : 0;
    const target = Math.max(floor, Math.min(shortcut, LOOSEST * size));
    const problem = () => ({
      apply,
      precondition: this.preconditioner(stiffness),
      target,
      maxProducts: hints.mostProducts ?? BICGSTAB_PRODUCTS,
      residualNorm: start,
    });
    if (!(start <= target || this.bicgstab.improve(x, residual, problem())))
      return this.withProduct(
        x,
        cachedProduct,
        !hints.mostProducts && this.rescue(x, b, { start, target, tolerance }) ? start / size : undefined,
      );
    // The residual is b - x + shift * A x, which gives A x without a product.
    if (cachedProduct && shift !== 0)
      space.combine(cachedProduct, [1 / shift, -1 / shift, 1 / shift], [x, b, residual]);
    return start / size;
  }

  /** Sets `cachedProduct`, if there is one, to A x; and passes the outcome of a solve on. */
  private withProduct(x: Float64Array, cachedProduct: Float64Array | undefined, miss?: number): number | undefined {
    if (!cachedProduct) return miss;
    this.matrix.multiply(cachedProduct, x);
    this.space.halo.exchange(cachedProduct);
    return miss;
  }

  /**
   * Solves by LU, or failing that by GMRES, after BiCGStab has failed. It starts from zero unless BiCGStab improved the
   * guess.
   */
  private rescue(x: Float64Array, b: Float64Array, { start, target, tolerance }: Record<string, number>): boolean {
    if (!(this.findResidual(x, b) < start)) this.findResidual(x.fill(0), b);
    if (this.factorsFit()) return this.solveDirectly(x, b, tolerance) !== undefined;
    const problem = { apply: this.apply, precondition: this.incompleteFactors(), target, maxProducts: GMRES_PRODUCTS };
    return this.gmres().improve(x, this.residual, problem);
  }

  private factorsFit(): boolean {
    return this.options.locations !== undefined && this.dissection().entries <= MOST_ENTRIES;
  }

  private prefersDirect(stiffness: number): boolean {
    const { locations, isAwkward, isOneOff, isIterative } = this.options;
    if (isAwkward) return this.factorsFit();
    if (!locations || isIterative || stiffness < DIRECT_STIFFNESS || this.matrix.rows > CHEAP_ROWS) return false;
    if (this.matrix.rows > MULTILEVEL_OVER_DIRECT_ROWS && this.levels(stiffness)) return false;
    return (
      this.dissection().entries < CHEAP_ENTRIES &&
      this.dissection().operations < CHEAP_OPERATIONS / (isOneOff ? ONE_OFF_DIVISOR : 1)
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
    let miss: number | undefined;
    let before = Infinity;
    for (let round = 0; round < 30; round++) {
      this.findResidual(x, b);
      solve(residual, residual);
      const error = space.norm(residual);
      const size = space.combine(x, [1, 1], [x, residual]);
      miss ??= error / (size || 1);
      const target = size * Math.max(tolerance, TIGHTEST);
      if (error <= target) return miss;
      // Once the error no longer halves, rounding has been reached; that is accepted if six digits are right.
      if (!(error < 0.5 * before)) return error < 1e-6 * size ? miss : undefined;
      before = error;
      // With the factors of this very shift, plain refinement comes first. Otherwise they precondition BiCGStab.
      if (Math.abs((this.luFor as number) - this.shift) <= 1e-6 * Math.abs(this.shift) && round < 2) continue;
      space.combine(x, [1, -1], [x, residual]);
      if (this.bicgstab.improve(x, residual, { apply, target, maxProducts: 20, residualNorm: error })) return miss;
    }
    return undefined;
  }

  private readonly apply: LinearMap = (out, x) => {
    this.products++;
    this.combined.multiply(out, x, this.scaleFor(this.shift), x, 1);
    this.space.halo.exchange(out);
  };

  /** Prepares `combined` for a shift, and returns the scale for which B - shift * A = I + scale * combined. */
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

  /**
   * The shift, rounded to one of `steps` values for each factor of 2, so that a slowly changing step seldom needs new
   * factors.
   */
  private nearbyShift(steps: number): number {
    return Math.sign(this.shift) * 2 ** (Math.round(steps * Math.log2(Math.abs(this.shift))) / steps);
  }

  private factors(): SparseLu {
    const shift = this.nearbyShift(this.options.isFixed ? FIXED_STEPS_PER_OCTAVE : 1);
    if (this.luFor !== shift) {
      const scale = this.scaleFor(shift);
      this.lu().factor(scale === 1 ? this.combined.values : this.combined.values.map((value) => scale * value), 1);
    }
    this.luFor = shift;
    return this.lu();
  }

  private preconditioner(stiffness: number): LinearMap | undefined {
    const mild = this.options.isVarying ? MILD_VARYING_STIFFNESS : MILD_STIFFNESS;
    return this.levels(stiffness) ?? (stiffness > mild || this.options.offset ? this.incompleteFactors() : undefined);
  }

  /** The multilevel cycle, if the system is of one field, large and stiff, and the cycle suits it. */
  private levels(stiffness: number): LinearMap | undefined {
    const { locations, isAwkward } = this.options;
    const { rows } = this.matrix;
    if (
      locations?.points.length !== 3 * rows ||
      isAwkward ||
      stiffness < MULTILEVEL_STIFFNESS ||
      rows < MULTILEVEL_ROWS
    )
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

  /** The ILU preconditioner for a shift near the present one. The nearer it is, the fewer the iterations. */
  private incompleteFactors(
    shift = this.nearbyShift(this.options.isFixed ? FIXED_STEPS_PER_OCTAVE : 2),
  ): LinearMap | undefined {
    const { halo } = this.space;
    const solve = this.ilus.solverFor(shift, (factoredShift) => this.scaleFor(factoredShift));
    if (!halo.share) return solve;
    // Restricted additive Schwarz (Cai and Sarkis 1999): each rank solves on its halo too, and keeps what it owns.
    return (out, b) => {
      if (solve) solve(out, b);
      else out.set(b);
      halo.exchange(out);
    };
  }
}
