// The one loop in time. It chooses each step by the run's rule, lets any motion bring the nodes there, and has the integrator take it.
import { StippleError } from "../core/errors.js";
import type { Workspace } from "../linalg/workspace.js";
import type { DiscreteProblem } from "../system/discrete-problem.js";
import type { Decision } from "../system/instantiate.js";
import type { Run } from "../system/setup.js";
import { BlowUpWatch, blowUp, stableStep, UNBOUNDED_REMEDY } from "./blow-up.js";
import { fillMemory, packMotion, unfitCheckpoint, unpackMotion } from "./checkpoint-layout.js";
import type { Dynamics, Step } from "./contract.js";
import { Integration, type IntegrationContext } from "./integration.js";
import { clockResolution, type Schedule, stepsToCover } from "./schedule.js";
import { type ControlledSteps, expectedStep, type PrescribedSteps, type StepRule, stepRuleOf } from "./step-rules.js";

/** The shortest adaptive step, as a share of the time so far and of the whole run. Shorter ones would be lost in rounding. */
const SHORTEST_OF_ELAPSED = 1e-12;
const SHORTEST_OF_RUN = 1e-16;
/** A jump in time, as from if(t < 1, ...), may be crossed with this many of the shortest steps, whatever their error. */
const MOST_FORCED_STEPS = 20;

/** A step that has been taken: where it ends, and the norm of each field there. */
interface Taken {
  reached: number;
  sizes: number[];
}

export class TimeLoop {
  readonly kind = "in time";
  time: number;
  steps = 0;
  state: Float64Array;
  /** The integrator, and how its steps are chosen. */
  readonly decision: Decision;
  private readonly context: IntegrationContext;
  private integration: Integration;
  private readonly rule: StepRule;
  private readonly ruleMemory: Float64Array[] = [];
  private readonly watch: BlowUpWatch;
  private forcedSteps = 0;

  constructor(
    readonly dynamics: Dynamics,
    run: Run,
    private readonly schedule: Schedule,
    private readonly workspace: Workspace,
  ) {
    this.time = schedule.start;
    this.state = dynamics.initial;
    this.context = { setup: run.setup, dynamics, workspace, dt: expectedStep(run, schedule, dynamics) };
    this.integration = new Integration(this.context, this.state, this.time);
    this.watch = new BlowUpWatch(dynamics, run.dt);
    this.watch.inspect(this.state, this.sizesOf(this.state), this.time, this.stableStep);
    const { stepper, stiffness, decision } = this.integration;
    const history = (length: number) => this.ruleMemory[this.ruleMemory.push(workspace.vector(length)) - 1];
    this.rule = stepRuleOf({ run, schedule, dynamics, stepper, workspace, stiffness, history });
    this.decision = { ...decision, config: { ...decision.config, ...this.rule.settings } };
  }

  get problem(): DiscreteProblem {
    return this.dynamics.equations.problem;
  }

  /** That the integrator declares. */
  get order(): number {
    return this.integration.stepper.order;
  }

  /** The longest step that is stable for the integrator now. */
  readonly stableStep = (): number =>
    stableStep(this.integration.stepper, this.dynamics.system.stiffness(this.state, this.time));

  /** Takes one step. The way to `target` is divided evenly, so that the last step lands on it exactly. */
  stepTowards(target: number): void {
    const { dynamics, rule } = this;
    const remeshed = dynamics.motion?.remesh?.(this.state, this.time);
    if (remeshed) this.startAfresh(remeshed);
    dynamics.beginStep(this.state, this.time);
    const { reached, sizes } =
      rule.kind === "controlled" ? this.controlledStep(target, rule) : this.prescribedStep(target, rule);
    const { integration } = this;
    dynamics.endStep(integration.next, reached);
    this.watch.inspect(integration.next, sizes, reached, this.stableStep);
    integration.stepper.accept?.();
    [this.state, integration.next] = [integration.next, this.state];
    this.time = reached;
    this.steps++;
  }

  /** The state, and then all that is remembered from step to step. */
  snapshot(): Float64Array[] {
    const { motion } = this.dynamics;
    return [this.state, ...(motion ? packMotion(motion.save()) : []), ...this.memory];
  }

