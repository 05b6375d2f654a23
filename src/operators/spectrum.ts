// The right end of a Laplacian's spectrum. The true one ends at or below 0; an eigenvalue beyond that is a mode that grows.
import { type Geometry, nodeCountOf } from "../geometry/contract.js";
import { magnitude, type RitzValue, ritzValues, spectralRadius } from "../linalg/arnoldi.js";
import type { LinearMap } from "../linalg/solvers/krylov.js";
import { ShiftedSolver } from "../linalg/solvers/shifted-solver.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { type Eigenpair, leadingEigenpairs } from "../linalg/subspace.js";
import type { Workspace } from "../linalg/workspace.js";

/** Above this, the solves for the lowest modes would take longer than the rest of the set-up. */
export const MOST_NODES_FOR_SOLVES = 50_000;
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

/** A slowly growing mode takes a freak stencil, which shows as a freak row. */
export function hasFreakRow(laplacian: SparseMatrix, { spacings }: Geometry, { halo }: Workspace): boolean {
  const norms = spacings.map((spacing, row) => spacing * spacing * laplacian.rowNorm(row));
  return !(halo.rangeOf(norms).max < 3 * halo.quantile(norms, 0.5));
}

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
function fastGrowth({ size, apply }: Diffusion, workspace: Workspace, radius: number): number | undefined {
  const values = workspace.borrow((scratch) => {
    const image = scratch.vector(size);
    const filter: LinearMap = (out, x) => {
      for (let k = 0; k < FILTER_POWER; k++) {
        apply(image, k === 0 ? x : out);
        scratch.combine(out, [1, 1 / radius], [k === 0 ? x : out, image]);
      }
    };
    return ritzValues(scratch, size, filter, 30);
  });
  const growing = values.find(({ real, residual }) => !(real - residual <= 1 + 1e-6));
  return growing && radius * (magnitude(growing) ** (1 / FILTER_POWER) - 1);
}

/**
 * The eigenvalues nearest to zero, rightmost first: Arnoldi on (I - tau L)^-1, by default with tau on the scale of the whole shape.
 * Only converged values are given, and equal ones may appear once. There are none if a solve fails.
 */
export function eigenvaluesNearZero(
  diffusion: Diffusion,
  workspace: Workspace,
  steps: number,
  tau = diffusion.area / (16 * Math.PI),
): RitzValue[] {
  return ritzValues(workspace, diffusion.size, inverseOf(diffusion, tau, 1e-9), steps)
    .filter((value) => value.residual < 1e-3 * magnitude(value) && magnitude(value) > 1e-6)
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

/** The eigenvalue of L, from that of (I - tau L)^-1. */
function uninverted(value: RitzValue, tau: number): RitzValue {
  const scale = tau * magnitude(value) ** 2;
  return { real: 1 / tau - value.real / scale, imaginary: value.imaginary / scale, residual: value.residual / scale };
}

/** The rate of a growing mode, or undefined if none is found. */
export function growthRate(diffusion: Diffusion, workspace: Workspace): number | undefined {
  const radius = spectralRadius(workspace, diffusion.size, diffusion.apply);
  const fast = fastGrowth(diffusion, workspace, radius);
  if (fast !== undefined || !diffusion.isSuspect) return fast;
  // Each tau brings out the rates within a decade or so of 1 / tau.
  for (let tau = diffusion.area / (16 * Math.PI); ; tau /= 40) {
    const [rightmost] = eigenvaluesNearZero(diffusion, workspace, 14, tau);
    if (rightmost && rightmost.real - rightmost.residual > 1e-3 / (16 * Math.PI * tau)) return rightmost.real;
    if (!(tau * radius > 2000)) return undefined;
  }
}
