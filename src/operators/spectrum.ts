// Finds the rightmost eigenvalues of a discrete Laplacian. The exact operator has none with a positive real part, so
// any such eigenvalue is a spurious mode that grows.
import { type Geometry, nodeCountOf } from "../geometry/contract.js";
import { magnitude, type RitzValue, ritzValues, spectralRadius } from "../linalg/arnoldi.js";
import type { LinearMap } from "../linalg/solvers/krylov.js";
import { ShiftedSolver } from "../linalg/solvers/shifted-solver.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { type Eigenpair, leadingEigenpairs } from "../linalg/subspace.js";
import type { Workspace } from "../linalg/workspace.js";

/** A row stands out if h^2 times its 1-norm is this many times the median. Less would send more runs to the solves. */
const OUTLIER_RATIO = 3;
/** Arnoldi steps on the filter. More would find slower growth, at FILTER_POWER products each. */
const FILTER_STEPS = 30;
/** Constants give the filter the eigenvalue 1 exactly, so growth must exceed 1 by this margin. */
const ROUNDING_MARGIN = 1e-6;
/** A Ritz value counts as converged if its residual is below this share of it. */
const CONVERGED = 1e-3;
/** An eigenvalue of (I - tau L)^-1 below this is dropped, since inverting it would magnify the solver's error. */
const SMALLEST_INVERSE = 1e-6;
/** Each tau brings out the rates within a decade or so of 1 / tau, so the search divides tau by this each time. */
const SWEEP_FACTOR = 40;
/** Arnoldi steps for each tau. Each costs a solve. */
const SWEEP_STEPS = 14;
/** The search ends once tau times the spectral radius is down to this. Faster growth is found by the filter. */
const SWEEP_END = 2000;
/** A rate below this share of 1 / (16 pi tau) cannot be told from the zero eigenvalue of the constants. */
const NEGLIGIBLE_GROWTH = 1e-3;

/** Above this, the solves for the lowest modes would take longer than the rest of the set-up. */
export const MOST_NODES_FOR_SOLVES = 50_000;
/** The power of I + L / rho that Arnoldi works on. It spreads the eigenvalues near 1 apart. */
const FILTER_POWER = 8;

/** A Laplacian L with its boundary conditions. */
export interface Diffusion {
  size: number;
  apply: LinearMap;
  /** Solves x - tau L x = b, and returns whether that worked. */
  solve(x: Float64Array, b: Float64Array, tau: number, tolerance: number): boolean;
  /** Of the whole shape: the area of a surface, or the square of a domain's size. */
  area: number;
  /** Whether slowly growing modes are worth the solves that it takes to find them. */
  isSuspect: boolean;
}

/** Whether some row is far larger than is typical for its spacing. Slowly growing modes come from such stencils. */
export function hasFreakRow(laplacian: SparseMatrix, { spacings }: Geometry, { halo }: Workspace): boolean {
  const norms = spacings.map((spacing, row) => spacing * spacing * laplacian.rowNorm(row));
  return !(halo.rangeOf(norms).max < OUTLIER_RATIO * halo.quantile(norms, 0.5));
}

/** Wraps a square Laplacian that needs no rows for boundary conditions, as on a closed surface, for `growthRate`. */
export function surfaceDiffusion(laplacian: SparseMatrix, geometry: Geometry, workspace: Workspace): Diffusion {
  let solver: ShiftedSolver | undefined;
  return {
    size: laplacian.rows,
    area: workspace.halo.total(geometry.intrinsic.areas) ** (2 / geometry.dimension),
    isSuspect: nodeCountOf(geometry) <= MOST_NODES_FOR_SOLVES && hasFreakRow(laplacian, geometry, workspace),
    apply(out, x) {
      laplacian.multiply(out, x);
      workspace.halo.exchange(out);
    },
    solve(x, b, tau, tolerance) {
      solver ??= new ShiftedSolver(workspace, laplacian, {
        locations: { points: geometry.nodes, locationOf: Number },
        isFixed: true,
      });
      return solver.solve(x, b, tau, tolerance) !== undefined;
    },
  };
}