  /** Takes up such arrays, and returns whether they fitted beyond the state. The time is set already. */
  restore([state, ...others]: readonly Float64Array[]): boolean {
    const { motion } = this.dynamics;
    if (!state || (!motion && state.length !== this.state.length)) throw unfitCheckpoint();
    if (!motion) {
      this.state.set(state);
      return fillMemory(this.memory, others);
    }
    const saved = unpackMotion(state, others, {
      dynamics: this.dynamics,
      order: this.order,
      steps: this.steps,
      start: this.schedule.start,
      hasRuleMemory: this.ruleMemory.length > 0,
    });
    this.startAfresh(motion.load(saved.motion, saved.state, this.time));
    return fillMemory(this.memory.slice(0, saved.restartsStepper ? saved.memory.length : undefined), saved.memory);
  }

  private get memory(): Float64Array[] {
    return [...this.dynamics.memory, ...this.integration.memory, ...this.ruleMemory];
  }

  private startAfresh(state: Float64Array): void {
    this.integration.close();
    this.state = state;
    this.integration = new Integration(this.context, state, this.time);
  }

  /** Brings the state and the stepper's memory along the paths of a step. */
  private follow(step: Step): void {
    const carried = this.dynamics.motion?.follow?.(this.state, step);
    if (!carried) return;
    const before = this.integration;
    this.state = carried.state;
    if (this.dynamics.system !== before.system) this.integration = new Integration(this.context, this.state, this.time);
    this.integration.inherit(before, carried.carry);
    if (this.integration !== before) before.close();
  }

  private plan(target: number, longest: number): Step {
    const { time, order } = this;
    const steps = stepsToCover(target - time, longest);
    const dt = (target - time) / steps;
    return { time, dt, reached: steps === 1 ? target : time + dt, order };
  }

  private prescribedStep(target: number, rule: PrescribedSteps): Taken {
    const usual = rule.longest(this.state, this.time, this.steps);
    const step = this.plan(target, Math.min(usual, this.integration.stepper.longestStep?.(usual, this.time) ?? usual));
    this.follow(step);
    const { stepper, next } = this.integration;
    stepper.step(next, this.state, this.time, step.dt);
    rule.accept?.(step.dt);
    return { reached: step.reached, sizes: this.sizesOf(next) };
  }

  private controlledStep(target: number, { control }: ControlledSteps): Taken {
    const { start, end } = this.schedule;
    const { system, next, error, stepper } = this.integration;
    const shortest = Math.max(
      SHORTEST_OF_ELAPSED * (this.time - start),
      SHORTEST_OF_RUN * (end - start),
      clockResolution(this.time),
    );
    for (;;) {
      const isShortest = control.proposal <= shortest;
      const usual = Math.max(control.proposal, shortest);
      const { dt, reached } = this.plan(target, Math.min(usual, stepper.longestStep?.(usual, this.time) ?? usual));
      const isSolved = this.tryStep(dt, isShortest);
      const sizes = this.sizesOf(next);
      const ratio = isSolved ? control.measure(system.list(error()), sizes) : Infinity;
      if (ratio > 1 && !isShortest) {
        control.reject(dt, ratio);
        continue;
      }
      this.forcedSteps = isShortest ? this.forcedSteps + 1 : 0;
      if (ratio === Infinity || this.forcedSteps > MOST_FORCED_STEPS) {
        const how = ratio === Infinity ? "it is no longer a finite number" : "no step is short enough to follow it";
        throw blowUp(system.names[control.worstField], this.time, how, UNBOUNDED_REMEDY);
      }
      control.accept(Math.max(dt, isShortest ? shortest : 0), Math.min(ratio, 1), sizes);
      return { reached, sizes };
    }
  }

  /** A linear solve that fails may still succeed with a shorter step. */
  private tryStep(dt: number, isLastChance: boolean): boolean {
    const { stepper, system, next, error } = this.integration;
    try {
      stepper.step(next, this.state, this.time, dt, error());
      system.mask(error());
      return true;
    } catch (failure) {
      if (isLastChance || !(failure instanceof StippleError && failure.code === "SOLVER_FAILED")) throw failure;
      return false;
    }
  }

  private sizesOf(state: Float64Array): number[] {
    return this.dynamics.system.list(state).map((values) => this.workspace.norm(values));
  }
}
