// The terms that the rows of a system are sums of, as matrices and as vectors.
import { compile, type Program } from "../expressions/compile.js";
import { coefficientsOf, type LinearTerm } from "../expressions/linear.js";
import { type Scalar, TIME } from "../expressions/scalar.js";
import type { RowSum } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { EvaluationPoints } from "./evaluation-points.js";
import type { FieldGroup } from "./layout.js";
import { productWriter, type TermWriter, writerOf } from "./term-writers.js";

/** An expression that is evaluated at some points, and added from there to rows of the system, from `firstRow` on. */
export interface RowTerm {
  /** Whose equation or condition it is. */
  field: number;
  expression: Scalar;
  points: EvaluationPoints;
  /** From the points to the rows. Without it, each point has its own row. */
  spread?: SparseMatrix;
  firstRow: number;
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
  private readonly writers: { from: number; to: number; write: TermWriter }[];

  constructor(parts: readonly LinearPart[], group: FieldGroup) {
    this.varies = parts.some(({ terms }) => terms.flatMap(coefficientsOf).some(({ varies }) => varies & TIME));
    this.writers = parts.map(({ of, terms }) => {
      const { points, spread, firstRow } = within(group, of);
      const atPoints = this.writerAt(points, terms, group);
      const write = spread ? productWriter(spread, atPoints) : atPoints;
      return { from: firstRow, to: firstRow + (spread?.rows ?? points.count), write };
    });
  }

  /** Works out the coefficients. It must be called before rows are written. */
  update(time: number, fields: readonly Float64Array[] = []): void {
    for (const { run, outs } of this.programs) run(outs, fields, time);
  }

  readonly write = (sum: RowSum, row: number, weight = 1): void => {
    for (const { from, to, write } of this.writers) if (from <= row && row < to) write(sum, row - from, weight);
  };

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

/** Terms on the same points share one program, and so their common subexpressions. */
export function compileTerms(all: readonly RowTerm[], workspace: Workspace): AddTerms {
  const programs = [...new Set(all.map(({ points }) => points))].map((points) => {
    const terms = all.filter((term) => term.points === points);
    const expressions = terms.map(({ expression }) => expression);
    return {
      terms,
      outs: terms.map(() => points.vector(points.count)),
      run: compile(expressions, points, { isHot: true }),
    };
  });
  return (out, fields, time, sign = 1) => {
    for (const { terms, outs, run } of programs) {
      run(outs, fields, time);
      terms.forEach(({ spread, firstRow }, k) => {
        const rows = out.subarray(firstRow, firstRow + (spread?.rows ?? outs[k].length));
        if (spread) spread.multiply(rows, outs[k], sign, rows, 1);
        else workspace.combine(rows, [1, sign], [rows, outs[k]]);
      });
    }
  };
}
