// What ties some of a block's unknowns to the others: boundary conditions, ghosts and steady fields. Together these
// constraints are K u = k, where the load k holds all that is not linear. With the mass matrix M, whose rows are empty
// where a constraint has taken them, M + K is regular.
import { indicesWhere, placesIn, total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { FIELDS, isConstant, TIME } from "../expressions/scalar.js";
import { addRow, assemble, RowSum, type RowWriter, refill } from "../linalg/assemble.js";
import { factorsOf } from "../linalg/solvers/least-squares.js";
import type { SparseLu } from "../linalg/solvers/sparse-lu.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { Layout, Span } from "./layout.js";
import type { RowTerm } from "./rows.js";
import { type AddParts, compileParts, type Piece, TermRows } from "./terms.js";

/** A steady field that is fixed only up to a constant gets this share of its rows' size on their diagonal. */
export const ANCHOR = 1e-11;
/** Of a field's norm: a correction that is no longer worth a round. */
const ROUNDING = 1e-13;

/** A constraint's linear terms, and a part with the rest of it. */
export interface Constraint extends Piece {
  rest: RowTerm;
}

/** Whether adding a constant to these columns changes no row. */
export function ignoresConstant({ rows, rowStart, columns, values }: SparseMatrix, from: number, to: number): boolean {
  for (let row = 0; row < rows; row++) {
    let [sum, size] = [0, 0];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const value = from <= columns[k] && columns[k] < to ? values[k] : 0;
      [sum, size] = [sum + value, size + Math.abs(value)];
    }
    if (Math.abs(sum) > 1e-10 * size) return false;
  }
  return true;
}

export class Constraints {
  readonly mass: SparseMatrix;
  readonly matrix: SparseMatrix;
  /** k, as of the last `updateLoad`. */
  readonly load: Float64Array;
  /** Whether K changes in time, and whether k depends on the fields. */
  readonly varies: boolean;
  readonly readsFields: boolean;
  private readonly rows: TermRows;
  private readonly addRests: AddParts;
  /** Whether M is anything but a choice of rows. If it is not, only the unknowns that are `tied` are solved for. */
  private readonly hasMass: boolean;
  private readonly tied: Int32Array;
  private readonly system: SparseMatrix;
  private readonly factors: SparseLu;
  /** By field, the mean of each that floats; NaN until it is first seen. */
  private readonly means = new Map<number, number>();
  private readonly scratch: Float64Array[];
  private readonly packed: Float64Array;
  private readonly isTimed: boolean;
  private time: number;
  private loadTime?: number;

  constructor(
    private readonly span: Span,
    equations: readonly RowTerm[],
    constraints: readonly Constraint[],
    private readonly layout: Layout,
    private readonly discretization: Discretization,
    start: number,
  ) {
    const { workspace, operators } = discretization;
    const size = (span.last - span.first + 1) * layout.count;
    const firstRow = span.first * layout.count;
    const masses = new TermRows(
      equations.map((part) => ({ part, terms: [{ field: part.field, steps: [] }] })),
      layout.count,
      span.first,
      firstRow,
    );
    this.rows = new TermRows(constraints, layout.count, span.first, firstRow);
    this.rows.update(start);
    this.time = start;
    this.varies = this.rows.varies;
    this.mass = assemble(workspace, size, size, masses.write, false);
    this.matrix = assemble(workspace, size, size, this.rows.write, false);
    this.findFloating(equations);

    const rests = constraints
      .map(({ rest }) => ({ ...rest, firstRow: rest.firstRow - firstRow }))
      .filter(({ expression }) => !isConstant(expression, 0));
    this.addRests = compileParts(rests, workspace);
    this.readsFields = rests.some(({ expression }) => expression.varies & FIELDS);
    this.isTimed = rests.some(({ expression }) => expression.varies & TIME);
    [this.load, ...this.scratch] = workspace.vectors(3, size);

    const { rowStart } = this.mass;
    this.hasMass = operators.dofs.test !== undefined && equations.length > 0;
    this.tied = indicesWhere(size, (row) => this.hasMass || rowStart[row] === rowStart[row + 1]);
    this.packed = new Float64Array(this.tied.length);
    this.system = assemble(workspace, this.tied.length, this.tied.length, this.tiedRows());
    const { points, locationOf } = layout.locations();
    this.factors = factorsOf(workspace, this.system, { points, locationOf: (k) => locationOf(this.tied[k]) });
    this.factors.factor(this.system.values);
  }

  /** The rows of M + K. */
  readonly write: RowWriter = (sum, row) => {
    addRow(sum, this.mass, row);
    addRow(sum, this.matrix, row);
    if (this.means.has(this.span.first + Math.floor(row / this.layout.count)))
      sum.add(row, ANCHOR * this.matrix.rowNorm(row));
  };

