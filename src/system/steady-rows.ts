// The residual of a steady problem, and its Jacobian.
import { quantile, total } from "../core/arrays.js";
import { linearise } from "../expressions/linearise.js";
import { reachable } from "../expressions/traverse.js";
import type { Wall } from "../geometry/domain/contract.js";
import { assemble, RowSum, refill } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Equations } from "../model/model.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { EvaluationPoints } from "./evaluation-points.js";
import type { Layout } from "./layout.js";
import { partsOf, placeConditions, type RowTerm } from "./rows.js";
import { type AddParts, compileParts, TermRows } from "./terms.js";

/** How much more a value at a node weighs than one between nodes, so that it holds all but exactly. */
const EXACTLY = 1e3;

/** One row for each equation at each site, and for each condition at each site of the wall; and a weight for each row. */
function oversampled(
  model: Equations,
  sites: EvaluationPoints,
  discretization: Discretization,
  pointWeights: Float64Array,
) {
  const { geometry, operators, workspace } = discretization;
  const { dimension, count } = geometry;
  const wall = operators.dofs.wall as Wall;
  const ratio = (sites.count / count) ** (1 / dimension);
  const parts: RowTerm[] = model.unknowns.map(({ equation }, field) => ({
    field,
    expression: equation,
    sites,
    firstRow: field * sites.count,
  }));
  const weights = parts.flatMap(() => Array.from(pointWeights, Math.sqrt));
  for (const { field, kind, entries, residual, sites: own } of placeConditions(
    model,
    sites,
    discretization,
    () => wall,
  )) {
    const members = entries.map((entry) => wall.members[entry]);
    if (kind === "inflow") {
      const places = new Map(members.map((site, place) => [site, place]));
      const spread = assemble(
        workspace,
        sites.count,
        members.length,
        (sum, site) => places.has(site) && sum.add(places.get(site) as number, 1),
        false,
      );
      parts.push({ field, expression: residual, sites: own, spread, firstRow: field * sites.count });
      continue;
    }
    parts.push({ field, expression: residual, sites: own, firstRow: weights.length });
    // Tominec, Larsson and Heryudono weigh a row by the root of its share of the wall; and a value, by 1/h more. A slope's
    // residual has been multiplied by h already.
    for (const site of members) {
      const step = (2 * pointWeights[site]) ** (1 / dimension);
      const isExact = kind === "value" && site < count && operators.dofs.hasNodes;
      weights.push(((isExact ? EXACTLY : 1) * Math.sqrt(step ** (dimension - 1))) / (ratio * step));
    }
  }
  return { parts, weights: Float64Array.from(weights) };
}

export class SteadyRows {
  /** With the rows' weights. */
  readonly jacobian: SparseMatrix;
  readonly isLinear: boolean;
  readonly isLeastSquares: boolean;
  private readonly weights: Float64Array;
  private readonly terms: TermRows;
  private readonly addParts: AddParts;

  /** The rows are weighed as they are at `state`. */
  constructor(
    model: Equations,
    sites: EvaluationPoints,
    private readonly layout: Layout,
    discretization: Discretization,
    state: Float64Array,
  ) {
    const { workspace, operators } = discretization;
    const { pointWeights } = operators.dofs;
    const fitted = pointWeights && oversampled(model, sites, discretization, pointWeights);
    const parts = fitted?.parts ?? partsOf(model, sites, discretization, 0).constraints;
    this.isLeastSquares = fitted !== undefined;
    this.terms = new TermRows(
      parts.map((part) => ({ part, terms: linearise(part.expression) })),
      layout.count,
    );
    this.isLinear =
      !this.terms.varies && !reachable(parts.map(({ expression }) => expression)).some(({ op }) => op === "integral");
    this.addParts = compileParts(parts, workspace);
    this.terms.update(0, layout.list(state));
    const jacobian = assemble(workspace, fitted?.weights.length ?? layout.size, layout.size, this.terms.write, !fitted);
    this.jacobian = jacobian;
    this.weights = fitted?.weights ?? new Float64Array(layout.size).map((_, row) => 2 / (jacobian.rowNorm(row) || 2));
    if (fitted) this.balance(sites, discretization);
    this.weigh();
  }

  residual(out: Float64Array, state: Float64Array): void {
    this.addParts(out.fill(0), this.layout.list(state), 0);
    for (let row = 0; row < out.length; row++) out[row] *= this.weights[row];
  }

  /** Makes `jacobian` that at a state. */
  linearise(state: Float64Array): void {
    this.terms.update(0, this.layout.list(state));
    refill(this.jacobian, new RowSum(this.layout.size), this.terms.write);
    this.weigh();
  }

  private weigh(): void {
    const { rows, rowStart, values } = this.jacobian;
    for (let row = 0; row < rows; row++)
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) values[k] *= this.weights[row];
  }

  /**
   * The weights are meant for the Laplacian on a shape of about unit radius. Each equation is scaled to that, so that
   * neither its coefficient nor the unit of length changes the solution.
   */
  private balance(sites: EvaluationPoints, { geometry, weights }: Discretization): void {
    const typical = (matrix: SparseMatrix, first: number) =>
      quantile(
        new Float64Array(sites.count).map((_, site) => matrix.rowNorm(first + site)),
        0.5,
      );
    const laplacian = typical(sites.matrix("lap"), 0);
    const radius = (total(weights) / Math.PI) ** (1 / geometry.dimension);
    for (const field of this.layout.names.keys()) {
      const factor = (Math.sqrt(radius) * laplacian) / (typical(this.jacobian, field * sites.count) || laplacian);
      for (let site = 0; site < sites.count; site++) this.weights[field * sites.count + site] *= factor;
    }
  }
}
