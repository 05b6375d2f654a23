// Sparse least-squares problems, as oversampled operators make them.
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import { assemble, transpose } from "../assemble.js";
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import { type DofLocations, dissect } from "./dissection.js";
import { MOST_ENTRIES } from "./shifted-solver.js";
import { SparseLu } from "./sparse-lu.js";

/** The factors of a square matrix, for systems that have no iterative alternative. */
export function factorsOf(workspace: Workspace, matrix: SparseMatrix, locations: DofLocations): SparseLu {
  const dissection = dissect(matrix, locations);
  if (dissection.entries <= MOST_ENTRIES) return new SparseLu(workspace, matrix, dissection);
  const reason = `this system needs a direct solver, whose factors would take ${short(8e-9 * dissection.entries, 2)} GB`;
  throw new StippleError("OUT_OF_MEMORY", reason, {
    remedy: "Use fewer nodes, a lower order, or the operator rbf-fd.",
  });
}

/** Added to the diagonal of the normal equations, relatively, so that columns which hardly matter cannot break them. */
const REGULARISATION = 1e-14;
/**
 * The preconditioner is exact but for rounding and the regularisation, so this limit only ends an iteration that
 * stalls.
 */
const MOST_STEPS = 200;

/**
 * Factors A^T A once, and returns a function that sets x to the minimiser of |A x - b|. Both must be a workspace's
 * arrays, x of A's width and b of its rows. `locations` tells where the unknowns of x lie.
 * The method is conjugate gradients, preconditioned with those factors. The residual is always taken with A itself,
 * which wins back the digits that the normal equations lose.
 */
export function leastSquaresSolver(
  workspace: Workspace,
  matrix: SparseMatrix,
  locations: DofLocations,
  regularisation = REGULARISATION,
): (x: Float64Array, b: Float64Array) => void {
  const { rows, width, rowStart, columns, values } = matrix;
  const adjoint = transpose(workspace, matrix);
  const normal = assemble(workspace, width, width, (sum, column) => {
    for (let j = adjoint.rowStart[column]; j < adjoint.rowStart[column + 1]; j++) {
      const [row, weight] = [adjoint.columns[j], adjoint.values[j]];
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum.add(columns[k], weight * values[k]);
      sum.add(column, regularisation * weight * weight);
    }
  });
  const factors = factorsOf(workspace, normal, locations);
  factors.factor(normal.values);
  const [residual, product] = workspace.vectors(2, rows);
  const [gradient, smoothed, direction] = workspace.vectors(3, width);
  return (x, b) => {
    x.fill(0);
    residual.set(b);
    for (let step = 0, before = Infinity; step < MOST_STEPS; step++) {
      adjoint.multiply(gradient, residual);
      factors.solve(smoothed, gradient);
      const energy = workspace.dot(gradient, smoothed);
      // This energy is about the square of what further steps could take off the residual.
      if (!(energy > Math.max(1e-10 * workspace.norm(residual), 1e-15 * workspace.norm(b)) ** 2)) return;
      workspace.combine(direction, [1, energy / before], [smoothed, direction]);
      matrix.multiply(product, direction);
      const length = workspace.dot(gradient, direction) / workspace.dot(product, product);
      workspace.combine(x, [1, length], [x, direction]);
      workspace.combine(residual, [1, -length], [residual, product]);
      before = energy;
    }
  };
}