  /** Brings K to a time. */
  moveTo(time: number): void {
    if (!this.varies || time === this.time) return;
    this.time = time;
    this.rows.update(time);
    refill(this.matrix, new RowSum(this.matrix.width), this.rows.write);
    refill(this.system, new RowSum(this.tied.length), this.tiedRows());
    this.factors.factor(this.system.values);
  }

  /** Works k out anew, and returns by how much it changed, relatively. */
  updateLoad(state: Float64Array, time: number): number {
    if (!this.readsFields && this.loadTime !== undefined && (!this.isTimed || time === this.loadTime)) return 0;
    const { workspace } = this.discretization;
    const [fresh] = this.scratch;
    this.loadTime = time;
    this.addRests(fresh.fill(0), this.layout.list(state), time, -1);
    const change = workspace.measure(this.load, [1, -1], [this.load, fresh]);
    return change / (workspace.measure(this.load, [1], [fresh]) || 1);
  }

  /** Changes a state so that K u = k, and M u stays as it is. */
  close(state: Float64Array, time: number): void {
    const own = this.layout.span(state, this.span);
    this.moveTo(time);
    for (const [index, mean] of this.means) if (Number.isNaN(mean)) this.means.set(index, this.meanOf(state, index));
    this.correct(own);
    if (this.discretization.workspace.halo.share) this.agree(own);
    for (const [index, mean] of this.means) {
      const values = this.layout.list(state)[index];
      const shift = mean - this.meanOf(state, index);
      for (let k = 0; k < values.length; k++) values[k] += shift;
    }
  }

  /** Turns the rows' sums into rates of the unknowns. */
  solveMass(rows: Float64Array): void {
    const own = this.layout.span(rows, this.span);
    if (this.hasMass) this.factors.solve(own, own);
  }

  /** Takes out of a change of state what `close` would undo. */
  mask(change: Float64Array): void {
    const own = this.layout.span(change, this.span);
    const [weighed] = this.scratch;
    this.mass.multiply(weighed, own);
    own.set(weighed);
    this.solveMass(change);
  }

  /** Leaves the corrections in `packed`. */
  private correct(own: Float64Array): void {
    const { tied, packed } = this;
    const [misses] = this.scratch;
    this.matrix.multiply(misses, own, -1, this.load, 1);
    this.discretization.workspace.halo.exchange(misses);
    for (let k = 0; k < tied.length; k++) packed[k] = misses[tied[k]];
    this.factors.solve(packed, packed);
    for (let k = 0; k < tied.length; k++) own[tied[k]] += packed[k];
  }

  /** A rank's stretch of wall ends with its halo. What that cuts off fades along the wall, so a few more rounds remove it. */
  private agree(own: Float64Array): void {
    const { workspace } = this.discretization;
    const [change] = this.scratch;
    workspace.halo.exchange(own);
    const size = workspace.norm(own);
    for (let before = Infinity; ; ) {
      this.correct(own);
      workspace.halo.exchange(own);
      change.fill(0);
      for (let k = 0; k < this.tied.length; k++) change[this.tied[k]] = this.packed[k];
      const moved = workspace.norm(change);
      if (!(moved > ROUNDING * size)) return;
      if (moved > 0.9 * before) {
        if (moved < ROUNDING * 1e4 * size) return;
        const remedy = "Use fewer ranks, or run without --mpi.";
        throw new StippleError("SOLVER_FAILED", "the ranks do not agree on the boundary conditions", { remedy });
      }
      before = moved;
    }
  }

  private meanOf(state: Float64Array, index: number): number {
    const { weights, workspace } = this.discretization;
    return workspace.dot(weights, this.layout.list(state)[index]) / total(weights);
  }

  private findFloating(equations: readonly RowTerm[]): void {
    const { first, last } = this.span;
    const { count } = this.layout;
    for (let index = first; index <= last; index++) {
      const isSteady = !equations.some((part) => part.field === index);
      if (isSteady && ignoresConstant(this.matrix, (index - first) * count, (index - first + 1) * count))
        this.means.set(index, Number.NaN);
    }
  }

  private tiedRows(): RowWriter {
    const places = placesIn(this.tied, this.matrix.width);
    const whole = new RowSum(this.matrix.width);
    return (sum, k) => {
      whole.clear();
      this.write(whole, this.tied[k]);
      for (const column of whole.columns.subarray(0, whole.count))
        if (places[column] >= 0) sum.add(places[column], whole.values[column]);
    };
  }
}
