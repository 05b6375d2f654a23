// Rows of the system as rows of matrices, and as vectors.
import { compile, type Program } from "../expressions/compile.js";
import { coefficientsOf, type LinearTerm, type Step } from "../expressions/linear.js";
import { type Scalar, TIME } from "../expressions/scalar.js";
import { addRow, RowSum } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { EvaluationPoints } from "./evaluation-points.js";
import type { RowTerm } from "./rows.js";

/** Some linear terms of a part. */
export interface Piece {
  part: RowTerm;
  terms: readonly LinearTerm[];
}

/** Adds `weight` times the row of a term at `node`. */
type TermWriter = (sum: RowSum, node: number, weight: number) => void;

function derivativeWriter({ rowStart, columns, values }: SparseMatrix, inner: TermWriter): TermWriter {
  return (sum, node, weight) => {
    for (let j = rowStart[node]; j < rowStart[node + 1]; j++) inner(sum, columns[j], weight * values[j]);
  };
}

/** div(k grad u)_i = sum_j L_ij (k_i + k_j) / 2 (u_j - u_i), as in Operators.diffuse. */
function diffusionWriter({ rowStart, columns, values }: SparseMatrix, k: Float64Array, inner: TermWriter): TermWriter {
  return (sum, node, weight) => {
    let outflow = 0;
    for (let j = rowStart[node]; j < rowStart[node + 1]; j++) {
      const conductance = (weight * values[j] * (k[node] + k[columns[j]])) / 2;
      inner(sum, columns[j], conductance);
      outflow += conductance;
    }
    inner(sum, node, -outflow);
  };
}

/** The writer of one step that is applied to what `inner` writes. */
function stepWriter(
  step: Step,
  inner: TermWriter,
  sites: EvaluationPoints,
  valuesOf: (coefficient: Scalar) => Float64Array,
): TermWriter {
  if (step.kind === "derivative") return derivativeWriter(sites.matrix(step.derivative), inner);
  const k = valuesOf(step.coefficient);
  if (step.kind === "diffusion") return diffusionWriter(sites.matrix("lap"), k, inner);
  return (sum, node, weight) => inner(sum, node, weight * k[node]);
}

/** `outer` applied to `inner`. The outer row is summed first, so that `inner` is asked once for each of its columns. */
function gatheringWriter(outer: TermWriter, inner: TermWriter, count: number): TermWriter {
  const row = new RowSum(count);
  return (sum, node, weight) => {
    outer(row, node, weight);
    for (let k = 0; k < row.count; k++) inner(sum, row.columns[k], row.values[row.columns[k]]);
    row.clear();
  };
}

/** Expands a term's row by following its steps inwards, so products of matrices are never formed on their own. */
function writerOf(
  steps: readonly Step[],
  sites: EvaluationPoints,
  offset: number,
  valuesOf: (coefficient: Scalar) => Float64Array,
): TermWriter {
  // Through m matrices there are (stencil size)^m paths, so from the third on the row so far is gathered.
  const matrices = steps.flatMap(({ kind }, k) => (kind === "scale" ? [] : k));
  if (matrices.length > 2 && sites.isNodal) {
    const split = matrices[matrices.length - 1];
    const outer = writerOf(steps.slice(0, split), sites, 0, valuesOf);
    return gatheringWriter(outer, writerOf(steps.slice(split), sites, offset, valuesOf), sites.count);
  }
  const last = steps.at(-1);
  const matrix =
    last?.kind === "derivative" ? sites.matrix(last.derivative) : sites.isNodal ? undefined : sites.matrix("value");
  const innermost: TermWriter = matrix
    ? (sum, site, weight) => addRow(sum, matrix, site, weight, offset)
    : (sum, node, weight) => sum.add(offset + node, weight);
  return (last?.kind === "derivative" ? steps.slice(0, -1) : steps).reduceRight(
    (inner, step) => stepWriter(step, inner, sites, valuesOf),
    innermost,
  );
}

/** The rows of some pieces. Rows and columns are counted from those of the field `first`, and each field has `size`. */
export class TermRows {
  /** Whether the coefficients depend on the time, or on the fields. */
  readonly varies: boolean;
  private readonly programs: { run: Program; outs: Float64Array[] }[] = [];
  private readonly writers: { from: number; to: number; write: TermWriter }[];

  constructor(pieces: readonly Piece[], size: number, first = 0, firstRow = 0) {
    this.varies = pieces.some(({ terms }) => terms.flatMap(coefficientsOf).some(({ varies }) => varies & TIME));
    this.writers = pieces.map(({ part: { sites, spread, firstRow: own }, terms }) => {
      const coefficients = terms.flatMap(coefficientsOf);
      const outs = coefficients.map(() => sites.vector(sites.count));
      this.programs.push({ run: compile(coefficients, sites), outs });
      const each = terms.map((term) =>
        writerOf(term.steps, sites, (term.field - first) * size, (c) => outs[coefficients.indexOf(c)]),
      );
      const atSite: TermWriter = (sum, site, weight) => {
        for (const writer of each) writer(sum, site, weight);
      };
      const from = own - firstRow;
      return {
        from,
        to: from + (spread?.rows ?? sites.count),
        write: spread ? derivativeWriter(spread, atSite) : atSite,
      };
    });
  }

  /** Works out the coefficients. It must be called before rows are written. */
  update(time: number, fields: readonly Float64Array[] = []): void {
    for (const { run, outs } of this.programs) run(outs, fields, time);
  }

  readonly write = (sum: RowSum, row: number, weight = 1): void => {
    for (const { from, to, write } of this.writers) if (from <= row && row < to) write(sum, row - from, weight);
  };
}

/** Adds `sign` times some parts to a vector of all rows. */
export type AddParts = (out: Float64Array, fields: readonly Float64Array[], time: number, sign?: number) => void;

/** Rows on the same sites share one program, and so their common terms. */
export function compileParts(parts: readonly RowTerm[], workspace: Workspace): AddParts {
  const groups = [...new Set(parts.map(({ sites }) => sites))].map((sites) => {
    const own = parts.filter((part) => part.sites === sites);
    return {
      own,
      outs: own.map(() => sites.vector(sites.count)),
      run: compile(
        own.map(({ expression }) => expression),
        sites,
      ),
    };
  });
  return (out, fields, time, sign = 1) => {
    for (const { own, outs, run } of groups) {
      run(outs, fields, time);
      own.forEach(({ spread, firstRow }, k) => {
        const rows = out.subarray(firstRow, firstRow + (spread?.rows ?? outs[k].length));
        if (spread) spread.multiply(rows, outs[k], sign, rows, 1);
        else workspace.combine(rows, [1, sign], [rows, outs[k]]);
      });
    }
  };
}
