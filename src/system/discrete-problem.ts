// A problem on one set of nodes: its model, with the operator, the weights and the layout of its unknowns.
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import { evaluate } from "../expressions/compile.js";
import { isSecondOrder, OPERATORS } from "../expressions/scalar.js";
import { reachable } from "../expressions/traverse.js";
import type { Geometry } from "../geometry/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Model } from "../model/contract.js";
import { lowerProblem } from "../model/model.js";
import { type Demands, discretize } from "./discretize.js";
import { type EvaluationPoints, equationPoints, nodesAmong } from "./evaluation-points.js";
import type { Decision } from "./instantiate.js";
import { Layout } from "./layout.js";
import { conditionKindsOn } from "./placed-conditions.js";
import type { RowContext } from "./rows.js";
import type { Run } from "./setup.js";
import { symbolsOf } from "./shape-symbols.js";

export interface DiscreteProblem extends RowContext {
  run: Run;
  model: Model;
  /** The nodes, among the `points` at which the equations are evaluated. */
  nodes: EvaluationPoints;
  demands: Demands;
  decisions: { operator: Decision; quadrature: Decision };
}

function demandsOf({ unknowns, conditions }: Model, { wall }: Geometry): Demands {
  const operations = reachable(unknowns.map(({ equation }) => equation));
  const diffuses = operations.some(isSecondOrder);
  return {
    conditionKinds: conditionKindsOn(wall, conditions),
    diffuses,
    isTransport: !diffuses && operations.some(({ varies }) => varies & OPERATORS),
  };
}

/** `further` overrides what the problem demands of the operator. */
export function discreteProblem(
  run: Run,
  geometry: Geometry,
  workspace: Workspace,
  further: Partial<Demands> = {},
): DiscreteProblem {
  const { setup, report } = run;
  const model = lowerProblem(setup.problem, symbolsOf(geometry, setup));
  const made = discretize(setup, geometry, workspace, report, { ...demandsOf(model, geometry), ...further });
  const { discretization } = made;
  if (!discretization.operators.dofs.hasNodes && !setup.problem.steady) {
    const details = { key: ["operator"], remedy: 'Leave its "layout" out, or solve with "steady: true".' };
    throw new StippleError("UNSUPPORTED", "patches with nodes of their own cannot be stepped in time", details);
  }
  const layout = new Layout(
    model.unknowns.map(({ name }) => name),
    discretization,
  );
  const points = equationPoints(discretization);
  return { ...made, run, model, layout, points, nodes: nodesAmong(points, discretization) };
}

/** Auxiliary fields start at zero; their constraints set them. */
export function initialState({ model, layout, nodes, discretization, run }: DiscreteProblem): Float64Array {
  const state = nodes.vector(layout.size);
  for (const [index, { initial, sources }] of model.fields.entries()) {
    const values = evaluate(initial, nodes, run.setup.time.start);
    discretization.operators.extend(layout.list(state)[index], values);
    const node = values.findIndex((value) => !Number.isFinite(value));
    if (node < 0) continue;
    const reason = `this is ${values[node]} at ${shortPoint(discretization.geometry.nodes, node)}`;
    const remedy = "Look for a division by zero, or a root or logarithm of a negative number.";
    throw new StippleError("INVALID_VALUE", reason, { ...sources.initial.place, remedy });
  }
  discretization.workspace.halo.exchange(state);
  return state;
}
