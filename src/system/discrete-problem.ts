// A problem on one set of nodes. Where the nodes move, each step has a stage of its own.
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { evaluate } from "../expressions/compile.js";
import { isSecondOrder, OPERATORS } from "../expressions/scalar.js";
import { reachable } from "../expressions/traverse.js";
import type { Geometry } from "../geometry/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import { slopesOn } from "../model/conditions.js";
import { lowerProblem, type Model } from "../model/model.js";
import type { Setup } from "../model/setup.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { Schedule } from "../stepping/schedule.js";
import { type Demands, discretize } from "./discretize.js";
import { type EvaluationPoints, equationSites, nodeSites } from "./evaluation-points.js";
import type { Decision } from "./instantiate.js";
import { Layout } from "./layout.js";

export interface DiscreteProblem {
  setup: Setup;
  model: Model;
  discretization: Discretization;
  layout: Layout;
  schedule: Schedule;
  /** Where the equations are evaluated, and the nodes among them. */
  sites: EvaluationPoints;
  nodes: EvaluationPoints;
  demands: Demands;
  decisions: { operator: Decision; quadrature: Decision };
}

/** `further` overrides what the problem demands of the operator. */
export function buildStage(
  { setup, schedule, report }: { setup: Setup; schedule: Schedule; report: Reporter },
  geometry: Geometry,
  workspace: Workspace,
  further: Partial<Demands> = {},
): DiscreteProblem {
  const model = lowerProblem(setup, geometry);
  const made = discretize(setup, geometry, workspace, report, { ...demandsOf(model, geometry), ...further });
  const { discretization } = made;
  if (!discretization.operators.dofs.hasNodes && !setup.problem.steady) {
    const details = { key: ["operator"], remedy: 'Leave its "layout" out, or solve with "steady: true".' };
    throw new StippleError("UNSUPPORTED", "patches with nodes of their own cannot be stepped in time", details);
  }
  const layout = new Layout(
    model.unknowns.map(({ name }) => name),
    geometry,
    discretization.operators.dofs,
  );
  const sites = equationSites(discretization);
  return { ...made, setup, model, layout, schedule, sites, nodes: nodeSites(sites, discretization) };
}

function demandsOf({ unknowns, conditions }: Model, { wall }: Geometry): Demands {
  const nodes = reachable(unknowns.map(({ equation }) => equation));
  const diffuses = nodes.some(isSecondOrder);
  return {
    slopes: slopesOn(wall, conditions),
    diffuses,
    isTransport: !diffuses && nodes.some(({ varies }) => varies & OPERATORS),
  };
}

/** Auxiliary fields start at zero; their constraints set them. */
export function initialState({ model, layout, nodes, discretization, schedule }: DiscreteProblem): Float64Array {
  const state = nodes.vector(layout.size);
  model.fields.forEach(({ initial, sources }, index) => {
    const values = evaluate(initial, nodes, schedule.start);
    discretization.operators.extend(layout.list(state)[index], values);
    const node = values.findIndex((value) => !Number.isFinite(value));
    if (node < 0) return;
    throw new StippleError(
      "INVALID_VALUE",
      `this is ${values[node]} at ${shortPoint(discretization.geometry.nodes, node)}`,
      {
        ...sources.initial.place,
        remedy: "Look for a division by zero, or a root or logarithm of a negative number.",
      },
    );
  });
  discretization.workspace.halo.exchange(state);
  return state;
}
