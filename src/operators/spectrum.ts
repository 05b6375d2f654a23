// The right end of a Laplacian's spectrum. The true one ends at 0; an eigenvalue beyond that is a mode that grows.
import { quantile, total } from "../core/arrays.js";
import type { Geometry } from "../geometry/contract.js";
import { magnitude, type RitzValue, ritzValues, spectralRadius } from "../linalg/arnoldi.js";
import { ShiftedSolver } from "../linalg/shifted-solver.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";

/** Above this, the solves for the lowest modes would take longer than the rest of the set-up. */
export const MOST_NODES_FOR_SOLVES = 50_000;
const FILTER_POWER = 8;

/**
 * Growing modes that stand clear of the rest, from products alone: Arnoldi on (I + L / rho)^8, which maps all decaying
 * modes into the unit disc. It finds growth from about rho / 500, where that of a bad stencil lies.
 */
function fastGrowth(laplacian: SparseMatrix, workspace: Workspace): number | undefined {
  const radius = spectralRadius(workspace, laplacian.rows, (out, x) => laplacian.multiply(out, x));
  const values = workspace.borrow((scratch) => {
    const between = scratch.vector(laplacian.rows);
    const filter = (out: Float64Array, x: Float64Array) => {
      for (let k = 0; k < FILTER_POWER; k += 2) {
        laplacian.multiply(between, k === 0 ? x : out, 1 / radius, k === 0 ? x : out, 1);
        laplacian.multiply(out, between, 1 / radius, between, 1);
      }
    };
    return ritzValues(scratch, laplacian.rows, filter, 30);
  });
  const growing = values.find(({ real, residual }) => !(real - residual <= 1 + 1e-6));
  return growing && radius * (magnitude(growing) ** (1 / FILTER_POWER) - 1);
}

/**
 * The eigenvalues nearest to zero, rightmost first: Arnoldi on (I - tau L)^-1, with tau on the scale of the whole shape.
 * Only converged values are given, and equal ones may appear once. There are none if a solve fails.
 */
export function eigenvaluesNearZero(
  laplacian: SparseMatrix,
  area: number,
  workspace: Workspace,
  steps: number,
): RitzValue[] {
  const tau = area / (16 * Math.PI);
  const inverted = workspace.borrow((scratch) => {
    const solver = new ShiftedSolver(scratch, laplacian);
    let hasFailed = false;
    const solve = (out: Float64Array, x: Float64Array) => {
      hasFailed ||= solver.solve(out, x, tau, 1e-9) === undefined;
      if (hasFailed) out.fill(Number.NaN);
    };
    return ritzValues(scratch, laplacian.rows, solve, steps);
  });
  const values = inverted
    .filter((value) => value.residual < 1e-3 * magnitude(value))
    .map((value) => {
      const scale = tau * magnitude(value) ** 2;
      return {
        real: 1 / tau - value.real / scale,
        imaginary: value.imaginary / scale,
        residual: value.residual / scale,
      };
    });
  return values.sort((a, b) => b.real - a.real);
}

/** The rate of a growing mode of the Laplacian, or undefined if none is found. */
export function growthRate(laplacian: SparseMatrix, geometry: Geometry, workspace: Workspace): number | undefined {
  const fast = fastGrowth(laplacian, workspace);
  if (fast !== undefined || geometry.count > MOST_NODES_FOR_SOLVES) return fast;
  // A slowly growing mode takes a freak stencil, which shows as a freak row.
  const { areas } = geometry.intrinsic;
  const norms = areas.map((area, row) => area * laplacian.rowNorm(row));
  if (quantile(norms, 1) < 3 * quantile(norms, 0.5)) return undefined;
  const area = total(areas);
  const [rightmost] = eigenvaluesNearZero(laplacian, area, workspace, 14);
  return rightmost && rightmost.real - rightmost.residual > 1e-3 / area ? rightmost.real : undefined;
}
