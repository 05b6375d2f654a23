// The rows of a steady problem on an oversampled operator: one for each equation at each evaluation point, and one for each
// condition at each point of the wall. They are met in the least-squares sense (Tominec, Larsson and Heryudono 2021). Steps in
// time need a square system, so they take its normal equations instead; see rows.ts.
import type { Wall } from "../geometry/domain/contract.js";
import { type PlacedCondition, placeConditions, scatterMatrix } from "./placed-conditions.js";
import type { RowContext, Rows, RowTerm } from "./terms.js";

/** How much more a value at a node weighs than one between nodes, so that it holds all but exactly. */
const AT_A_NODE = 1e3;

/** The root of the point's share of the wall, over the nodes' spacing h. A slope's residual has been multiplied by h already. */
function conditionWeight(
  point: number,
  { kind }: PlacedCondition,
  { discretization, points }: RowContext,
  measure: number,
): number {
  const { dimension, count } = discretization.geometry;
  const oversampling = (points.count / count) ** (1 / dimension);
  // A point of the wall stands for half a cell.
  const step = (2 * measure) ** (1 / dimension);
  const isAtNode = kind === "value" && point < count && discretization.operators.dofs.hasNodes;
  return ((isAtNode ? AT_A_NODE : 1) * Math.sqrt(step ** (dimension - 1))) / (oversampling * step);
}

/** `measures` are what the evaluation points stand for. An equation's row weighs the root of that. */
export function fittedRows(context: RowContext, measures: Float64Array): Rows {
  const { model, points: all, discretization } = context;
  const wall = discretization.operators.dofs.wall as Wall;
  const terms: RowTerm[] = model.unknowns.map(({ equation }, field) => ({
    field,
    expression: equation,
    points: all,
    firstRow: field * all.count,
  }));
  const weights = terms.flatMap(() => Array.from(measures, Math.sqrt));
  for (const condition of placeConditions(model.conditions, all, discretization, () => wall)) {
    const { field, kind, entries, residual: expression, points } = condition;
    const members = entries.map((entry) => wall.members[entry]);
    if (kind === "inflow") {
      // It joins the equation's row; at a corner, once.
      const places = new Map(members.map((point, place) => [point, place]));
      const spread = scatterMatrix(discretization.workspace, all.count, [...places.keys()], points, [
        ...places.values(),
      ]);
      terms.push({ field, expression, points, spread, firstRow: field * all.count });
    } else {
      terms.push({ field, expression, points, firstRow: weights.length });
      for (const point of members) weights.push(conditionWeight(point, condition, context, measures[point]));
    }
  }
  return {
    count: weights.length,
    masses: [],
    withMass: [],
    equations: [],
    reactions: [],
    inflows: [],
    constraints: terms,
    fitWeights: Float64Array.from(weights),
  };
}
