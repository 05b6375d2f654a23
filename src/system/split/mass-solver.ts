// Solves with M + K: the mass matrix, with the constraints in the rows that it lacks.
import { StippleError } from "../../core/errors.js";
import { type DofLocations, dissect } from "../../linalg/solvers/dissection.js";
import { factorsOf } from "../../linalg/solvers/least-squares.js";
import { ShiftedSolver } from "../../linalg/solvers/shifted-solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";

/** Factors with more than this many times the entries of the matrix take longer to apply than the iteration does. */
const MOST_FILL = 3;
/** Of the iteration, relative to the rate. An integral then drifts by at most this share of how much the field changes. */
const TOLERANCE = 1e-9;
/** A correction need be right only to this share of the values that it corrects. */
const ROUNDING = 1e-13;
/** So stiff a system gets incomplete factors, which for a mass matrix are all but exact. */
const STIFFNESS = 100;

export interface MassSolver {
  /** Solves in place. If the solution is a correction to some `values`, it need be right only to their rounding. */
  solve(vector: Float64Array, values?: Float64Array): void;
  /** To be called when the matrix has new values. */
  refresh(): void;
}

function byFactors(workspace: Workspace, matrix: SparseMatrix, locations: DofLocations, isWhole: boolean): MassSolver {
  const factors = factorsOf(workspace, matrix, locations);
  const refresh = () => factors.factor(matrix.values);
  refresh();
  return {
    refresh,
    solve(vector, values) {
      const isNegligible = isWhole && workspace.norm(vector) <= (values ? ROUNDING * workspace.norm(values) : 0);
      if (!isNegligible) factors.solve(vector, vector);
    },
  };
}

/** The solver takes I - A, so A is I less the matrix. It starts from zero, so that no answer depends on an earlier one. */
function byIteration(workspace: Workspace, matrix: SparseMatrix): MassSolver {
  const difference = matrix.withValues(workspace.vector(matrix.values.length));
  const subtract = () => {
    workspace.combine(difference.values, [-1], [matrix.values]);
    for (let row = 0; row < matrix.rows; row++)
      difference.values[matrix.columns.indexOf(row, matrix.rowStart[row])] += 1;
  };
  subtract();
  const solver = new ShiftedSolver(workspace, difference, { isFixed: true });
  const rightSide = workspace.vector(matrix.rows);
  return {
    refresh() {
      subtract();
      solver.refresh();
    },
    solve(vector, values) {
      workspace.halo.exchange(vector);
      const size = workspace.measure(rightSide, [1], [vector]);
      const tolerance = Math.max(TOLERANCE, values ? (ROUNDING * workspace.norm(values)) / size : 0);
      if (
        !(size > 0 && tolerance < 1) ||
        solver.solve(vector.fill(0), rightSide, 1, tolerance, { stiffness: STIFFNESS }) !== undefined
      )
        return;
      throw new StippleError("SOLVER_FAILED", "the solve with the mass matrix did not converge", {
        remedy: "Give the operator a lower order, or use more even nodes.",
      });
    },
  };
}

/** A weak form's own mass matrix `isNearIdentity`, and can be iterated on. That is the only way over several ranks. */
export function massSolverFor(
  workspace: Workspace,
  matrix: SparseMatrix,
  locations: DofLocations,
  { isNearIdentity }: { isNearIdentity: boolean },
): MassSolver {
  const isIterated =
    isNearIdentity && (workspace.halo.share || dissect(matrix, locations).entries > MOST_FILL * matrix.values.length);
  return isIterated ? byIteration(workspace, matrix) : byFactors(workspace, matrix, locations, isNearIdentity);
}
