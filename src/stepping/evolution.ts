// How a state gets to its end: by steps in time, or at once for a steady problem.
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { counted, short } from "../core/format.js";
import type { Fields } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "../system/discrete-problem.js";
import { ordersOf } from "../system/fractional.js";
import { type Decision, instantiate } from "../system/instantiate.js";
import { stabilizedSystem } from "../system/stabilized-system.js";
import type { PdeSystem } from "../system/system.js";
import { stableStep } from "./blow-up.js";
import { Newton } from "./newton.js";
import { Marcher } from "./time-loop.js";

export interface Evolution {
  progress: Pick<Marcher, "state" | "time" | "steps" | "stepTowards">;
  /** The present nodes, with their quadrature weights. */
  stage: DiscreteProblem;
  weights(): Float64Array;
  /** The state, and then all that is remembered from step to step. */
  snapshot(): Float64Array[];
  /** Takes up such arrays, and returns whether they fitted beyond the state. Its time is set already. */
  restore(arrays: readonly Float64Array[]): boolean;
  /** What is saved beside the fields. */
  saved: Fields;
  stabilizers: Decision[];
  integrator?: Decision;
  /** That the integrator declares. */
  order?: number;
  system?: PdeSystem;
  /** The longest step that is stable for the chosen integrator now, and the fastest rate of any term. */
  stability?(): { chosen: number; fastestRate: number };
}

export function unfitCheckpoint(): StippleError {
  const remedy = "Start a new run from its last frame, with initial: { file: ... }.";
  return new StippleError("FILE_INVALID", "the checkpoint does not fit its problem", { remedy });
}

/** What is alike wherever the nodes stay, and a run's memory is a fixed set of arrays. */
function onFixedNodes(stage: DiscreteProblem, progress: Evolution["progress"], memory: readonly Float64Array[]) {
  const snapshot = () => [progress.state, ...memory];
  const restore = (arrays: readonly Float64Array[]) => {
    const own = snapshot();
    const isWhole = own.length === arrays.length && own.every(({ length }, k) => length === arrays[k].length);
    if (own[0].length !== arrays[0]?.length) throw unfitCheckpoint();
    for (const [k, array] of (isWhole ? own : own.slice(0, 1)).entries()) array.set(arrays[k]);
    return isWhole;
  };
  return { stage, progress, snapshot, restore, weights: lazy(() => Float64Array.from(stage.discretization.weights)) };
}

/** Of the step that is stable at the start, and at most; the latter also where nothing moves yet. */
const [CFL_SHARE, MOST_CFL, BLIND_CFL] = [0.8, 0.5, 0.1];

function automaticCfl(stableStep: number, crossingTime: number): number {
  return Number((Math.min(MOST_CFL, (CFL_SHARE * stableStep) / crossingTime) || BLIND_CFL).toPrecision(2));
}

export function inTime(stage: DiscreteProblem, state: Float64Array): Evolution {
  const { setup, discretization, schedule } = stage;
  const { workspace, report, geometry } = discretization;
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
  const context = { ...shared, dt: dt ?? waveStep, duration: end - start, stiffness, orders: ordersOf(setup, system) };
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
    geometry,
    schedule,
    beginStep,
    endStep,
    longestStep,
  });
  return {
    ...onFixedNodes(stage, marcher, memory),
    system,
    saved,
    integrator: decision,
    order: stepper.order,
    stabilizers: stabilizers.map((made) => made.decision),
    stability() {
      const now = system.stiffness(marcher.state, marcher.time);
      return { chosen: stableStep(stepper, now), fastestRate: Math.max(now.implicit, now.explicit) };
    },
  };
}

export function atRest(stage: DiscreteProblem, state: Float64Array): Evolution {
  const { model, discretization, layout, sites } = stage;
  const newton = new Newton(model, sites, layout, discretization, state);
  newton.solve();
  discretization.report.notice(`steady state: found in ${counted(newton.iterations, "Newton step")}`);
  return {
    ...onFixedNodes(stage, { state, time: 0, steps: newton.iterations, stepTowards() {} }, []),
    saved: {},
    stabilizers: [],
  };
}
