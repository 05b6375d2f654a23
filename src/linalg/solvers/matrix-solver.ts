// Solves J x = b for a matrix that is given whole, as a Jacobian is, with the methods of the solver for implicit steps.
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import { ShiftedSolver, type SolveHints, type SolverOptions } from "./shifted-solver.js";

/** That solver takes I + offset - shift A. With no shift, and J - I as the offset, this is J. */
export class MatrixSolver {
  private readonly offset: Float64Array;
  private readonly solver: ShiftedSolver;

  /** J must store its diagonal. `diagonal` gives what is to be added to that, by row. */
  constructor(
    workspace: Workspace,
    private readonly matrix: SparseMatrix,
    options: Pick<SolverOptions, "locations" | "isAwkward" | "isFixed">,
    private readonly diagonal = (_row: number) => 0,
  ) {
    this.offset = workspace.vector(matrix.values.length);
    this.findOffset();
    this.solver = new ShiftedSolver(workspace, matrix, { ...options, offset: this.offset, isOneOff: true });
  }

  /** To be called when J has new values. */
  refresh(): void {
    this.findOffset();
    this.solver.refresh();
  }

  /** Improves the guess in `x`, and returns whether that converged. Without a shift, only the hints can tell the stiffness. */
  solve(x: Float64Array, b: Float64Array, tolerance: number, hints: SolveHints & { stiffness: number }): boolean {
    return this.solver.solve(x, b, 0, tolerance, hints) !== undefined;
  }

  private findOffset(): void {
    const { rows, rowStart, columns, values } = this.matrix;
    this.offset.set(values);
    for (let row = 0; row < rows; row++) this.offset[columns.indexOf(row, rowStart[row])] += this.diagonal(row) - 1;
  }
}
