// The rows of the discrete system. Each field has one row per unknown, and every row is a sum of parts: expressions
// that are evaluated at some sites, and spread from there over the rows.
import { indices, listUnder } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { onAny } from "../core/ranks.js";
import { splitAllLinear } from "../expressions/linear.js";
import { field, negate, type Scalar } from "../expressions/scalar.js";
import type { Wall } from "../geometry/domain/contract.js";
import { addRow, assemble, product, transpose } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { type Condition, entriesOf } from "../model/conditions.js";
import type { Equations } from "../model/model.js";
import type { Discretization } from "../stabilizers/contract.js";
import { type EvaluationPoints, ghostSites, sitesOfRows, wallSites } from "./evaluation-points.js";
import { TermRows } from "./terms.js";

export interface RowTerm {
  field: number;
  expression: Scalar;
  sites: EvaluationPoints;
  /** From the sites to rows, from `firstRow` on. Without it, each site has its own row. */
  spread?: SparseMatrix;
  firstRow: number;
}

/** M du/dt = (sum of rates), and (sum of constraints) = 0. M is the fields' values, spread like their equations. */
export interface Rows {
  /** The equation of each field that is not steady. */
  equations: RowTerm[];
  inflows: RowTerm[];
  constraints: RowTerm[];
}

/** How much more a least-squares fit weighs a boundary condition than an equation. */
const PENALTY = 1e7;

interface Placed extends Condition {
  entries: number[];
  sites: EvaluationPoints;
  /** Of each entry, among the sites. */
  places: Int32Array;
}

/** The conditions that hold anywhere, with their entries of the wall. */
export function placeConditions(
  { conditions }: Equations,
  all: EvaluationPoints,
  discretization: Discretization,
  wallOf: (condition: Condition) => Wall,
): Placed[] {
  return conditions.flatMap((condition) => {
    const entries = entriesOf(condition, conditions, wallOf(condition));
    const holds = onAny(discretization.workspace.halo.ranks, entries.length > 0);
    return holds && !(condition.isNatural && discretization.operators.dofs.isInsulated)
      ? { ...condition, entries, ...wallSites(all, discretization, wallOf(condition), entries) }
      : [];
  });
}

class Builder {
  private readonly size: number;
  private readonly wall: Wall;
  /** For each field, the kind of condition that has taken each of its rows. */
  private readonly taken: Map<number, string>[];

  constructor(
    private readonly model: Equations,
    private readonly sites: EvaluationPoints,
    private readonly discretization: Discretization,
  ) {
    const { unknowns, wall } = discretization.operators.dofs;
    this.size = unknowns.length / 3;
    this.wall = wall as Wall;
    this.taken = model.unknowns.map(() => new Map());
  }

  build(start: number): Rows {
    const { model, sites, discretization } = this;
    const { operators, geometry } = discretization;
    // A fit is held to its conditions at the nodes only; more would leave it too little freedom.
    const placed = placeConditions(model, sites, discretization, ({ kind }) =>
      kind === "inflow" ? this.wall : (geometry.wall as Wall),
    );
    const strong = ["value", "slope"].flatMap((kind) => placed.filter((condition) => condition.kind === kind));
    const conditions = strong.flatMap((own) =>
      operators.dofs.pointWeights ? this.penalised(own, start) : this.collocated(own, start),
    );
    const equations = model.unknowns.map(({ equation }, index) =>
      this.part(index, equation, sites, this.equationSpread(index)),
    );
    const inflows = placed.filter(({ kind }) => kind === "inflow").map((own) => this.inflow(own, equations[own.field]));
    const isSteady = (part: RowTerm) => model.unknowns[part.field].isSteady;
    const balances = [...equations, ...inflows]
      .filter(isSteady)
      .map((part) => ({ ...part, expression: negate(part.expression) }));
    return {
      equations: equations.filter((part) => !isSteady(part)),
      inflows: inflows.filter((part) => !isSteady(part)),
      constraints: [
        ...balances,
        ...conditions,
        ...model.unknowns.flatMap((_, index) => [...this.extrapolated(index), ...this.tied(index)]),
      ],
    };
  }

  private part(index: number, expression: Scalar, sites: EvaluationPoints, spread?: SparseMatrix): RowTerm {
    return { field: index, expression, sites, spread, firstRow: index * this.size };
  }

  /** Gives the site at each place to one row. */
  private scatter(
    rows: readonly number[],
    { count }: EvaluationPoints,
    places: ArrayLike<number> = indices(count),
  ): SparseMatrix {
    const sitesOf = new Map<number, number[]>();
    for (const [k, row] of rows.entries()) listUnder(sitesOf, row, places[k]);
    return assemble(
      this.discretization.workspace,
      this.size,
      count,
      (sum, row) => sitesOf.get(row)?.forEach((site) => void sum.add(site, 1)),
      false,
    );
  }

