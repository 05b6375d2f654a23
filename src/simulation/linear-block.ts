import { compile, type Host } from "../expressions/compile.js";
import { coefficientsOf, type LinearTerm } from "../expressions/linear.js";
import { ONE, type Scalar, SPACE, TIME } from "../expressions/scalar.js";
import { assemble, RowSum, type RowWriter, refill } from "../linalg/assemble.js";
import { ShiftedSolver } from "../linalg/shifted-solver.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Discretization } from "../stabilizers/contract.js";

/** The linear terms of the fields `first` to `last`, which use no others, as factor * matrix. */
export class LinearBlock {
  private readonly matrix: SparseMatrix;
  private factor = 1;
  /** Brings the factor or the matrix to a time. Absent if they do not change. */
  private update?: (time: number) => void;
  private time: number;
  private solver?: ShiftedSolver;

  constructor(
    readonly first: number,
    readonly last: number,
    /** For each field of the block, its terms. */
    private readonly terms: readonly (readonly LinearTerm[])[],
    private readonly discretization: Discretization,
    private readonly host: Host,
    start: number,
  ) {
    this.time = start;
    this.matrix = this.borrowedMatrix() ?? this.assembledMatrix();
    if (
      !terms
        .flat()
        .flatMap(coefficientsOf)
        .some(({ varies }) => varies & TIME)
    )
      this.update = undefined;
  }

  /** out = A(time) x + keep * out. */
  apply(out: Float64Array, x: Float64Array, time: number, keep: number): void {
    this.moveTo(time);
    this.matrix.multiply(out, x, this.factor, out, keep);
  }

  /** Solves x - shift A(time) x = b, as ShiftedSolver does. */
  solve(x: Float64Array, b: Float64Array, shift: number, time: number, tolerance: number): number | undefined {
    this.moveTo(time);
    // Threads would split a coupled block between its fields, and the preconditioner would lose the coupling.
    this.solver ??= new ShiftedSolver(
      this.discretization.workspace,
      this.matrix,
      this.first < this.last ? 1 : undefined,
    );
    return this.solver.solve(x, b, shift * this.factor, tolerance);
  }

  private moveTo(time: number): void {
    if (time !== this.time) this.update?.(time);
    this.time = time;
  }

  /** The common nu*lap(u) needs no matrix of its own, so fields share the operator's and it stays in the cache. */
  private borrowedMatrix(): SparseMatrix | undefined {
    const [term, ...others] = this.terms.flat();
    const [coefficient = ONE, ...inner] = coefficientsOf(term);
    const step = term.steps.at(-1);
    const isPlain =
      others.length === 0 && inner.length === 0 && !(coefficient.varies & SPACE) && this.first === this.last;
    if (!isPlain || step?.kind !== "derivative" || term.steps.slice(0, -1).some(({ kind }) => kind !== "scale")) return;
    const value = [this.host.vector(this.host.count)];
    const program = compile([coefficient], this.host);
    this.update = (time) => {
      program(value, [], time);
      this.factor = value[0][0];
    };
    this.update(this.time);
    return this.discretization.operators.matrix(step.derivative);
  }

  private assembledMatrix(): SparseMatrix {
    const { host, terms } = this;
    const coefficients = terms.flat().flatMap(coefficientsOf);
    const arrays = coefficients.map(() => host.vector(host.count));
    const program = compile(coefficients, host);
    const writers = terms.map((own) => own.map((term) => this.writerOf(term, (c) => arrays[coefficients.indexOf(c)])));
    const write: RowWriter = (sum, row) => {
      for (const writer of writers[Math.floor(row / host.count)]) writer(sum, row % host.count, 1);
    };
    const size = terms.length * host.count;
    program(arrays, [], this.time);
    const matrix = assemble(this.discretization.workspace, size, size, write);
    const sum = new RowSum(size);
    this.update = (time) => {
      program(arrays, [], time);
      refill(matrix, sum, write);
      this.solver?.refresh();
    };
    return matrix;
  }

  /** Expands a term's row by following its steps inwards, so products of matrices are never formed on their own. */
  private writerOf({ field, steps }: LinearTerm, valuesOf: (coefficient: Scalar) => Float64Array): TermWriter {
    const { operators } = this.discretization;
    const offset = (field - this.first) * this.host.count;
    const innermost: TermWriter = (sum, node, weight) => sum.add(offset + node, weight);
    return steps.reduceRight((inner, step) => {
      if (step.kind === "derivative") return derivativeWriter(operators.matrix(step.derivative), inner);
      const k = valuesOf(step.coefficient);
      if (step.kind === "diffusion") return diffusionWriter(operators.matrix("lap"), k, inner);
      return (sum, node, weight) => inner(sum, node, weight * k[node]);
    }, innermost);
  }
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

/** Groups the terms of all fields into the smallest blocks of consecutive fields that do not use each other. */
export function linearBlocks(
  terms: readonly LinearTerm[][],
  discretization: Discretization,
  host: Host,
  start: number,
) {
  const spans = terms.flatMap((own, row) => own.map(({ field }) => [Math.min(row, field), Math.max(row, field)]));
  const blocks: LinearBlock[] = [];
  for (let first = 0, last = 0; last < terms.length; last++) {
    if (spans.some(([low, high]) => low <= last && last < high)) continue;
    const own = terms.slice(first, last + 1);
    if (own.flat().length > 0) blocks.push(new LinearBlock(first, last, own, discretization, host, start));
    first = last + 1;
  }
  return blocks;
}
