// The system with its stabilizers, and what they need before and after each step.
import { lazy } from "../core/arrays.js";
import { guarded } from "../core/plugin.js";
import type { Setup } from "../model/setup.js";
import type { AddRates, Discretization, Fields } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "./discrete-problem.js";
import { isFractional } from "./fractional.js";
import { leakRepairs } from "./leaks.js";
import { positivityCheck } from "./positivity.js";
import { stabilize } from "./stabilizers.js";
import { PdeSystem } from "./system.js";
import { Waves } from "./waves.js";

function codedTerms({ problem: { rhs, parameters } }: Setup, discretization: Discretization): AddRates[] {
  const culprit = "the problem's rhs";
  return rhs ? [guarded(culprit, guarded(culprit, rhs)({ ...discretization, parameters }))] : [];
}

export function stabilizedSystem(
  stage: DiscreteProblem,
  state: Float64Array,
  history: (length: number) => Float64Array,
  time = stage.schedule.start,
) {
  const { setup, model, discretization, layout, schedule, sites } = stage;
  const [waves, start] = [new Waves(stage), { fields: layout.named(state), time }];
  waves.beginStep(start.fields, start.time);
  const stabilizers = stabilize(stage, { transport: waves.transport, start, history });
  const products = stabilizers.map(({ product }) => product);
  const touchUps = products.flatMap(({ endStep }) => endStep ?? []);
  const system = new PdeSystem(layout, model, sites, discretization, {
    extras: [...leakRepairs(stage), ...codedTerms(setup, discretization), ...products.map(({ addRates }) => addRates)],
    loads: products.flatMap(({ addLoads }) => addLoads ?? []),
    linear: products.flatMap(({ linear }) => linear ?? []),
    start: time,
    isFixed: schedule.dt !== undefined && !isFractional(setup) && !setup.problem.motion,
    isTouchedUp: touchUps.length > 0,
  });
  const hooks = products.flatMap(({ beginStep }) => beginStep ?? []);
  const rates = lazy(() => discretization.workspace.vector(layout.size));
  const beginStep = (now: Float64Array, time: number) => {
    const plainRates = () => {
      system.plainRate(rates(), now, time);
      return layout.named(rates());
    };
    waves.beginStep(layout.named(now), time);
    for (const hook of hooks) hook({ fields: layout.named(now), time, plainRates });
  };
  const check = positivityCheck(stage);
  const endStep = (now: Float64Array, time: number) => {
    system.constrain(now, time);
    for (const touchUp of touchUps) touchUp(layout.named(now), time);
    if (touchUps.length > 0) system.constrain(now, time);
    check(now, time);
  };
  const crossingTime = (now: Float64Array, time: number) => waves.crossingTime(layout.named(now), time);
  return {
    system,
    stabilizers,
    beginStep,
    endStep,
    check,
    crossingTime,
    saved: Object.assign({}, ...products.map(({ saved }) => saved)) as Fields,
  };
}
