// The rows of a system whose equations hold at points, one for each unknown. Each holds an equation, a condition, or what ties
// a ghost to the nodes.
import { listUnder } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { onAny } from "../core/ranks.js";
import { splitAllLinear } from "../expressions/linear.js";
import { field, negate, type Scalar } from "../expressions/scalar.js";
import type { Wall } from "../geometry/domain/contract.js";
import { addRow, assemble, product, type RowWriter, transpose } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { type EvaluationPoints, ghostPoints, pointsOfRows } from "./evaluation-points.js";
import { FieldGroup } from "./layout.js";
import { type PlacedCondition, placeConditions, scatterMatrix } from "./placed-conditions.js";
import { LinearRows, type RowContext, type Rows, type RowTerm } from "./terms.js";

/** How much more a projection weighs a condition than an equation: enough to hold it to seven digits, with nine left for the rest. */
const PENALTY = 1e7;

class RowBuilder {
  private readonly wall: Wall;
  /** For each field, the kind of condition that has taken each of its rows. */
  private readonly taken: Map<number, string>[];

  /** A condition's coefficients are taken at the time `start` where they weigh rows. */
  constructor(
    private readonly context: RowContext,
    private readonly start: number,
  ) {
    this.wall = context.discretization.operators.dofs.wall as Wall;
    this.taken = context.model.unknowns.map(() => new Map());
  }

  build(): Rows {
    const { model, points, discretization, layout } = this.context;
    const { operators, geometry } = discretization;
    // A projection is held to its conditions at the nodes only; more would leave it too little freedom.
    const placed = placeConditions(model.conditions, points, discretization, ({ kind }) =>
      kind === "inflow" ? this.wall : (geometry.wall as Wall),
    );
    const ofKind = (kind: string) => placed.filter((condition) => condition.kind === kind);
    // Values take their rows first, and the equations get those that are left.
    const conditions = [...ofKind("value"), ...ofKind("slope")].flatMap((condition) =>
      operators.dofs.pointWeights ? this.penalised(condition) : this.collocated(condition),
    );
    const spreads = model.unknowns.map((_, index) => this.equationSpread(index));
    const equations = model.unknowns.map(({ equation }, index) => this.term(index, equation, points, spreads[index]));
    const inflows = ofKind("inflow").map((condition) => this.inflow(condition, spreads[condition.field]));
    const isSteady = (term: RowTerm) => model.unknowns[term.field].isSteady;
    // With the minus sign, a steady field's Laplacian has a positive diagonal, as the conditions have.
    const balances = [...equations, ...inflows]
      .filter(isSteady)
      .map((term) => ({ ...term, expression: negate(term.expression) }));
    const ties = model.unknowns.flatMap((_, index) => [...this.extrapolatedGhosts(index), ...this.extendedWall(index)]);
    const evolving = equations.filter((term) => !isSteady(term));
    return {
      count: layout.size,
      masses: evolving.map((term) => ({ ...term, expression: field(term.field) })),
      withMass: operators.dofs.test ? evolving.map((term) => term.field) : [],
      equations: evolving,
      reactions: [],
      inflows: inflows.filter((term) => !isSteady(term)),
      constraints: [...balances, ...conditions, ...ties],
    };
  }

  private countOf(index: number): number {
    return this.context.layout.spaces[index].count;
  }

  private term(index: number, expression: Scalar, points: EvaluationPoints, spread?: SparseMatrix): RowTerm {
    return { field: index, expression, points, spread, firstRow: this.context.layout.spaces[index].offset };
  }

  /** A term that gives the value at each place to one of a field's rows. */
  private inRows(
    index: number,
    expression: Scalar,
    rows: readonly number[],
    points: EvaluationPoints,
    places?: Int32Array,
  ): RowTerm {
    const { workspace } = this.context.discretization;
    return this.term(index, expression, points, scatterMatrix(workspace, this.countOf(index), rows, points, places));
  }

  private assembled(rows: number, columns: number, write: RowWriter): SparseMatrix {
    return assemble(this.context.discretization.workspace, rows, columns, write, false);
  }

