// Solves J x = b for a matrix that is given whole, as a Jacobian is, with the methods of the solver for implicit steps.
//
// J may ignore a constant in some ranges of its unknowns. Then J x = b - sum(share_k w_k) is solved, where w_k spreads evenly over
// range k what b leaves over there. The first unknown of each range is pinned by a spring, which makes J regular; and the shares are
// those at which no spring is stretched. A weak anchor on every row would do the same, but lose most digits.
import { Matrix, solve } from "ml-matrix";
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import { ShiftedSolver, type SolveHints, type SolverOptions } from "./shifted-solver.js";

/** How the response to each w_k is solved for. It is the same whoever asks first, so that no answer depends on an earlier solve. */
const RESPONSE = { tolerance: 1e-10, stiffness: 1e4 };

export interface MatrixOptions extends Pick<SolverOptions, "locations" | "isAwkward" | "isFixed"> {
  /** The ranges [from, to) in which J ignores a constant. */
  floating?: readonly { from: number; to: number }[];
}

/** That solver takes I + offset - shift A. With no shift, and J - I as the offset, this is J. */
export class MatrixSolver {
  private readonly offset: Float64Array;
  private readonly solver: ShiftedSolver;
  private readonly floating: NonNullable<MatrixOptions["floating"]>;
  private readonly responses: Float64Array[];
  private readonly load: Float64Array;
  private hasResponses = false;

  /** J must store its diagonal. */
  constructor(
    private readonly workspace: Workspace,
    private readonly matrix: SparseMatrix,
    { floating = [], ...options }: MatrixOptions,
  ) {
    this.floating = floating;
    this.responses = floating.map(() => workspace.vector(matrix.rows));
    this.offset = workspace.vector(matrix.values.length);
    this.findOffset();
    this.solver = new ShiftedSolver(workspace, matrix, { ...options, offset: this.offset, isOneOff: true });
    this.load = workspace.vector(floating.length > 0 ? matrix.rows : 0);
  }

  /** To be called when J has new values. */
  refresh(): void {
    this.findOffset();
    this.solver.refresh();
    this.hasResponses = false;
  }

  /** Improves the guess in `x`, and returns whether that converged. Without a shift, only the hints can tell the stiffness. */
  solve(x: Float64Array, b: Float64Array, tolerance: number, hints: SolveHints & { stiffness: number }): boolean {
    if (this.solver.solve(x, b, 0, tolerance, hints) === undefined) return false;
    return this.floating.length === 0 || this.releasePins(x);
  }

  private releasePins(x: Float64Array): boolean {
    const { floating, responses } = this;
    this.hasResponses ||= floating.every((range, k) => this.findResponse(responses[k], range));
    if (!this.hasResponses) return false;
    const stretches = new Matrix(floating.map(({ from }) => responses.map((response) => response[from])));
    const shares = solve(stretches, Matrix.columnVector(floating.map(({ from }) => x[from])), true).to1DArray();
    for (const [k, share] of shares.entries()) this.workspace.combine(x, [1, -share], [x, responses[k]]);
    return true;
  }

  private findResponse(response: Float64Array, { from, to }: { from: number; to: number }): boolean {
    this.load.fill(0);
    for (let row = from; row < to; row++) this.load[row] = this.matrix.rowNorm(row);
    return this.solver.solve(response.fill(0), this.load, 0, RESPONSE.tolerance, RESPONSE) !== undefined;
  }

  private findOffset(): void {
    const { rows, rowStart, columns, values } = this.matrix;
    const diagonalOf = (row: number) => columns.indexOf(row, rowStart[row]);
    this.offset.set(values);
    for (let row = 0; row < rows; row++) this.offset[diagonalOf(row)] -= 1;
    for (const { from } of this.floating)
      this.offset[diagonalOf(from)] += (Math.sign(values[diagonalOf(from)]) || 1) * (this.matrix.rowNorm(from) || 1);
  }
}
