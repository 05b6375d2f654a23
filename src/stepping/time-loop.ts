// The one loop in time. It chooses each step by the run's rule, lets any motion bring the nodes there, and has the integrator take it.
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { bdf } from "../integrators/bdf.js";
import type { Workspace } from "../linalg/workspace.js";
import { isFractional } from "../model/problem.js";
import type { Fields } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "../system/discrete-problem.js";
import { relativeMeasure } from "../system/implicit/settle.js";
import type { Decision } from "../system/instantiate.js";
import type { Run, Setup } from "../system/setup.js";
import { BlowUpWatch, stableStep } from "./blow-up.js";
import { fillMemory, packMotion, unfitCheckpoint, unpackMotion } from "./checkpoint-layout.js";
import type { Dynamics, Step } from "./contract.js";
import { ControlledStepping, isSolverFailure, type Tried } from "./controlled-step.js";
import { Forcing } from "./forcing/forcing.js";
import { Integration, type IntegrationContext } from "./integration.js";
import type { Schedule } from "./schedule.js";
import { normsOf } from "./step-control.js";
import { StepPlanner } from "./step-planner.js";
import { expectedStep, type PrescribedSteps, type StepRule, stepRuleOf } from "./step-rules.js";
import { holdUp, isTimeToAsk } from "./watch/hold-up.js";
import { singularityAhead, singularityIn } from "./watch/singularities.js";
import { Tracks } from "./watch/tracks.js";
import { Until } from "./watch/until.js";

/** Of each field's norm: what Newton's method may leave in a step that has no tolerance. */
const NEWTON_TOLERANCE = 1e-10;

export class TimeLoop {
  readonly kind = "in time";
  time: number;
  steps = 0;
  state: Float64Array;
  /** Whether `time.until` has come to hold. */
  isOver = false;
  /** The integrator at the start, and how its steps are chosen. */
  readonly decision: Decision;
  private readonly context: IntegrationContext;
  private integration: Integration;
  private readonly rule: StepRule;
  private readonly controlled?: ControlledStepping;
  private readonly ruleMemory: Float64Array[] = [];
  private readonly watch: BlowUpWatch;
  private readonly planner: StepPlanner;
  private readonly tracks: Tracks;
  private readonly until?: Until;

  constructor(
    readonly dynamics: Dynamics,
    private readonly run: Run,
    private readonly schedule: Schedule,
    private readonly workspace: Workspace,
  ) {
    const { setup } = run;
    this.time = schedule.start;
    this.state = dynamics.initial;
    const forcing = new Forcing(this.problem, dynamics.carrying);
    this.planner = new StepPlanner(forcing, this.problem, schedule);
    const { within } = this.planner;
    this.context = {
      setup,
      dynamics,
      workspace,
      within,
      steps: () => this.steps,
      measure: this.measure,
      dt: expectedStep(run, schedule, dynamics),
    };
    this.integration = new Integration(this.context, this.state, this.time);
    this.watch = new BlowUpWatch(dynamics, run.dt);
    this.watch.inspect(
      this.state,
      normsOf(this.dynamics.system, this.state, this.workspace),
      this.time,
      this.stableStep,
    );
    const { stepper, stiffness, decision } = this.integration;
    const history = (length: number) => this.ruleMemory[this.ruleMemory.push(workspace.vector(length)) - 1];
    this.rule = stepRuleOf({ run, schedule, dynamics, forcing, stepper, workspace, stiffness, history });
    if (this.rule.kind === "controlled")
      this.controlled = new ControlledStepping(this.rule.control, dynamics, schedule, workspace);
    const { maxStep } = setup;
    this.decision = { ...decision, config: { ...decision.config, ...this.rule.settings, ...(maxStep && { maxStep }) } };
    this.tracks = new Tracks(this.problem);
    this.tracks.restart(this.state, this.time, within(this.time));
    this.until = setup.problem.until && new Until(() => this.problem, schedule.start);
    this.isOver = this.until?.holds(this.state, this.time) ?? false;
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

  /** What stabilizers, bodies and tracks add to the fields. */
  saved(): Fields {
    return { ...this.dynamics.saved(), ...this.tracks.saved };
  }

  /** Takes one step. The way to `target`, or to a switch before it, is divided evenly, so that the last step lands on it exactly. */
  stepTowards(target: number): void {
    const end = this.begin(target);
    try {
      this.finish(this.takeUntilOver(end));
    } catch (failure) {
      throw (failure instanceof StippleError && this.causeOf(failure)) || failure;
    }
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
      this.isOver = this.until?.holds(this.state, this.time) ?? false;
      return this.restoreMemory(others);
    }
    const saved = unpackMotion(state, others, {
      dynamics: this.dynamics,
      order: this.order,
      steps: this.steps,
      start: this.schedule.start,
      hasRuleMemory: this.ruleMemory.length > 0,
    });
    this.startAfresh(motion.load(saved.motion, saved.state, this.time));
    this.isOver = this.until?.holds(this.state, this.time) ?? false;
    return fillMemory(this.memory.slice(0, saved.restartsStepper ? saved.memory.length : undefined), saved.memory);
  }

  private get memory(): Float64Array[] {
    return [...this.dynamics.memory, ...this.integration.memory, ...this.ruleMemory, ...this.tracks.memory];
  }

  /** The arrays themselves tell whether bdf had taken over. */
  private restoreMemory(saved: readonly Float64Array[]): boolean {
    if (fillMemory(this.memory, saved)) return true;
    if (!this.maySwitch) return false;
    this.startAfresh(this.state, this.fullyImplicit);
    return fillMemory(this.memory, saved);
  }

