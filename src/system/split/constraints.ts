// What ties some of a group's unknowns to the others: boundary conditions, ghosts and steady fields. Together these
// constraints are K u = k, where the load k holds all that is not linear. With the mass matrix M, whose rows are empty
// where a constraint has taken them, M + K is regular.
import { indicesWhere, placesIn } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { FIELDS, isConstant, TIME } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import { addRow, assemble, RowSum, type RowWriter, refill } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Discretization } from "../../stabilizers/contract.js";
import { ANCHOR, addConstant, ignoresConstant, meanOf, noticeOfFloating } from "../floating.js";
import type { FieldGroup } from "../layout.js";
import { type AddTerms, compileTerms, type LinearPart, LinearRows, type RowTerm, within } from "../terms.js";
import { type MassSolver, massSolverFor } from "./mass-solver.js";

/** Of a field's norm: a correction between ranks that is no longer worth a round. */
const ROUNDING = 1e-13;
/** Corrections that shrink by less than this factor have stalled. That is accepted only near rounding. */
const STALLED = 0.9;
const NEAR_ROUNDING = 1e4 * ROUNDING;

/** A constraint's linear terms, and the rest of it. */
export interface Constraint extends LinearPart {
  rest: RowTerm;
}

export class Constraints {
  /** M and K. */
  readonly mass: SparseMatrix;
  readonly matrix: SparseMatrix;
  /** k, as of the last `updateLoad`. */
  readonly load: Float64Array;
  /** Whether K changes in time, and whether k depends on the fields. */
  readonly varies: boolean;
  readonly readsFields: boolean;
  private readonly rows: LinearRows;
  private readonly addRests: AddTerms;
  /** Whether M is anything but a choice of rows. If it is not, only the unknowns that are `tied` are solved for. */
  private readonly hasMass: boolean;
  /** Whether there is only the mass matrix. */
  readonly isEmpty: boolean;
  private readonly tied: Int32Array;
  /** M + K on those unknowns, its solver, and a vector of that size. */
  private readonly tiedMatrix: SparseMatrix;
  private readonly solver: MassSolver;
  private readonly corrections: Float64Array;
  /** By field, the mean of each that floats; NaN until it is first seen. */
  private readonly means = new Map<number, number>();
  private readonly scratch: Float64Array;
  private readonly isLoadTimed: boolean;
  private loadTime?: number;

  /** `masses` are those of the group's fields that evolve. K is first made for `time`. */
  constructor(
    private readonly group: FieldGroup,
    { masses, hasMass }: { masses: readonly RowTerm[]; hasMass: boolean },
    constraints: readonly Constraint[],
    private readonly discretization: Discretization,
    private time: number,
  ) {
    const { workspace, operators } = discretization;
    const { size } = group;
    const values = masses.map((term) => ({ of: term, terms: [{ field: term.field, steps: [] }] }));
    this.rows = new LinearRows(constraints, group);
    this.rows.update(time);
    this.varies = this.rows.varies;
    this.mass = assemble(workspace, size, size, new LinearRows(values, group).write, false);
    this.matrix = assemble(workspace, size, size, this.rows.write, false);
    for (const field of group.fields) {
      const isSteady = !masses.some((term) => term.field === field);
      if (isSteady && ignoresConstant(this.matrix, group, field)) this.means.set(field, Number.NaN);
    }

    const rests = constraints
      .map(({ rest }) => within(group, rest))
      .filter(({ expression }) => !isConstant(expression, 0));
    this.announceFloating(rests);
    this.addRests = compileTerms(rests, workspace);
    this.readsFields = rests.some(({ expression }) => expression.varies & FIELDS);
    this.isLoadTimed = rests.some(({ expression }) => expression.varies & TIME);
    this.load = workspace.vector(size);
    this.scratch = workspace.vector(size);

    const { rowStart } = this.mass;
    this.hasMass = hasMass;
    this.isEmpty = constraints.length === 0;
    this.tied = indicesWhere(size, (row) => this.hasMass || rowStart[row] === rowStart[row + 1]);
    this.corrections = workspace.vector(this.tied.length);
    this.tiedMatrix = assemble(workspace, this.tied.length, this.tied.length, this.tiedRows());
    const { points, locationOf } = group.locations();
    const locations = { points, locationOf: (k: number) => locationOf(this.tied[k]) };
    const isNearIdentity = hasMass && operators.space !== undefined && masses.length === group.fields.length;
    this.solver = massSolverFor(workspace, this.tiedMatrix, locations, { isNearIdentity });
  }

  /** The rows of M + K. */
  readonly write: RowWriter = (sum, row) => {
    addRow(sum, this.mass, row);
    addRow(sum, this.matrix, row);
    if (this.means.size > 0 && this.means.has(this.group.fieldAt(row))) sum.add(row, ANCHOR * this.matrix.rowNorm(row));
  };

