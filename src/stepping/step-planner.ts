// Where a step ends: within what its rule allows, short of any pulse, and so that whole steps reach the next switch or saved time.
import { short } from "../core/format.js";
import { TIME } from "../expressions/scalar.js";
import type { Stepper } from "../integrators/contract.js";
import { isFractional } from "../model/problem.js";
import type { DiscreteProblem } from "../system/discrete-problem.js";
import type { Run } from "../system/setup.js";
import type { Step } from "./contract.js";
import type { Forcing, Window } from "./forcing/forcing.js";
import { type Schedule, stepsToCover } from "./schedule.js";

/** A pulse may vanish at both its switches. So the first step after one goes at most this share of the way to the next. */
const FIRST_OF_WINDOW = 1 / 7;
/** Where no error estimate follows a smooth pulse, it gets this many steps in place of each that would only not miss it. */
const STEPS_WITHOUT_ESTIMATE = 8;
/** From one try at such a step to the next. */
const SHORTENING = 0.8;

/** Whether the steps are left to us, and something that varies in time is integrated with no estimate of its error. */
function lacksEstimate({ run, model }: DiscreteProblem): boolean {
  const { policy } = run.setup;
  if (policy.kind === "paths" || policy.kind === "waves") return typeof policy.cfl !== "number";
  return model.tracks.some(({ expression }) => expression.varies & TIME);
}

export class StepPlanner {
  /** The step that was planned last. */
  last?: Step;
  private window: Window;
  /** Fractional steps must stay even, so they neither land on a switch nor start afresh there. */
  private readonly isEven: boolean;
  private readonly fineness: number;
  private readonly run: Run;
  private hasWarned = false;

  constructor(
    private readonly forcing: Forcing,
    problem: DiscreteProblem,
    schedule: Schedule,
  ) {
    this.run = problem.run;
    this.fineness = lacksEstimate(problem) ? STEPS_WITHOUT_ESTIMATE : 1;
    this.window = forcing.windowFrom(schedule.start, schedule.timeOf(1));
    this.isEven = isFractional(problem.run.setup.problem);
  }

  /** Whether the present step starts where a formula switches, so that the past says nothing of it. */
  get startsAfresh(): boolean {
    return this.window.startsAtSwitch && !this.isEven;
  }

  /** The nearest time that lies on the present step's side of any switch. */
  readonly within = (time: number): number => this.window.within(time);

  /** Looks ahead from the start of a step, and returns the latest time at which it may end. */
  begin(time: number, target: number): number {
    const window = this.forcing.windowFrom(time, target);
    this.window = this.isEven ? { ...window, within: (when) => when } : window;
    return this.isEven ? target : window.end;
  }

  /** The way to `end` is divided evenly, into steps of at most `usual`. */
  plan(time: number, end: number, usual: number, stepper: Stepper): Step {
    const { run, window, startsAfresh, within } = this;
    const isFirst = startsAfresh && !run.dt;
    const ruled = Math.min(usual, isFirst ? FIRST_OF_WINDOW * (window.end - time) : Infinity);
    const allowed = Math.min(ruled, stepper.longestStep?.(ruled, time) ?? ruled, run.setup.maxStep ?? ruled);
    const wanted = Math.min(allowed, end - time);
    if (run.dt) this.checkFixed(time, wanted);
    const clear = run.dt ? wanted : this.clearStep(time, wanted);
    const steps = stepsToCover(end - time, clear < wanted ? clear : allowed);
    const dt = (end - time) / steps;
    this.last = { time, dt, reached: steps === 1 ? end : time + dt, order: stepper.order, startsAfresh, within };
    return this.last;
  }

  /** Behind a pulse nothing is left to miss, but its tail must be resolved as its front was. So fine steps look back too. */
  private clearStep(time: number, wanted: number): number {
    const { forcing, window, fineness } = this;
    const isClearBehind = (dt: number) => {
      const span = Math.min(fineness * dt, time - this.run.setup.time.start);
      return forcing.longest(time - span, span, window, 0) >= span;
    };
    let dt = forcing.longest(time, fineness * wanted, window) / fineness;
    while (fineness > 1 && !isClearBehind(dt)) dt *= SHORTENING;
    return dt;
  }

  /** A fixed step is not shortened for a pulse. */
  private checkFixed(time: number, dt: number): void {
    if (this.hasWarned || !this.forcing.passesOver(time, dt, this.window)) return;
    this.hasWarned = true;
    const remedy = this.isEven ? "Give a shorter dt." : "Use a shorter dt, or leave dt out.";
    this.run.report.warn(
      `the step from t = ${short(time, 6)} passes over a pulse or a swift change in the equations. ${remedy}`,
    );
  }
}
