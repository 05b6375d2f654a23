// A problem on one set of nodes: its model, with the operator, the weights and the layout of its unknowns.
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import { evaluate } from "../expressions/compile.js";
import { isSecondOrder, OPERATORS } from "../expressions/scalar.js";
import { reachable } from "../expressions/traverse.js";
import type { Geometry } from "../geometry/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Model, Models } from "../model/contract.js";
import { lowerProblem } from "../model/model.js";
import { obstacleOf } from "../model/weak/walls.js";
import type { Discretization } from "../stabilizers/contract.js";
import { isSymmetric } from "./diffusion.js";
import { type Demands, discretize } from "./discretize.js";
import { type EvaluationPoints, equationPoints, nodesAmong } from "./evaluation-points.js";
import type { Decision } from "./instantiate.js";
import { Layout } from "./layout.js";
import { conditionKindsOn } from "./placed-conditions.js";
import type { Run } from "./setup.js";
import { symbolsOf } from "./shape-symbols.js";
import type { RowContext } from "./terms.js";
import { Advice } from "./weak/advice.js";
import { warningOfCutCells } from "./weak/cut-cells.js";

/**
 * What is known of whether the operator is stable for these equations. It is if its Laplacian is (`as heat`), or by its symmetry
 * (`waves`); or it is known not to be; or the stiff terms must be examined.
 */
export type Stability = "as heat" | "waves" | "waves may grow" | "unknown";

export interface DiscreteProblem extends RowContext {
  run: Run;
  model: Model;
  /** The nodes, among the `points` at which the equations are evaluated. */
  nodes: EvaluationPoints;
  demands: Demands;
  decisions: { operator: Decision; quadrature: Decision };
  stability: Stability;
  /** Of a steady problem: whether its equations would conserve some integral in time. */
  isClosed(): boolean;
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

/** The form of a problem that an operator takes. */
function modelFor({ operators }: Discretization, models: Models, advice: Advice): Model {
  const reason = operators.space ? undefined : advice.collocationObstacle();
  if (reason)
    throw new StippleError("UNSUPPORTED", `this needs the weak form, because ${reason}`, {
      key: ["operator"],
      remedy: advice.allowsWeakForm()
        ? "Name no other operator than galerkin. If that could not be made, use more nodes."
        : "Write every term as text.",
    });
  if (!operators.space) return models.collocated;
  const obstacle = obstacleOf(models.weak());
  if (!obstacle) return models.weak();
  throw new StippleError("UNSUPPORTED", `the weak form cannot take ${obstacle}`, {
    key: ["operator"],
    remedy: "Leave the operator out.",
  });
}

/** Says what the user should know of the walls and of the operator. */
function advise(advice: Advice, discretization: Discretization): Stability {
  const { report, operators, geometry } = discretization;
  const { jump, waves } = operators.space ? {} : advice.warningsOfCollocation(() => isSymmetric(discretization));
  // On a surface, collocation differentiates the values at the nodes, and so sees a jump.
  const lost = operators.space || geometry.domain ? advice.warningOfLostJump() : undefined;
  for (const warning of [jump ?? lost, waves, ...advice.models.warnings()]) if (warning) report.warn(warning);
  for (const notice of advice.notices()) report.notice(notice);
  if (advice.hasWaves) return waves ? "waves may grow" : "waves";
  return operators.space || advice.isLikeHeat ? "as heat" : "unknown";
}

/** `further` overrides what the problem demands of the operator. */
export function discreteProblem(
  run: Run,
  geometry: Geometry,
  workspace: Workspace,
  further: Partial<Demands> = {},
): DiscreteProblem {
  const { setup, report } = run;
  const models = lowerProblem(
    setup.problem,
    symbolsOf(geometry, setup, workspace.halo),
    setup.time.end - setup.time.start,
  );
  const advice = new Advice(models, setup, geometry, workspace.halo);
  const made = discretize(setup, geometry, workspace, report, {
    ...demandsOf(models.collocated, geometry),
    advice,
    ...further,
  });
  const { discretization } = made;
  const model = modelFor(discretization, models, advice);
  const stability = further.isRebuilt ? "as heat" : advise(advice, discretization);
  if (!discretization.operators.dofs.hasNodes && !setup.problem.steady) {
    const details = { key: ["operator"], remedy: 'Leave its "layout" out, or solve with "steady: true".' };
    throw new StippleError("UNSUPPORTED", "patches with nodes of their own cannot be stepped in time", details);
  }
  const layout = new Layout(
    model.unknowns.map(({ name }) => name),
    discretization,
    model.wholes,
  );
  const points = equationPoints(discretization);
  const misplaced = further.isRebuilt ? undefined : warningOfCutCells(model, discretization, points, setup.time);
  if (misplaced) report.warn(misplaced);
  return {
    ...made,
    run,
    model,
    stability,
    isClosed: advice.isClosed,
    layout,
    points,
    nodes: nodesAmong(points, discretization),
  };
}

/** A steady problem's equations as those of a run in time, with the same unknowns. */
export function evolving(problem: DiscreteProblem): DiscreteProblem {
  const { model } = problem;
  const unknowns = model.unknowns.map((unknown, index) => ({
    ...unknown,
    isSteady: model.fields[index]?.sources.steady ?? true,
  }));
  return { ...problem, model: { ...model, unknowns } };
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
