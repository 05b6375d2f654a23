// Turns a run's step policy into a rule for the length of each step.
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Stepper, Stiffness } from "../integrators/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Noise } from "../system/noise/increments.js";
import type { Run, StepPolicy } from "../system/setup.js";
import { blowUp, stableStep, UNBOUNDED_REMEDY } from "./blow-up.js";
import type { Dynamics } from "./contract.js";
import type { Forcing } from "./forcing/forcing.js";
import { noisyStepLength } from "./noisy-steps.js";
import { clockResolution, type Schedule } from "./schedule.js";
import { StepControl } from "./step-control.js";

/** An automatic cfl is this share of the one that is stable at the start, as the waves may quicken. */
const CFL_SHARE = 0.8;
/** And it is at most this, beyond which the error in time would show beside that of a shock. */
const MOST_CFL = 0.5;
/** Where nothing moves yet, so that nothing is known. */
const BLIND_CFL = 0.1;
/** Spacings in a step along paths, by default. Where nodes move, a new one must be reached from the old ones. */
const MOVING_CFL = 0.3;
const FIXED_CFL = 2;
/** Such steps have no error estimate, so by default a run takes at least this many. */
const FEWEST_STEPS = 100;
/** They are this share of the longest stable step, which is found anew after so many steps. */
const STABLE_SHARE = 0.5;
const STEPS_PER_ESTIMATE = 20;
/** Of the run's length: waves that need a shorter step have blown up. */
const SHORTEST_SHARE = 1e-12;

/** The length of a step is known before it is taken. */
export interface PrescribedSteps {
  kind: "prescribed";
  longest(state: Float64Array, time: number, steps: number): number;
  accept?(dt: number): void;
}

/** Steps are tried until their error is small enough. */
export interface ControlledSteps {
  kind: "controlled";
  control: StepControl;
}

/** `settings` go into the stored config. */
export type StepRule = (PrescribedSteps | ControlledSteps) & { settings: Record<string, unknown> };

export interface RuleContext {
  run: Run;
  schedule: Schedule;
  dynamics: Dynamics;
  forcing: Forcing;
  stepper: Stepper;
  workspace: Workspace;
  /** At the start. */
  stiffness(): Stiffness;
  history(length: number): Float64Array;
}

/** What an integrator is told of the steps in advance: their length, or about that of the first. */
export function expectedStep(
  { setup: { policy }, dt }: Run,
  schedule: Schedule,
  dynamics: Dynamics,
): number | undefined {
  if (policy.kind !== "waves") return dt;
  const cfl = policy.cfl === "auto" ? BLIND_CFL : policy.cfl;
  return Math.min(schedule.every, cfl * dynamics.crossingTime(dynamics.initial, schedule.start));
}

function fixedSteps(dt: number, { stepper, stiffness, run }: RuleContext): StepRule {
  const limit = stableStep(stepper, stiffness());
  if (dt > limit)
    run.report.warn(`dt = ${short(dt)} looks unstable: this integrator's limit here is about ${short(limit, 2)}`);
  return { kind: "prescribed", longest: () => dt, settings: { dt } };
}

/** It is rounded to two digits, so that the stored config repeats it. */
function automaticCfl({ stepper, stiffness, dynamics, schedule }: RuleContext): number {
  const stable =
    (CFL_SHARE * stableStep(stepper, stiffness())) / dynamics.crossingTime(dynamics.initial, schedule.start);
  return Number((Math.min(MOST_CFL, stable) || BLIND_CFL).toPrecision(2));
}

function checked(step: number, time: number, { schedule, dynamics }: RuleContext): number {
  if (step > Math.max(SHORTEST_SHARE * (schedule.end - schedule.start), clockResolution(time))) return step;
  if (time === schedule.start && step > 0) {
    const details = { key: ["integrator"], remedy: "Give a larger cfl, or check the speeds in the equations." };
    throw new StippleError(
      "INVALID_VALUE",
      `the first step, ${short(step, 2)}, is too short to advance the clock to the end`,
      details,
    );
  }
  throw blowUp(dynamics.system.names[0], time, "its waves have become too fast to follow", UNBOUNDED_REMEDY);
}

function waveSteps(cfl: number, context: RuleContext): StepRule {
  const longest = (state: Float64Array, time: number) =>
    checked(cfl * context.dynamics.crossingTime(state, time), time, context);
  return { kind: "prescribed", longest, settings: { cfl } };
}

function noisySteps(noise: Noise, given: number | "auto", context: RuleContext): StepRule {
  const cfl = given === "auto" ? undefined : given;
  const lengthAt = noisyStepLength(noise, context);
  const longest = (state: Float64Array, time: number, steps: number) => {
    const crossing = (cfl ?? MOST_CFL) * context.dynamics.crossingTime(state, time);
    return checked(Math.min(lengthAt(state, time, steps), crossing), time, context);
  };
  return { kind: "prescribed", longest, settings: { cfl } };
}

function pathSteps(given: number | undefined, context: RuleContext): StepRule {
  const { run, schedule, dynamics, stepper, history } = context;
  const cfl = given ?? (run.setup.problem.motion ? MOVING_CFL : FIXED_CFL);
  const most = Math.min(schedule.every, given ? Infinity : (schedule.end - schedule.start) / FEWEST_STEPS);
  // Both are zero until they are known.
  const stable = history(1);
  const last = history(1);
  return {
    kind: "prescribed",
    settings: { cfl: given },
    longest(state, time, steps) {
      if (stable[0] === 0 || steps % STEPS_PER_ESTIMATE === 0)
        stable[0] = STABLE_SHARE * stableStep(stepper, dynamics.system.stiffness(state, time));
      const crossing = (when: number) => cfl * dynamics.crossingTime(state, when);
      const first = Math.min(stable[0], most, crossing(time));
      // The flow is looked at where the step would end too, since it may start from rest.
      const fitting = checked(Math.min(first, crossing(time + first)), time, context);
      return Math.min(fitting, last[0] * (stepper.maxGrowth ?? Infinity) || Infinity);
    },
    accept(dt) {
      last[0] = dt;
    },
  };
}

function controlledSteps(
  { tolerance, switches }: StepPolicy & { kind: "adaptive" },
  { dynamics, stepper, workspace, history, schedule, forcing }: RuleContext,
): StepRule {
  const control = new StepControl(tolerance, dynamics.system, schedule, workspace, history);
  control.fitTo(stepper);
  control.begin(dynamics.system, dynamics.initial, () => forcing.events());
  return { kind: "controlled", control, settings: { tolerance, ...(switches && { switches }) } };
}

export function stepRuleOf(context: RuleContext): StepRule {
  const { policy } = context.run.setup;
  const { noise } = context.dynamics.equations;
  switch (policy.kind) {
    case "fixed":
      return fixedSteps(context.run.dt ?? policy.dt, context);
    case "waves":
      if (noise) return noisySteps(noise, policy.cfl, context);
      return waveSteps(policy.cfl === "auto" ? automaticCfl(context) : policy.cfl, context);
    case "paths":
      return pathSteps(policy.cfl, context);
    case "adaptive":
      return controlledSteps(policy, context);
    case "steady":
      throw new Error("a steady problem takes no steps");
  }
}
