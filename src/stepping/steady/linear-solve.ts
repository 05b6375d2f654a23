// The linear solver for a step of Newton's method.
import { bandAndCoreSolver } from "../../linalg/solvers/band-and-core.js";
import { leastSquaresSolver } from "../../linalg/solvers/least-squares.js";
import { MatrixSolver } from "../../linalg/solvers/matrix-solver.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { Layout } from "../../system/layout.js";
import type { ScaledSystem } from "./scaled-system.js";

/** Of a solve's residual, and of Newton's last step: well below any operator's error, and above rounding. */
export const TOLERANCE = 1e-10;
/** A steady problem is like a very long implicit step. So stiff a one makes the solver take its strongest preconditioner. */
const STIFFNESS = 1e4;

/** Solves J step = residual, and returns whether that worked. */
export type Solve = (step: Float64Array, residual: Float64Array) => boolean;

/** The fields that are `floating` are fixed only up to a constant. */
export function solverFor(
  { jacobian, isLeastSquares }: ScaledSystem,
  layout: Layout,
  floating: readonly number[],
  workspace: Workspace,
): Solve {
  const locations = layout.whole.locations();
  const { multipliers } = layout.spaces[0].dofs;
  if (isLeastSquares) {
    const fit = leastSquaresSolver(workspace, jacobian, locations);
    return (step, residual) => {
      fit(step, residual);
      return true;
    };
  }
  if (multipliers?.regions && layout.names.length === 1) {
    const iterate = bandAndCoreSolver(workspace, jacobian, multipliers.regions, locations);
    return (step, residual) => iterate(step, residual, TOLERANCE);
  }
  const ranges = floating
    .map((field) => layout.spaces[field])
    .map(({ offset, nodes }) => ({ from: offset, to: offset + nodes }));
  const isAwkward = layout.names.length > 1 || floating.length > 0 || multipliers !== undefined;
  const solver = new MatrixSolver(workspace, jacobian, { locations, isAwkward, floating: ranges });
  return (step, residual) => solver.solve(step, residual, TOLERANCE, { stiffness: STIFFNESS });
}
