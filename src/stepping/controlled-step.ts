// One step whose length follows from its error estimate. It is tried, and shortened, until that is small enough.
import { StippleError } from "../core/errors.js";
import type { Workspace } from "../linalg/workspace.js";
import { blowUp, UNBOUNDED_REMEDY } from "./blow-up.js";
import type { Dynamics, Step } from "./contract.js";
import type { Integration } from "./integration.js";
import { clockResolution, type Schedule } from "./schedule.js";
import { normsOf, type StepControl } from "./step-control.js";
import { type Discount, discountOf } from "./watch/state-switches.js";
import { type WindowFinder, windowFinderOf } from "./watch/state-windows.js";

/** The shortest adaptive step, as a share of the time so far and of the whole run. Shorter ones would be lost in rounding. */
const SHORTEST_OF_ELAPSED = 1e-12;
const SHORTEST_OF_RUN = 1e-16;
/** A jump that could not be foreseen may be crossed with this many of the shortest steps, whatever their error. */
const MOST_FORCED_STEPS = 20;

/** A step that has been tried: where it ends, and the norm of each field there. Until it is kept, another may be tried instead. */
export interface Tried extends Step {
  sizes: number[];
  keep(): void;
}

export const isSolverFailure = (thrown: unknown) => thrown instanceof StippleError && thrown.code === "SOLVER_FAILED";

export class ControlledStepping {
  private forcedSteps = 0;
  private readonly discount?: Discount;
  private readonly findWindow?: WindowFinder;

  constructor(
    readonly control: StepControl,
    private readonly dynamics: Dynamics,
    private readonly schedule: Schedule,
    private readonly workspace: Workspace,
  ) {
    this.discount = dynamics.motion ? undefined : discountOf(dynamics.equations.problem);
    this.findWindow = dynamics.motion ? undefined : windowFinderOf(dynamics.equations.problem);
  }

  /** `plan` fits a step to the longest that is allowed. A solve that fails is tried with a shorter step, unless that `isFatal`. */
  take(
    integration: Integration,
    state: Float64Array,
    time: number,
    plan: (longest: number) => Step,
    isFatal: boolean,
  ): Tried {
    const { control } = this;
    const { start, end } = this.schedule;
    const { system, next, error, stepper } = integration;
    const shortest = Math.max(
      SHORTEST_OF_ELAPSED * (time - start),
      SHORTEST_OF_RUN * (end - start),
      clockResolution(time),
    );
    for (let longest = Infinity; ; ) {
      const isShortest = control.proposal <= shortest;
      const step = plan(Math.max(Math.min(control.proposal, longest), shortest));
      const isSolved = this.tryStep(integration, state, step, isShortest || isFatal);
      const sizes = normsOf(system, next, this.workspace);
      const ratioOf = (estimate: Float64Array) => {
        if (!stepper.meetsConstraints) system.mask(estimate);
        this.dynamics.equations.project?.(estimate);
        this.discount?.(estimate, state, next, time, control.strictness);
        return control.measure(system.list(estimate), sizes, step.dt);
      };
      const ratio = isSolved ? ratioOf(error()) : Infinity;
      if (ratio > 1 && !isShortest) {
        if (stepper.adapt) control.follow(step.dt, stepper.adapt(ratio, ratioOf));
        else control.reject(step.dt, ratio);
        continue;
      }
      const share = step.dt > 2 * shortest ? (this.findWindow?.(state, next, step) ?? 1) : 1;
      longest = share * step.dt;
      if (share < 1) continue;
      this.checkForced(isShortest, ratio, time);
      const keep = () => {
        const dt = Math.max(step.dt, isShortest ? shortest : 0);
        if (stepper.adapt) control.follow(dt, stepper.adapt(Math.min(ratio, 1), ratioOf));
        else control.accept(dt, Math.min(ratio, 1));
        control.observe(() => normsOf(system, state, this.workspace), sizes);
      };
      return { ...step, sizes, keep };
    }
  }

  private checkForced(isShortest: boolean, ratio: number, time: number): void {
    this.forcedSteps = isShortest ? this.forcedSteps + 1 : 0;
    if (ratio < Infinity && this.forcedSteps <= MOST_FORCED_STEPS) return;
    const how = ratio === Infinity ? "it is no longer a finite number" : "no step is short enough to follow it";
    throw blowUp(this.dynamics.system.names[this.control.worstField], time, how, UNBOUNDED_REMEDY);
  }

  private tryStep(
    { stepper, next, error }: Integration,
    state: Float64Array,
    { time, dt }: Step,
    isLastChance: boolean,
  ): boolean {
    try {
      stepper.step(next, state, time, dt, error());
      return true;
    } catch (failure) {
      if (isLastChance || !isSolverFailure(failure)) throw failure;
      return false;
    }
  }
}
