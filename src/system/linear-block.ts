import { lazy } from "../core/arrays.js";
import { compile } from "../expressions/compile.js";
import { coefficientsOf } from "../expressions/linear.js";
import { ONE, SPACE, TIME } from "../expressions/scalar.js";
import type { Shortcuts } from "../integrators/contract.js";
import { assemble, RowSum, type RowWriter, refill } from "../linalg/assemble.js";
import { ShiftedSolver, type SolverOptions } from "../linalg/solvers/shifted-solver.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Constraints } from "./constraints.js";
import type { Layout, Span } from "./layout.js";
import { type Piece, TermRows } from "./terms.js";

export interface BlockContext {
  layout: Layout;
  workspace: Workspace;
  start: number;
}

/** Linear terms of the fields `first` to `last`, which use no others, as factor * matrix. */
export class LinearBlock implements Span {
  readonly first: number;
  readonly last: number;
  private readonly matrix: SparseMatrix;
  private factor = 1;
  /** Brings the factor or the matrix to a time. Absent if nothing changes. */
  private update?: (time: number) => void;
  private time: number;
  private solver?: ShiftedSolver;
  /** M + K - I, in the matrix's pattern. */
  private offset?: SparseMatrix;
  private readonly known = lazy(() => this.context.workspace.vector(this.matrix.rows));

  /** Without a closure, M is the identity and K is zero. */
  constructor(
    span: Span,
    private readonly pieces: readonly Piece[],
    private readonly context: BlockContext,
    private readonly closure?: Constraints,
    private readonly options: SolverOptions = {},
  ) {
    ({ first: this.first, last: this.last } = span);
    this.time = context.start;
    this.matrix = this.borrowedMatrix() ?? this.assembledMatrix();
  }

  get varies(): boolean {
    return this.update !== undefined;
  }

  /** out = A(time) x + keep * out. */
  apply(out: Float64Array, x: Float64Array, time: number, keep: number): void {
    this.moveTo(time);
    this.matrix.multiply(out, x, this.factor, out, keep);
  }

  /** Solves (M + K - shift A(time)) x = M b + k, as ShiftedSolver does. */
  solve(
    x: Float64Array,
    b: Float64Array,
    shift: number,
    time: number,
    tolerance: number,
    shortcuts: Shortcuts,
  ): number | undefined {
    const { closure, context } = this;
    this.moveTo(time);
    const options = () => ({
      ...this.options,
      offset: this.offset?.values,
      locations: context.layout.locations(),
      isVarying: this.varies,
    });
    this.solver ??= new ShiftedSolver(context.workspace, this.matrix, options());
    closure?.mass.multiply(this.known(), b, 1, closure.load, 1);
    if (closure) context.workspace.halo.exchange(this.known());
    return this.solver.solve(x, closure ? this.known() : b, shift * this.factor, tolerance, shortcuts);
  }

  private moveTo(time: number): void {
    if (time !== this.time) this.update?.(time);
    this.time = time;
  }

  /** The common nu*lap(u) needs no matrix of its own, so fields share the operator's and it stays in the cache. */
  private borrowedMatrix(): SparseMatrix | undefined {
    const [term, ...others] = this.pieces.flatMap(({ terms }) => terms);
    if (this.closure || others.length > 0 || this.first < this.last || this.pieces[0].part.spread) return undefined;
    const [coefficient = ONE, ...inner] = coefficientsOf(term);
    const step = term.steps.at(-1);
    const { sites } = this.pieces[0].part;
    if (inner.length > 0 || coefficient.varies & SPACE || step?.kind !== "derivative") return undefined;
    if (term.steps.slice(0, -1).some(({ kind }) => kind !== "scale")) return undefined;
    const value = [sites.vector(sites.count)];
    const program = compile([coefficient], sites);
    const update = (time: number) => {
      program(value, [], time);
      this.factor = value[0][0];
    };
    update(this.time);
    this.update = coefficient.varies & TIME ? update : undefined;
    return sites.matrix(step.derivative);
  }

  private assembledMatrix(): SparseMatrix {
    const { layout, workspace } = this.context;
    const { closure, first, last } = this;
    const size = (last - first + 1) * layout.count;
    const rows = new TermRows(this.pieces, layout.count, first, first * layout.count);
    const writeOffset: RowWriter = (sum, row) => {
      closure?.write(sum, row);
      sum.add(row, -1);
    };
    rows.update(this.time);
    // With a closure, this first pass only finds the pattern that A and M + K share.
    const matrix = assemble(workspace, size, size, (sum, row) => {
      rows.write(sum, row);
      if (closure) writeOffset(sum, row);
    });
    this.offset = closure && matrix.withValues(workspace.vector(matrix.values.length));
    const sum = new RowSum(size);
    const update = (time: number, isFirst = false) => {
      closure?.moveTo(time);
      rows.update(time);
      if (isFirst || rows.varies) refill(matrix, sum, rows.write);
      if (this.offset && (isFirst || closure?.varies)) refill(this.offset, sum, writeOffset);
      this.solver?.refresh();
    };
    if (closure) update(this.time, true);
    this.update = rows.varies || closure?.varies ? update : undefined;
    return matrix;
  }
}

/** The smallest runs of consecutive fields that no piece links to another. */
export function spansOf(pieces: readonly Piece[], fields: number): Span[] {
  const links = pieces.flatMap(({ part, terms }) =>
    terms.map(({ field }) => [Math.min(part.field, field), Math.max(part.field, field)]),
  );
  const spans: Span[] = [];
  for (let first = 0, last = 0; last < fields; last++) {
    if (links.some(([low, high]) => low <= last && last < high)) continue;
    spans.push({ first, last });
    first = last + 1;
  }
  return spans;
}

export const isWithin = ({ first, last }: Span, field: number) => first <= field && field <= last;
