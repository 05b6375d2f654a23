// How a state gets to its end: by steps in time, or at once for a steady problem.
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { counted, short } from "../core/format.js";
import { guarded } from "../core/plugin.js";
import type { AddRates, Discretization } from "../stabilizers/contract.js";
import { stableStep } from "./blow-up.js";
import { type Decision, instantiate } from "./instantiate.js";
import type { Layout } from "./layout.js";
import { leakRepairs } from "./leaks.js";
import { Marcher } from "./marcher.js";
import type { Model } from "./model.js";
import { Newton } from "./newton.js";
import type { Schedule } from "./schedule.js";
import type { Setup } from "./setup.js";
import type { Sites } from "./sites.js";
import { stabilize } from "./stabilize.js";
import { PdeSystem } from "./system.js";

export interface Stage {
  setup: Setup;
  model: Model;
  discretization: Discretization;
  layout: Layout;
  schedule: Schedule;
  /** Where the equations are evaluated, and the nodes among them. */
  sites: Sites;
  nodes: Sites;
}

export interface Evolution {
  progress: Pick<Marcher, "state" | "time" | "steps" | "stepTowards">;
  stabilizers: Decision[];
  integrator?: Decision;
  /** That the integrator declares. */
  order?: number;
  /** The longest step that is stable for the chosen integrator now, and the fastest rate of any term. */
  stability?(): { chosen: number; fastestRate: number };
}

function codedTerms({ problem: { rhs, parameters } }: Setup, discretization: Discretization): AddRates[] {
  const culprit = "the problem's rhs";
  return rhs ? [guarded(culprit, guarded(culprit, rhs)({ ...discretization, parameters }))] : [];
}

export function inTime(stage: Stage, state: Float64Array): Evolution {
  const { setup, model, discretization, layout, schedule, sites } = stage;
  const { workspace, report, geometry, operators } = discretization;
  if (!operators.frame.hasNodes) {
    const details = { key: ["operator"], remedy: 'Leave its "layout" out, or solve with "steady: true".' };
    throw new StippleError("UNSUPPORTED", "patches with nodes of their own cannot be stepped in time", details);
  }
  const { dt, start, end } = schedule;
  const stabilizers = stabilize(stage, state);
  const extras = [
    ...leakRepairs(stage),
    ...codedTerms(setup, discretization),
    ...stabilizers.map(({ product }) => product.addRates),
  ];
  const linear = stabilizers.flatMap(({ product }) => product.linear ?? []);
  const system = new PdeSystem(layout, model, sites, discretization, {
    extras,
    linear,
    start,
    isFixed: dt !== undefined,
  });
  system.constrain(state, start);

  const shared = {
    system,
    workspace,
    tolerance: setup.tolerance,
    history: (length: number) => workspace.vector(length),
  };
  const stiffness = lazy(() => system.stiffness(state, start));
  const { product: stepper, decision } = instantiate(
    "integrator",
    setup.integrator,
    { ...shared, dt, duration: end - start, stiffness },
    ["step", "order"],
  );
  const limit = dt ? stableStep(stepper, stiffness()) : Infinity;
  if (dt && dt > limit)
    report.warn(`dt = ${short(dt)} looks unstable: this integrator's limit here is about ${short(limit, 2)}`);
  Object.assign(decision.config, dt ? { dt } : { tolerance: setup.tolerance });
  const marcher = new Marcher(state, { ...shared, stepper, graph: geometry.graph, schedule });
  return {
    progress: marcher,
    stabilizers: stabilizers.map((made) => made.decision),
    integrator: decision,
    order: stepper.order,
    stability() {
      const now = system.stiffness(marcher.state, marcher.time);
      return { chosen: stableStep(stepper, now), fastestRate: Math.max(now.implicit, now.explicit) };
    },
  };
}

export function atRest({ model, discretization, layout, sites }: Stage, state: Float64Array): Evolution {
  const newton = new Newton(model, sites, layout, discretization, state);
  newton.solve();
  discretization.report.notice(`steady state: found in ${counted(newton.iterations, "Newton step")}`);
  return { progress: { state, time: 0, steps: newton.iterations, stepTowards() {} }, stabilizers: [] };
}
