// The terms that the rows of a system are sums of, as matrices and as vectors.
import { compile, evaluate, type Program } from "../expressions/compile.js";
import { coefficientsOf, type LinearTerm } from "../expressions/linear.js";
import { data, FIELDS, ONE, type Scalar, TIME } from "../expressions/scalar.js";
import { addRow, type RowSum } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { ModelEquations } from "../model/contract.js";
import type { Integrand } from "../operators/elements/space.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { EvaluationPoints } from "./evaluation-points.js";
import type { FieldGroup, Layout } from "./layout.js";
import { productWriter, type TermWriter, writerOf } from "./term-writers.js";
import { BilinearForm, TestFunctions } from "./weak/test-functions.js";

/** An expression that is evaluated at some points, and added from there to rows of the system, from `firstRow` on. */
export interface RowTerm {
  /** Whose equation or condition it is. */
  field: number;
  expression: Scalar;
  points: EvaluationPoints;
  /** From the points to the rows. Without it, each point has its own row. */
  spread?: SparseMatrix | TestFunctions;
  firstRow: number;
}

/** M du/dt = (sum of equations, reactions and inflows), and (sum of constraints) = 0. */
export interface Rows {
  count: number;
  /** M: for each field that is not steady, its value, spread like its equation. */
  masses: RowTerm[];
  /** The fields for which that is more than a choice of rows. */
  withMass: number[];
  equations: RowTerm[];
  /** Terms at the nodes that are spread by M, and so are rates as they stand. */
  reactions: RowTerm[];
  inflows: RowTerm[];
  /** Conditions, ghosts, and the equations of steady fields. */
  constraints: RowTerm[];
  /** If there are more rows than unknowns: how much each weighs in the least-squares fit. */
  fitWeights?: Float64Array;
}

/** A model on its nodes. */
export interface RowContext {
  model: ModelEquations;
  layout: Layout;
  points: EvaluationPoints;
  discretization: Discretization;
}

/** Some of the terms of a row term's expression, which are linear in the fields. */
export interface LinearPart {
  of: RowTerm;
  terms: readonly LinearTerm[];
}

/** A row term among the rows of one group, which are counted like its vector. */
export function within(group: FieldGroup, term: RowTerm): RowTerm {
  return { ...term, firstRow: term.firstRow - group.layout.spaces[term.field].offset + group.offsetOf(term.field) };
}

/** The matrix of some linear parts, with the rows and columns of one group. It is written a row at a time. */
export class LinearRows {
  /** Whether the coefficients depend on the time, or on the fields. */
  readonly varies: boolean;
  private readonly programs: { run: Program; outs: Float64Array[] }[] = [];
  private readonly writers: { from: number; to: number; write: TermWriter }[] = [];
  /** Of the terms in the cells of a weak form, by their equation and their field. */
  private readonly forms = new Map<string, BilinearForm>();
  private isAssembled = false;

  constructor(parts: readonly LinearPart[], group: FieldGroup) {
    this.varies = parts.some(({ terms }) => terms.flatMap(coefficientsOf).some(({ varies }) => varies & TIME));
    for (const { of, terms } of parts) {
      const term = within(group, of);
      const { points, spread, firstRow } = term;
      if (spread instanceof TestFunctions) this.includeWeak(term, spread, terms, group);
      else {
        const atPoints = this.writerAt(points, terms, group);
        const write = spread ? productWriter(spread, atPoints) : atPoints;
        this.writers.push({ from: firstRow, to: firstRow + (spread?.rows ?? points.count), write });
      }
    }
  }

  /** Works out the coefficients. It must be called before rows are written. */
  update(time: number, fields: readonly Float64Array[] = []): void {
    for (const { run, outs } of this.programs) run(outs, fields, time);
    if (this.varies || !this.isAssembled) for (const form of this.forms.values()) form.assemble();
    this.isAssembled = true;
  }

  readonly write = (sum: RowSum, row: number, weight = 1): void => {
    for (const { from, to, write } of this.writers) if (from <= row && row < to) write(sum, row - from, weight);
  };