  /** A value takes its node's row, and a slope its ghost's. Without a ghost it takes the node's, or that of the field's Laplacian. */
  private collocated(condition: PlacedCondition): RowTerm[] {
    const { kind, entries, residual, points, places } = condition;
    const { model, discretization } = this.context;
    const { ghostOf, multipliers } = discretization.operators.dofs;
    const takesGhost = kind === "slope" || multipliers !== undefined;
    const rows = entries.map((entry) =>
      takesGhost && ghostOf[entry] >= 0 ? ghostOf[entry] : this.wall.members[entry],
    );
    const isFree = (index: number) => rows.every((row) => (this.taken[index].get(row) ?? kind) === kind);
    const owner = isFree(condition.field)
      ? condition.field
      : model.unknowns.findIndex(({ auxiliary }, index) => auxiliary?.of === condition.field && isFree(index));
    if (owner < 0) {
      const details = { key: ["operator"], remedy: 'Use rbf-fd in a domain, without "ghosts: false".' };
      throw new StippleError("UNSUPPORTED", "two conditions on one field need an operator with ghost nodes", details);
    }
    for (const row of rows) this.taken[owner].set(row, kind);
    const term = this.inRows(owner, residual, rows, points, places);
    return multipliers ? [term, this.reaction(owner, condition, rows, multipliers.extension())] : [term];
  }

  /** C of a condition C u = g: its terms that are linear in its own field. */
  private matrixOf({ field: index, residual, points }: PlacedCondition): SparseMatrix {
    const terms = splitAllLinear(residual).terms.filter((term) => term.field === index);
    const rows = new LinearRows(
      [{ of: this.term(index, residual, points), terms }],
      new FieldGroup(this.context.layout, [index]),
    );
    rows.update(this.start);
    return this.assembled(points.count, this.countOf(index), rows.write);
  }

  /** What a condition's Lagrange multipliers add to the equations: C^T times them, with C on the nodes inside. */
  private reaction(
    owner: number,
    condition: PlacedCondition,
    rows: readonly number[],
    extension: SparseMatrix,
  ): RowTerm {
    const { points, discretization } = this.context;
    const spread = transpose(
      discretization.workspace,
      product(discretization.workspace, this.matrixOf(condition), extension),
    );
    for (const node of this.wall.members) spread.values.fill(0, spread.rowStart[node], spread.rowStart[node + 1]);
    return this.term(owner, field(owner), ghostPoints(points, discretization, rows), spread);
  }

  /** Where the equations are projected, a condition C u = g adds PENALTY C^T (C u - g). */
  private penalised(condition: PlacedCondition): RowTerm {
    const { workspace } = this.context.discretization;
    const spread = transpose(workspace, this.matrixOf(condition));
    workspace.combine(spread.values, [PENALTY], [spread.values]);
    return this.term(condition.field, condition.residual, condition.points, spread);
  }

  /** From the evaluation points to those of a field's rows that no condition has taken. */
  private equationSpread(index: number): SparseMatrix | undefined {
    const taken = this.taken[index];
    const { count } = this.context.points;
    const test = this.context.discretization.operators.dofs.test?.();
    if (taken.size === 0 && (test || this.countOf(index) === count)) return test;
    return this.assembled(this.countOf(index), count, (sum, row) => {
      if (taken.has(row)) return;
      if (test) addRow(sum, test, row);
      else if (row < count) sum.add(row, 1);
    });
  }

  /** An inflow's term joins the equation at its points, and is spread with it. */
  private inflow({ field: index, entries, residual, points, places }: PlacedCondition, spread?: SparseMatrix): RowTerm {
    const members = entries.map((entry) => this.wall.members[entry]);
    if (!spread) return this.inRows(index, residual, members, points, places);
    const placesOf = new Map<number, number[]>();
    for (const [k, point] of members.entries()) listUnder(placesOf, point, places[k]);
    const { rowStart, columns, values } = spread;
    const joined = this.assembled(this.countOf(index), points.count, (sum, row) => {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
        for (const place of placesOf.get(columns[k]) ?? []) sum.add(place, values[k]);
    });
    return this.term(index, residual, points, joined);
  }

  /** A ghost that no condition sets has the value that the nodes extrapolate to. */
  private extrapolatedGhosts(index: number): RowTerm[] {
    const { points, discretization } = this.context;
    const ghosts = [...new Set(discretization.operators.dofs.ghostOf)].filter(
      (ghost) => ghost >= 0 && !this.taken[index].has(ghost),
    );
    if (!onAny(discretization.workspace.halo.ranks, ghosts.length > 0)) return [];
    return [this.inRows(index, field(index), ghosts, ghostPoints(points, discretization, ghosts))];
  }

  /** Beside multipliers, a node of the wall has the value that the nodes inside give it. */
  private extendedWall(index: number): RowTerm[] {
    const extension = this.context.discretization.operators.dofs.multipliers?.extension();
    if (!extension) return [];
    const members = [...new Set(this.wall.members)];
    const misses = this.assembled(members.length, this.countOf(index), (sum, k) => {
      sum.add(members[k], 1);
      addRow(sum, extension, members[k], -1);
    });
    return [this.inRows(index, field(index), members, pointsOfRows(this.context.points, misses))];
  }
}

export function squareRows(context: RowContext, start: number): Rows {
  return new RowBuilder(context, start).build();
}