  /** Brings K to a time. */
  moveTo(time: number): void {
    if (!this.varies || time === this.time) return;
    this.time = time;
    this.rows.update(time);
    refill(this.matrix, new RowSum(this.matrix.width), this.rows.write);
    refill(this.tiedMatrix, new RowSum(this.tied.length), this.tiedRows());
    this.solver.refresh();
  }

  /** Works k out anew, and returns by how much it changed, relatively. */
  updateLoad(state: Float64Array, time: number): number {
    const isCurrent = this.loadTime !== undefined && (!this.isLoadTimed || time === this.loadTime);
    if (isCurrent && !this.readsFields) return 0;
    const { workspace } = this.discretization;
    const fresh = this.scratch;
    this.loadTime = time;
    this.addRests(fresh.fill(0), this.group.layout.list(state), time, -1);
    const change = workspace.measure(this.load, [1, -1], [this.load, fresh]);
    return change / (workspace.measure(this.load, [1], [fresh]) || 1);
  }

  /** Changes a state so that K u = k, and M u stays as it is. */
  impose(state: Float64Array, time: number): void {
    const { group, means, discretization } = this;
    if (this.isEmpty) return;
    const fields = group.layout.list(state);
    this.moveTo(time);
    for (const [field, mean] of means) if (Number.isNaN(mean)) means.set(field, meanOf(fields[field], discretization));
    const unknowns = group.gather(state);
    this.correct(unknowns);
    if (discretization.workspace.halo.share && !this.hasMass) this.agreeAmongRanks(unknowns);
    group.scatter(state, unknowns);
    for (const [field, mean] of means) addConstant(fields[field], mean - meanOf(fields[field], discretization));
  }

  /** Puts back, from `before`, the unknowns whose rows no constraint has taken. */
  restoreFree(state: Float64Array, before: Float64Array): void {
    const [unknowns, old] = [this.group.gather(state, 0), this.group.gather(before, 1)];
    for (let row = 0; row < unknowns.length; row++) if (this.mass.rowNorm(row) > 0) unknowns[row] = old[row];
    this.group.scatter(state, unknowns);
  }

  /** Turns the rows' sums into rates of the unknowns. */
  solveMass(rows: Float64Array): void {
    if (!this.hasMass) return;
    const sums = this.group.gather(rows);
    this.solver.solve(sums);
    this.group.scatter(rows, sums);
  }

  /** Takes out of a change of state what `impose` would undo: it becomes (M + K)^-1 M times itself. */
  mask(change: Float64Array): void {
    if (this.isEmpty) return;
    const unknowns = this.group.gather(change);
    this.mass.multiply(this.scratch, unknowns);
    unknowns.set(this.scratch);
    this.group.scatter(change, unknowns);
    this.solveMass(change);
  }

  /** A term that is not linear in the field itself would fix its mean, but repeated substitution cannot find that. */
  private announceFloating(rests: readonly RowTerm[]): void {
    const { report } = this.discretization;
    for (const index of this.means.keys()) {
      const name = this.group.layout.names[index];
      const own = rests.filter(({ field }) => field === index).map(({ expression }) => expression);
      const isHeld = reachable(own).some((node) => node.op === "field" && node.index === index);
      if (!isHeld) report.notice(noticeOfFloating(name));
      else
        report.warn(
          `the linear terms of the steady field ${name} fix it only up to a constant, so its mean is held at that of its initial ` +
            `values, whatever its other terms ask. If they should set it, write a linear term in ${name} apart from them.`,
        );
    }
  }

  /** u += (M + K)^-1 (k - K u). What was added is left in `corrections`. */
  private correct(unknowns: Float64Array): void {
    const { tied, corrections, scratch: misses } = this;
    this.matrix.multiply(misses, unknowns, -1, this.load, 1);
    this.discretization.workspace.halo.exchange(misses);
    for (let k = 0; k < tied.length; k++) corrections[k] = misses[tied[k]];
    this.solver.solve(corrections, unknowns);
    for (let k = 0; k < tied.length; k++) unknowns[tied[k]] += corrections[k];
  }

  /** A rank's stretch of wall ends with its halo. What that cuts off fades along the wall, so a few more rounds remove it. */
  private agreeAmongRanks(unknowns: Float64Array): void {
    const { workspace } = this.discretization;
    const change = this.scratch;
    workspace.halo.exchange(unknowns);
    const size = workspace.norm(unknowns);
    for (let before = Infinity; ; ) {
      this.correct(unknowns);
      workspace.halo.exchange(unknowns);
      change.fill(0);
      for (let k = 0; k < this.tied.length; k++) change[this.tied[k]] = this.corrections[k];
      const moved = workspace.norm(change);
      if (!(moved > ROUNDING * size)) return;
      if (moved > STALLED * before) {
        if (moved < NEAR_ROUNDING * size) return;
        const remedy = "Use fewer ranks, or run without --mpi.";
        throw new StippleError("SOLVER_FAILED", "the ranks do not agree on the boundary conditions", { remedy });
      }
      before = moved;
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
