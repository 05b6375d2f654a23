import { StippleError } from "../core/errors.js";
import type { Geometry } from "../geometry/contract.js";
import type { Stepper } from "../integrators/contract.js";
import { withErrorEstimate } from "../integrators/doubling.js";
import type { Workspace } from "../linalg/workspace.js";
import type { PdeSystem } from "../system/system.js";
import { BlowUpWatch, blowUp, UNBOUNDED_REMEDY } from "./blow-up.js";
import { clockResolution, type Schedule, stepsToCover } from "./schedule.js";
import { StepControl } from "./step-control.js";

/** A jump in time, as from if(t < 1, ...), may be crossed with this many of the shortest steps, whatever their error. */
const MOST_FORCED_STEPS = 20;

export interface MarcherParts {
  system: PdeSystem;
  stepper: Stepper;
  workspace: Workspace;
  geometry: Geometry;
  schedule: Schedule;
  tolerance: number;
  history(length: number): Float64Array;
  beginStep(state: Float64Array, time: number): void;
  /** Completes a new state, and throws if it is not acceptable. */
  endStep(state: Float64Array, time: number): void;
  /** A fixed step, or one that follows the waves. Without it, the error is controlled. */
  longestStep?(state: Float64Array, time: number): number;
}

/** Carries a state through time, with a fixed step or a controlled one. */
export class Marcher {
  time: number;
  steps = 0;
  private next: Float64Array;
  private readonly stepper: Stepper;
  private readonly adaptive?: { control: StepControl; error: Float64Array };
  private readonly watch: BlowUpWatch;
  private forcedSteps = 0;

  constructor(
    public state: Float64Array,
    private readonly parts: MarcherParts,
  ) {
    const { system, stepper, workspace, schedule, tolerance, history, longestStep } = parts;
    this.time = schedule.start;
    this.next = workspace.vector(system.size);
    this.stepper = longestStep ? stepper : withErrorEstimate(stepper, workspace, system.size);
    this.watch = new BlowUpWatch(system, stepper, schedule.dt, parts);
    this.watch.inspect(state, this.sizesOf(state), this.time, [state, this.time]);
    if (longestStep) return;
    const control = new StepControl(this.stepper, tolerance, system, workspace, history);
    control.begin(state, schedule);
    this.adaptive = { control, error: workspace.vector(system.size) };
  }

  /** Takes one step. The way to `target` is divided evenly, so that the last step lands on it exactly. */
  stepTowards(target: number): void {
    this.parts.beginStep(this.state, this.time);
    const { reached, sizes } = this.adaptive ? this.controlledStep(target, this.adaptive) : this.fixedStep(target);
    this.parts.endStep(this.next, reached);
    this.watch.inspect(this.next, sizes, reached, [this.state, this.time]);
    this.stepper.accept?.();
    [this.state, this.next] = [this.next, this.state];
    this.time = reached;
    this.steps++;
  }

  private plan(target: number, longest: number): { dt: number; reached: number } {
    const steps = stepsToCover(target - this.time, longest);
    const dt = (target - this.time) / steps;
    return { dt, reached: steps === 1 ? target : this.time + dt };
  }

  private fixedStep(target: number) {
    const { schedule, system, longestStep } = this.parts;
    const longest = longestStep?.(this.state, this.time) as number;
    if (!schedule.dt && !(longest > Math.max(1e-12 * (schedule.end - schedule.start), clockResolution(this.time))))
      throw blowUp(system.layout.names[0], this.time, "its waves have become too fast to follow", UNBOUNDED_REMEDY);
    const { dt, reached } = this.plan(target, longest);
    this.stepper.step(this.next, this.state, this.time, dt);
    return { reached, sizes: this.sizesOf(this.next) };
  }

  private controlledStep(target: number, { control, error }: { control: StepControl; error: Float64Array }) {
    const { schedule, system } = this.parts;
    const elapsed = this.time - schedule.start;
    const shortest = Math.max(1e-12 * elapsed, 1e-16 * (schedule.end - schedule.start), clockResolution(this.time));
    for (;;) {
      const isShortest = control.proposal <= shortest;
      const { dt, reached } = this.plan(target, Math.max(control.proposal, shortest));
      const isSolved = this.tryStep(dt, error, isShortest);
      const sizes = this.sizesOf(this.next);
      const ratio = isSolved ? control.measure(error, sizes) : Infinity;
      if (ratio > 1 && !isShortest) {
        control.reject(dt, ratio);
        continue;
      }
      this.forcedSteps = isShortest ? this.forcedSteps + 1 : 0;
      if (ratio === Infinity || this.forcedSteps > MOST_FORCED_STEPS) {
        const how = ratio === Infinity ? "it is no longer a finite number" : "no step is short enough to follow it";
        throw blowUp(system.layout.names[control.worstField], this.time, how, UNBOUNDED_REMEDY);
      }
      control.accept(Math.max(dt, isShortest ? shortest : 0), Math.min(ratio, 1), sizes);
      return { reached, sizes };
    }
  }

  /** A linear solve that fails may still succeed with a shorter step. */
  private tryStep(dt: number, error: Float64Array, isLastChance: boolean): boolean {
    try {
      this.stepper.step(this.next, this.state, this.time, dt, error);
      this.parts.system.mask(error);
      return true;
    } catch (failure) {
      if (isLastChance || !(failure instanceof StippleError && failure.code === "SOLVER_FAILED")) throw failure;
      return false;
    }
  }

  private sizesOf(state: Float64Array): number[] {
    return this.parts.system.layout.list(state).map((values) => this.parts.workspace.norm(values));
  }
}
