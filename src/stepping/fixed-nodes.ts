// The dynamics of a problem whose nodes stay, and along whose flow nothing is traced.
import { lazy } from "../core/arrays.js";
import { type DiscreteProblem, initialState } from "../system/discrete-problem.js";
import type { SplitSystem } from "../system/split/split-system.js";
import { StabilizedSystem } from "../system/stabilized-system.js";
import type { Dynamics, SteppedSystem } from "./contract.js";
import { singularityIn } from "./watch/singularities.js";

export function stepped(split: SplitSystem): SteppedSystem {
  const { size, cachesProducts, isPenalised, rate, implicitRate, explicitRate, solve, layout } = split;
  return {
    size,
    cachesProducts,
    isPenalised,
    rate,
    implicitRate,
    explicitRate,
    solve,
    names: layout.names,
    wholes: layout.wholes,
    list: layout.list,
    mask: (change) => split.mask(change),
    stiffness: (state, time) => split.stiffness(state, time),
  };
}

export function onFixedNodes(problem: DiscreteProblem): Dynamics {
  const { workspace, weights, geometry } = problem.discretization;
  const { start } = problem.run.setup.time;
  const initial = initialState(problem);
  const memory: Float64Array[] = [];
  const history = (length: number) => memory[memory.push(workspace.vector(length)) - 1];
  const equations = new StabilizedSystem(problem, initial, start, history);
  equations.prepare(initial, start);
  const fault = Number.isFinite(workspace.norm(initial))
    ? undefined
    : singularityIn(problem, initialState(problem), start);
  if (fault) throw fault;
  if (problem.stability === "unknown") equations.checkGrowth(initial, start);
  return {
    // The matrices of a spherical shell are too large to keep.
    system: { ...stepped(equations.split), whole: geometry.layers ? undefined : lazy(equations.newWhole) },
    equations,
    initial,
    memory,
    carrying: equations.noise?.formulas,
    beginStep: (state, time) => equations.beginStep(state, time),
    endStep: (state, time, isConstrained) => equations.endStep(state, time, isConstrained),
    crossingTime: (state, time) => equations.crossingTime(state, time),
    weights: lazy(() => Float64Array.from(weights)),
    saved: () => equations.saved,
  };
}