  private startAfresh(state: Float64Array, integrator?: Setup["integrator"]): void {
    const before = this.integration;
    // The state may lie in the memory of the integration that is about to be closed.
    this.state = state === this.state ? this.outOf(before) : state;
    before.close();
    this.integration = new Integration(this.context, this.state, this.time, integrator);
    this.controlled?.control.fitTo(this.integration.stepper);
  }

  private outOf(integration: Integration): Float64Array {
    if (this.state === integration.own) integration.next.set(this.state);
    return this.state === integration.own ? integration.next : this.state;
  }

  /** Prepares a step, and returns the latest time at which it may end. */
  private begin(target: number): number {
    const { dynamics, planner, time } = this;
    const remeshed = dynamics.motion?.remesh?.(this.state, time);
    if (remeshed) this.startAfresh(remeshed);
    const end = planner.begin(time, target);
    const within = planner.within(time);
    if (planner.startsAfresh) {
      if (!dynamics.motion) dynamics.equations.split.constrain(this.state, within);
      this.startAfresh(this.state, this.integration.choice);
      this.tracks.restart(this.state, time, within);
    }
    dynamics.beginStep(this.state, within);
    return end;
  }

  /** A step that passes the time at which the run is over is taken again, if it can be. */
  private takeUntilOver(end: number): Tried {
    const tried = this.take(end);
    const isFinal = this.dynamics.motion || this.dynamics.equations.noise || isFractional(this.run.setup.problem);
    const earlier = isFinal
      ? undefined
      : this.until?.earlierEnd(this.state, this.time, this.integration.next, tried.reached);
    return earlier === undefined ? tried : this.takeUntilOver(earlier);
  }

  private take(end: number): Tried {
    const { rule, controlled, maySwitch } = this;
    if (!controlled) return this.prescribedStep(end, rule as PrescribedSteps);
    const plan = (longest: number) => this.plan(end, Math.min(longest, this.tracks.longestStep(this.schedule.every)));
    try {
      return controlled.take(this.integration, this.state, this.time, plan, maySwitch);
    } catch (failure) {
      if (!maySwitch || !isSolverFailure(failure)) throw failure;
      this.switchToBdf((failure as StippleError).reason);
      return this.take(end);
    }
  }

  private finish(tried: Tried): void {
    const { reached, dt, sizes, keep } = tried;
    const { integration, dynamics } = this;
    keep();
    dynamics.endStep(integration.next, reached, integration.stepper.meetsConstraints);
    this.watch.inspect(integration.next, sizes, this.planner.within(reached), this.stableStep);
    integration.stepper.accept?.();
    [this.state, integration.next] = [integration.next, this.state];
    this.time = reached;
    this.steps++;
    this.tracks.follow(integration.next, this.state, tried);
    this.isOver = this.until?.holds(this.state, reached) ?? false;
    if (this.maySwitch && isTimeToAsk(this.steps)) this.switchIfHeldUp(dt, sizes);
  }

  /** A term that is not finite says more than a blow-up does, unless the step was not stable. */
  private causeOf({ code }: StippleError): StippleError | undefined {
    const { dynamics, planner, state } = this;
    if (dynamics.motion || !["BLOW_UP", "SOLVER_FAILED"].includes(code)) return undefined;
    const isAhead = code === "BLOW_UP" && !(this.run.dt && this.run.dt > this.stableStep());
    if (isAhead && planner.last) return singularityAhead(dynamics.equations, state, planner.last);
    return singularityIn(this.problem, state, planner.within(this.time));
  }

  private get maySwitch(): boolean {
    const { policy } = this.run.setup;
    const isWanted = policy.kind === "adaptive" && policy.switches && !this.integration.stepper.adapt;
    return isWanted && this.dynamics.system.whole !== undefined;
  }

  private get fullyImplicit(): Setup["integrator"] {
    return { ...this.run.setup.integrator, plugin: bdf, options: {} };
  }

  private switchIfHeldUp(dt: number, sizes: readonly number[]): void {
    const { dynamics, integration, state, time } = this;
    const scales = this.controlled?.control.scalesOf(sizes) ?? sizes;
    const reason = holdUp(
      dynamics,
      integration.stepper,
      { before: integration.next, state, time, dt, scales },
      this.schedule,
    );
    if (reason) this.switchToBdf(reason);
  }

  private switchToBdf(reason: string): void {
    const { name } = this.integration.choice.plugin;
    this.run.report.notice(`integrator: bdf takes over from ${name} at t = ${short(this.time, 4)}, because ${reason}`);
    this.startAfresh(this.state, this.fullyImplicit);
  }

  private readonly measure: IntegrationContext["measure"] = (change, state) => {
    const { system } = this.dynamics;
    if (this.controlled)
      return this.controlled.control.measure(system.list(change), normsOf(this.dynamics.system, state, this.workspace));
    return relativeMeasure({ list: system.list, workspace: this.workspace }, NEWTON_TOLERANCE)(change, state);
  };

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

  private plan(end: number, usual: number): Step {
    return this.planner.plan(this.time, end, usual, this.integration.stepper);
  }

  private prescribedStep(end: number, rule: PrescribedSteps): Tried {
    const step = this.plan(end, rule.longest(this.state, this.planner.within(this.time), this.steps));
    this.follow(step);
    const { stepper, next } = this.integration;
    stepper.step(next, this.state, this.time, step.dt);
    return { ...step, sizes: normsOf(this.dynamics.system, next, this.workspace), keep: () => rule.accept?.(step.dt) };
  }
}