  private includeWeak(
    { field, points, firstRow }: RowTerm,
    test: TestFunctions,
    terms: readonly LinearTerm[],
    group: FieldGroup,
  ) {
    const outs = terms.map(() => points.vector(points.count));
    const coefficients = terms.map((term) => coefficientsOf(term)[0] ?? ONE);
    this.programs.push({ run: compile(coefficients, points), outs });
    for (const [k, term] of terms.entries()) {
      const key = `${field} ${term.field}`;
      if (!this.forms.has(key)) {
        const form = new BilinearForm(test.space);
        const offset = group.offsetOf(term.field);
        const write: TermWriter = (sum, row, weight) =>
          test.scales[row] !== 0 && addRow(sum, form.matrix, row, weight * test.scales[row], offset);
        this.forms.set(key, form);
        this.writers.push({ from: firstRow, to: firstRow + test.rows, write });
      }
      this.forms.get(key)?.include(test, term, outs[k]);
    }
  }

  private writerAt(points: EvaluationPoints, terms: readonly LinearTerm[], group: FieldGroup): TermWriter {
    const coefficients = terms.flatMap(coefficientsOf);
    const outs = coefficients.map(() => points.vector(points.count));
    this.programs.push({ run: compile(coefficients, points), outs });
    const valuesOf = (coefficient: Scalar) => outs[coefficients.indexOf(coefficient)];
    const writers = terms.map(({ steps, field }) => writerOf(steps, points, group.offsetOf(field), valuesOf));
    return (sum, point, weight) => {
      for (const writer of writers) writer(sum, point, weight);
    };
  }
}

/** Adds `sign` times some row terms to a vector of all rows. */
export type AddTerms = (out: Float64Array, fields: readonly Float64Array[], time: number, sign?: number) => void;

/** A term in the cells that never changes becomes its integrals, at points that are the rows. */
function integratedOnce(term: RowTerm, workspace: Workspace): RowTerm {
  const { expression, points, spread } = term;
  if (!(spread instanceof TestFunctions) || expression.varies & (TIME | FIELDS)) return term;
  const integrals = workspace.vector(spread.rows);
  spread.add(integrals, evaluate(expression, points), 1);
  const load: EvaluationPoints["load"] = (out, values) => out.set(values);
  return {
    ...term,
    expression: data(() => integrals),
    points: { ...points, count: spread.rows, load },
    spread: undefined,
  };
}

/** The terms in the cells, with the arrays of their values, by the first row of their equation. */
function byEquation(terms: readonly RowTerm[], outs: readonly Float64Array[]) {
  const equations = new Map<number, { test: TestFunctions; integrands: Integrand[] }>();
  for (const [k, { spread, firstRow }] of terms.entries()) {
    if (!(spread instanceof TestFunctions)) continue;
    if (!equations.has(firstRow)) equations.set(firstRow, { test: spread, integrands: [] });
    equations.get(firstRow)?.integrands.push({ test: spread.derivative, integrand: outs[k] });
  }
  return equations;
}

/** Terms on the same points share one program, and so their common subexpressions. */
export function compileTerms(given: readonly RowTerm[], workspace: Workspace): AddTerms {
  const all = given.map((term) => integratedOnce(term, workspace));
  const programs = [...new Set(all.map(({ points }) => points))].map((points) => {
    const terms = all.filter((term) => term.points === points);
    const expressions = terms.map(({ expression }) => expression);
    const outs = terms.map(() => points.vector(points.count));
    return {
      terms,
      outs,
      inCells: byEquation(terms, outs),
      run: compile(expressions, points, { isHot: true }),
    };
  });
  return (out, fields, time, sign = 1) => {
    for (const { terms, outs, inCells, run } of programs) {
      run(outs, fields, time);
      for (const [firstRow, { test, integrands }] of inCells)
        test.addSum(out.subarray(firstRow, firstRow + test.rows), integrands, sign);
      terms.forEach(({ spread, firstRow }, k) => {
        if (spread instanceof TestFunctions) return;
        const rows = out.subarray(firstRow, firstRow + (spread?.rows ?? outs[k].length));
        if (spread) spread.multiply(rows, outs[k], sign, rows, 1);
        else workspace.combine(rows, [1, sign], [rows, outs[k]]);
      });
    }
  };
}
