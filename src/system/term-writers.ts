// The rows of a linear term's matrix, one at a time.
import type { Step } from "../expressions/linear.js";
import type { Scalar } from "../expressions/scalar.js";
import { addRow, RowSum } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { EvaluationPoints } from "./evaluation-points.js";

/** Adds `weight` times the row of a term at `node`. */
export type TermWriter = (sum: RowSum, node: number, weight: number) => void;

/** A matrix applied to what `inner` writes. */
export function productWriter({ rowStart, columns, values }: SparseMatrix, inner: TermWriter): TermWriter {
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
  points: EvaluationPoints,
  valuesOf: (coefficient: Scalar) => Float64Array,
): TermWriter {
  if (step.kind === "derivative") return productWriter(points.matrix(step.derivative), inner);
  const k = valuesOf(step.coefficient);
  if (step.kind === "diffusion") return diffusionWriter(points.matrix("lap"), k, inner);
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
export function writerOf(
  steps: readonly Step[],
  points: EvaluationPoints,
  offset: number,
  valuesOf: (coefficient: Scalar) => Float64Array,
): TermWriter {
  // Through m matrices there are (stencil size)^m paths, so from the third on the row so far is gathered.
  const matrices = steps.flatMap(({ kind }, k) => (kind === "scale" ? [] : k));
  if (matrices.length > 2 && points.isNodal) {
    const split = matrices[matrices.length - 1];
    const outer = writerOf(steps.slice(0, split), points, 0, valuesOf);
    return gatheringWriter(outer, writerOf(steps.slice(split), points, offset, valuesOf), points.count);
  }
  const last = steps.at(-1);
  const matrix =
    last?.kind === "derivative" ? points.matrix(last.derivative) : points.isNodal ? undefined : points.matrix("value");
  const innermost: TermWriter = matrix
    ? (sum, point, weight) => addRow(sum, matrix, point, weight, offset)
    : (sum, node, weight) => sum.add(offset + node, weight);
  return (last?.kind === "derivative" ? steps.slice(0, -1) : steps).reduceRight(
    (inner, step) => stepWriter(step, inner, points, valuesOf),
    innermost,
  );
}
