// How a state gets to its end: by steps in time, or at once for a steady problem.
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { counted, short } from "../core/format.js";
import { guarded } from "../core/plugin.js";
import type { AddRates, Discretization, Fields } from "../stabilizers/contract.js";
import { stableStep } from "./blow-up.js";
import { type Decision, instantiate } from "./instantiate.js";
import type { Layout } from "./layout.js";
import { leakRepairs } from "./leaks.js";
import { Marcher } from "./marcher.js";
import type { Model } from "./model.js";
import { Newton } from "./newton.js";
import { positivityCheck } from "./positivity.js";
import type { Schedule } from "./schedule.js";
import type { Setup } from "./setup.js";
import type { Sites } from "./sites.js";
import { stabilize } from "./stabilize.js";
import { PdeSystem } from "./system.js";
import { Waves } from "./waves.js";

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
  /** All that the integrator and the stabilizers remember from step to step. */
  memory: Float64Array[];
  /** What the stabilizers save beside the fields. */
  saved: Fields;
  stabilizers: Decision[];
  integrator?: Decision;
  /** That the integrator declares. */
  order?: number;
  system?: PdeSystem;
  /** The longest step that is stable for the chosen integrator now, and the fastest rate of any term. */
  stability?(): { chosen: number; fastestRate: number };
}

function codedTerms({ problem: { rhs, parameters } }: Setup, discretization: Discretization): AddRates[] {
  const culprit = "the problem's rhs";
  return rhs ? [guarded(culprit, guarded(culprit, rhs)({ ...discretization, parameters }))] : [];
}

/** The system with its stabilizers, and what they need before each step. */
function stabilizedSystem(stage: Stage, state: Float64Array, history: (length: number) => Float64Array) {
  const { setup, model, discretization, layout, schedule, sites } = stage;
  const [waves, start] = [new Waves(stage), { fields: layout.named(state), time: schedule.start }];
  waves.beginStep(start.fields, start.time);
  const stabilizers = stabilize(stage, { transport: waves.transport, start, history });
  const products = stabilizers.map(({ product }) => product);
  const touchUps = products.flatMap(({ endStep }) => endStep ?? []);
  const system = new PdeSystem(layout, model, sites, discretization, {
    extras: [...leakRepairs(stage), ...codedTerms(setup, discretization), ...products.map(({ addRates }) => addRates)],
    loads: products.flatMap(({ addLoads }) => addLoads ?? []),
    linear: products.flatMap(({ linear }) => linear ?? []),
    ...{ start: schedule.start, isFixed: schedule.dt !== undefined, isTouchedUp: touchUps.length > 0 },
  });
  const [hooks, rates] = [
    products.flatMap(({ beginStep }) => beginStep ?? []),
    lazy(() => discretization.workspace.vector(layout.size)),
  ];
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

/** Of the step that is stable at the start, and at most; the latter also where nothing moves yet. */
const [CFL_SHARE, MOST_CFL, BLIND_CFL] = [0.8, 0.5, 0.1];

function automaticCfl(stableStep: number, crossingTime: number): number {
  return Number((Math.min(MOST_CFL, (CFL_SHARE * stableStep) / crossingTime) || BLIND_CFL).toPrecision(2));
}

export function inTime(stage: Stage, state: Float64Array): Evolution {
  const { setup, discretization, schedule } = stage;
  const { workspace, report, geometry, operators } = discretization;
  if (!operators.frame.hasNodes) {
    const details = { key: ["operator"], remedy: 'Leave its "layout" out, or solve with "steady: true".' };
    throw new StippleError("UNSUPPORTED", "patches with nodes of their own cannot be stepped in time", details);
  }
  const { dt, start, end } = schedule;
  const memory: Float64Array[] = [];
  const history = (length: number) => memory[memory.push(workspace.vector(length)) - 1];
  const { system, stabilizers, beginStep, endStep, check, crossingTime, saved } = stabilizedSystem(
    stage,
    state,
    history,
  );
  system.constrain(state, start);
  check(state, start);
  beginStep(state, start);

  const shared = { system, workspace, tolerance: setup.tolerance, history };
  const stiffness = lazy(() => system.stiffness(state, start));
  const waveStep =
    setup.cfl && Math.min(schedule.every, (setup.cfl === "auto" ? BLIND_CFL : setup.cfl) * crossingTime(state, start));
  const context = { ...shared, dt: dt ?? waveStep, duration: end - start, stiffness };
  const { product: stepper, decision } = instantiate("integrator", setup.integrator, context, ["step", "order"]);
  const limit = context.dt ? stableStep(stepper, stiffness()) : Infinity;
  const cfl = setup.cfl === "auto" ? automaticCfl(limit, crossingTime(state, start)) : setup.cfl;
  if (dt && dt > limit)
    report.warn(`dt = ${short(dt)} looks unstable: this integrator's limit here is about ${short(limit, 2)}`);
  Object.assign(decision.config, dt ? { dt } : cfl ? { cfl } : { tolerance: setup.tolerance });
  const longestStep = cfl
    ? (now: Float64Array, time: number) => cfl * crossingTime(now, time)
    : dt
      ? () => dt
      : undefined;
  const marcher = new Marcher(state, {
    ...shared,
    stepper,
    graph: geometry.graph,
    schedule,
    beginStep,
    endStep,
    longestStep,
  });
  return {
    ...{ progress: marcher, system, memory, saved, integrator: decision, order: stepper.order },
    stabilizers: stabilizers.map((made) => made.decision),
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
  return {
    progress: { state, time: 0, steps: newton.iterations, stepTowards() {} },
    memory: [],
    saved: {},
    stabilizers: [],
  };
}
