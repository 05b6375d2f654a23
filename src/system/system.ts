// The one discrete system of a problem: M du/dt = F(u, t), where M has empty rows for constraints. A steady problem is F = 0.
// Newton's method takes its residual and Jacobian from here. Integrators and eigenvalues take the same rows, through split/
// and implicit/.
import { lazy } from "../core/arrays.js";
import { linearise } from "../expressions/linearise.js";
import { reachable } from "../expressions/traverse.js";
import { assemble, RowSum, refill } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { fittedRows } from "./fitted-rows.js";
import { squareRows } from "./rows.js";
import { compileTerms, LinearRows, type RowContext, type Rows, type RowTerm } from "./terms.js";
import { weakRows } from "./weak/rows.js";

export class PdeSystem {
  readonly rows: Rows;
  /** The terms of the rows that have a mass. */
  readonly rateTerms: RowTerm[];
  private readonly terms: RowTerm[];
  private readonly addTerms = lazy(() => compileTerms(this.terms, this.context.discretization.workspace));
  private readonly slopes = lazy(() => {
    const parts = this.terms.map((term) => ({ of: term, terms: linearise(term.expression) }));
    return new LinearRows(parts, this.context.layout.whole);
  });
  private matrix?: SparseMatrix;

  /** It is made for the time `start` and those after it; or, if it `isSteady`, for that time alone. */
  constructor(
    readonly context: RowContext,
    readonly start: number,
    { isSteady = false } = {},
  ) {
    const { space, dofs } = context.discretization.operators;
    if (space) this.rows = weakRows(context, space);
    else
      this.rows = isSteady && dofs.pointWeights ? fittedRows(context, dofs.pointWeights) : squareRows(context, start);
    const { equations, reactions, inflows, constraints } = this.rows;
    this.rateTerms = [...equations, ...reactions, ...inflows];
    this.terms = [...this.rateTerms, ...constraints];
  }

  /** Whether F is its Jacobian times u, plus what is given. */
  get isLinear(): boolean {
    const expressions = this.terms.map(({ expression }) => expression);
    return !this.slopes().varies && !reachable(expressions).some(({ op }) => op === "integral");
  }

  /** out = F(u, t), without what stabilizers and code add. */
  residual(out: Float64Array, state: Float64Array, time: number): void {
    this.addTerms()(out.fill(0), this.context.layout.list(state), time);
  }

  /** dF/du, by the chain rule, with integrals held fixed. Every call returns the same matrix, with new values. */
  jacobian(state: Float64Array, time: number): SparseMatrix {
    const { layout, discretization } = this.context;
    const slopes = this.slopes();
    slopes.update(time, layout.list(state));
    if (this.matrix) refill(this.matrix, new RowSum(layout.size), slopes.write);
    this.matrix ??= assemble(
      discretization.workspace,
      this.rows.count,
      layout.size,
      slopes.write,
      !this.rows.fitWeights,
    );
    return this.matrix;
  }
}