  /** A value takes its node's row, and a slope its ghost's. Without a ghost it takes the node's, or that of the Laplacian. */
  private collocated(condition: Placed, start: number): RowTerm[] {
    const { field: own, kind, entries, residual, sites, places } = condition;
    const { ghostOf, multipliers } = this.discretization.operators.dofs;
    const rows = entries.map((entry) =>
      (kind === "slope" || multipliers) && ghostOf[entry] >= 0 ? ghostOf[entry] : this.wall.members[entry],
    );
    const isFree = (index: number) => rows.every((row) => (this.taken[index].get(row) ?? kind) === kind);
    const owner = isFree(own)
      ? own
      : this.model.unknowns.findIndex(({ auxiliary }, index) => auxiliary?.of === own && isFree(index));
    if (owner < 0) {
      const details = { key: ["operator"], remedy: 'Use rbf-fd in a domain, without "ghosts: false".' };
      throw new StippleError("UNSUPPORTED", "two conditions on one field need an operator with ghost nodes", details);
    }
    for (const row of rows) this.taken[owner].set(row, kind);
    const part = this.part(owner, residual, sites, this.scatter(rows, sites, places));
    return multipliers ? [part, this.reaction(owner, condition, rows, start)] : [part];
  }

  /** C of a condition C u = g: its terms that are linear in its own field. */
  private matrixOf({ field: own, residual, sites }: Placed, start: number): SparseMatrix {
    const terms = splitAllLinear(residual).terms.filter((term) => term.field === own);
    const rows = new TermRows(
      [{ part: { field: own, expression: residual, sites, firstRow: 0 }, terms }],
      this.size,
      own,
    );
    rows.update(start);
    return assemble(this.discretization.workspace, sites.count, this.size, rows.write, false);
  }

  /** What a condition's multipliers add to the equations: C^T times them, with C on the nodes inside. */
  private reaction(owner: number, condition: Placed, rows: readonly number[], start: number): RowTerm {
    const { workspace, operators } = this.discretization;
    const inside = product(
      workspace,
      this.matrixOf(condition, start),
      operators.dofs.multipliers?.extension() as SparseMatrix,
    );
    const spread = transpose(workspace, inside);
    for (const node of this.wall.members) spread.values.fill(0, spread.rowStart[node], spread.rowStart[node + 1]);
    return this.part(owner, field(owner), ghostSites(this.sites, this.discretization, rows), spread);
  }

  /** Beside multipliers, a node of the wall has the value that the nodes inside give it. */
  private tied(index: number): RowTerm[] {
    const { workspace, operators } = this.discretization;
    const extension = operators.dofs.multipliers?.extension();
    const members = [...new Set(this.wall?.members)];
    if (!extension) return [];
    const misses = assemble(
      workspace,
      members.length,
      this.size,
      (sum, k) => {
        sum.add(members[k], 1);
        addRow(sum, extension, members[k], -1);
      },
      false,
    );
    const sites = sitesOfRows(this.sites, misses);
    return [this.part(index, field(index), sites, this.scatter(members, sites))];
  }

  /** In a least-squares fit, a condition C u = g adds PENALTY * C^T (C u - g), which makes the fit a projection. */
  private penalised(condition: Placed, start: number): RowTerm {
    const { workspace } = this.discretization;
    const { field: own, residual, sites } = condition;
    const spread = transpose(workspace, this.matrixOf(condition, start));
    workspace.combine(spread.values, [PENALTY], [spread.values]);
    return this.part(own, residual, sites, spread);
  }

  private equationSpread(index: number): SparseMatrix | undefined {
    const { workspace, operators } = this.discretization;
    const taken = this.taken[index];
    const { count } = this.sites;
    const test = operators.dofs.test?.();
    if (taken.size === 0 && (test || this.size === count)) return test;
    return assemble(
      workspace,
      this.size,
      count,
      (sum, row) => {
        if (taken.has(row)) return;
        if (test) addRow(sum, test, row);
        else if (row < count) sum.add(row, 1);
      },
      false,
    );
  }

  /** An inflow's penalty joins the equation at its sites, and is spread with it. */
  private inflow({ field: own, entries, residual, sites, places }: Placed, { spread }: RowTerm): RowTerm {
    const members = entries.map((entry) => this.wall.members[entry]);
    if (!spread) return this.part(own, residual, sites, this.scatter(members, sites, places));
    const placesOf = new Map<number, number[]>();
    for (const [k, site] of members.entries()) listUnder(placesOf, site, places[k]);
    const { rowStart, columns, values } = spread;
    const joined = assemble(
      this.discretization.workspace,
      this.size,
      sites.count,
      (sum, row) => {
        for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
          for (const place of placesOf.get(columns[k]) ?? []) sum.add(place, values[k]);
      },
      false,
    );
    return this.part(own, residual, sites, joined);
  }

  private extrapolated(index: number): RowTerm[] {
    const ghosts = [...new Set(this.discretization.operators.dofs.ghostOf)].filter(
      (ghost) => ghost >= 0 && !this.taken[index].has(ghost),
    );
    if (!onAny(this.discretization.workspace.halo.ranks, ghosts.length > 0)) return [];
    const sites = ghostSites(this.sites, this.discretization, ghosts);
    return [this.part(index, field(index), sites, this.scatter(ghosts, sites))];
  }
}

export function partsOf(
  model: Equations,
  sites: EvaluationPoints,
  discretization: Discretization,
  start: number,
): Rows {
  return new Builder(model, sites, discretization).build(start);
}