/**
 * Growing modes that stand clear of the rest, from products alone: Arnoldi on (I + L / rho)^8, which maps all decaying
 * modes into the unit disc. It finds growth from about rho / 500, where that of a bad stencil lies.
 */
export function fastGrowth(
  { size, apply }: Pick<Diffusion, "size" | "apply">,
  workspace: Workspace,
  radius: number,
): number | undefined {
  const values = workspace.borrow((scratch) => {
    const product = scratch.vector(size);
    const filter: LinearMap = (out, x) => {
      for (let k = 0; k < FILTER_POWER; k++) {
        apply(product, k === 0 ? x : out);
        scratch.combine(out, [1, 1 / radius], [k === 0 ? x : out, product]);
      }
    };
    return ritzValues(scratch, size, filter, FILTER_STEPS);
  });
  const growing = values.find(({ real, residual }) => !(real - residual <= 1 + ROUNDING_MARGIN));
  return growing && radius * (magnitude(growing) ** (1 / FILTER_POWER) - 1);
}

/**
 * The eigenvalues nearest to zero, rightmost first: Arnoldi on (I - tau L)^-1, by default with tau on the scale of the
 * whole shape. Only converged values are given, and equal ones may appear once. There are none if a solve fails.
 */
export function eigenvaluesNearZero(
  diffusion: Diffusion,
  workspace: Workspace,
  steps: number,
  tau = diffusion.area / (16 * Math.PI),
): RitzValue[] {
  return ritzValues(workspace, diffusion.size, inverseOf(diffusion, tau, 1e-9), steps)
    .filter((value) => value.residual < CONVERGED * magnitude(value) && magnitude(value) > SMALLEST_INVERSE)
    .map((value) => uninverted(value, tau))
    .sort((a, b) => b.real - a.real);
}

/** The `count` eigenvalues nearest to zero, each as often as it occurs, with their modes; rightmost first. */
export function lowestModes(diffusion: Diffusion, workspace: Workspace, count: number): Eigenpair[] {
  const tau = diffusion.area / (4 * Math.PI);
  return leadingEigenpairs(workspace, diffusion.size, inverseOf(diffusion, tau, 1e-12), count)
    .map((pair) => ({ ...pair, ...uninverted(pair, tau) }))
    .sort((a, b) => b.real - a.real);
}

/** (I - tau L)^-1. Once a solve has failed, it gives NaN. */
function inverseOf({ solve }: Diffusion, tau: number, tolerance: number): LinearMap {
  let hasFailed = false;
  return (out, x) => {
    hasFailed ||= !solve(out, x, tau, tolerance);
    if (hasFailed) out.fill(Number.NaN);
  };
}

/** The eigenvalue (1 - 1 / mu) / tau of L, from the eigenvalue mu of (I - tau L)^-1. */
function uninverted(value: RitzValue, tau: number): RitzValue {
  const scale = tau * magnitude(value) ** 2;
  return { real: 1 / tau - value.real / scale, imaginary: value.imaginary / scale, residual: value.residual / scale };
}

/**
 * The rate of a growing mode, or undefined if none is found. Fast growth is sought with products alone; slow growth
 * takes solves, and is sought only if the Laplacian `isSuspect`.
 */
export function growthRate(diffusion: Diffusion, workspace: Workspace): number | undefined {
  const radius = spectralRadius(workspace, diffusion.size, diffusion.apply);
  const fast = fastGrowth(diffusion, workspace, radius);
  if (fast !== undefined || !diffusion.isSuspect) return fast;
  for (let tau = diffusion.area / (16 * Math.PI); ; tau /= SWEEP_FACTOR) {
    const [rightmost] = eigenvaluesNearZero(diffusion, workspace, SWEEP_STEPS, tau);
    if (rightmost && rightmost.real - rightmost.residual > NEGLIGIBLE_GROWTH / (16 * Math.PI * tau))
      return rightmost.real;
    if (!(tau * radius > SWEEP_END)) return undefined;
  }
}
