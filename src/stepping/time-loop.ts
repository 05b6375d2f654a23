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
import { Forcing, type Window } from "./forcing/forcing.js";
import { Integration, type IntegrationContext } from "./integration.js";
import { type Schedule, stepsToCover } from "./schedule.js";
import { expectedStep, type PrescribedSteps, type StepRule, stepRuleOf } from "./step-rules.js";
import { holdUp, isTimeToAsk } from "./watch/hold-up.js";
import { singularityIn } from "./watch/singularities.js";
import { Tracks } from "./watch/tracks.js";
import { Until } from "./watch/until.js";

/** Of each field's norm: what Newton's method may leave in a step that has no tolerance. */
const NEWTON_TOLERANCE = 1e-10;
/** A pulse may vanish at both its switches. So the first step after one goes at most this share of the way to the next. */
const FIRST_OF_WINDOW = 1 / 7;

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
  private readonly forcing: Forcing;
  private window: Window;
  private readonly tracks: Tracks;
  private readonly until?: Until;
  private hasWarned = false;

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
    this.forcing = forcing;
    this.window = forcing.windowFrom(this.time, schedule.timeOf(1));
    const within = (time: number) => this.window.within(time);
    this.context = {
      setup,
      dynamics,
      workspace,
      within,
      measure: this.measure,
      dt: expectedStep(run, schedule, dynamics),
    };
    this.integration = new Integration(this.context, this.state, this.time);
    this.watch = new BlowUpWatch(dynamics, run.dt);
    this.watch.inspect(this.state, this.sizesOf(this.state), this.time, this.stableStep);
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

  /** Prepares a step, and returns the latest time at which it may end. Fractional steps must stay even, and paths keep their past. */
  private begin(target: number): number {
    const { dynamics, time } = this;
    const remeshed = dynamics.motion?.remesh?.(this.state, time);
    if (remeshed) this.startAfresh(remeshed);
    const window = this.forcing.windowFrom(time, target);
    const isEven = isFractional(this.run.setup.problem);
    this.window = isEven ? { ...window, within: (when) => when } : window;
    if (window.startsAtSwitch && !isEven) {
      if (!dynamics.motion) dynamics.equations.split.constrain(this.state, window.within(time));
      if (!dynamics.motion?.follow) this.startAfresh(this.state, this.integration.choice);
      this.tracks.restart(this.state, time, window.within(time));
    }
    dynamics.beginStep(this.state, this.window.within(time));
    return isEven ? target : window.end;
  }

  /** A step that passes the time at which the run is over is taken again, if it can be. */
  private takeUntilOver(end: number): Tried {
    const tried = this.take(end);
    const isFinal = this.dynamics.motion || isFractional(this.run.setup.problem);
    const earlier = isFinal
      ? undefined
      : this.until?.earlierEnd(this.state, this.time, this.integration.next, tried.reached);
    return earlier === undefined ? tried : this.takeUntilOver(earlier);
  }

  private take(end: number): Tried {
    const { rule, controlled, maySwitch } = this;
    if (!controlled) return this.prescribedStep(end, rule as PrescribedSteps);
    const first = this.window.startsAtSwitch ? FIRST_OF_WINDOW * (this.window.end - this.time) : Infinity;
    const plan = (longest: number) =>
      this.plan(end, Math.min(longest, first, this.tracks.longestStep(this.schedule.every)));
    try {
      return controlled.take(this.integration, this.state, this.time, plan, maySwitch);
    } catch (failure) {
      if (!maySwitch || !isSolverFailure(failure)) throw failure;
      this.switchToBdf((failure as StippleError).reason);
      return this.take(end);
    }
  }

  private finish({ reached, dt, sizes, keep }: Tried): void {
    const { integration, dynamics } = this;
    keep();
    dynamics.endStep(integration.next, reached, integration.stepper.meetsConstraints);
    this.watch.inspect(integration.next, sizes, this.window.within(reached), this.stableStep);
    integration.stepper.accept?.();
    [this.state, integration.next] = [integration.next, this.state];
    this.time = reached;
    this.steps++;
    this.tracks.record(this.state, reached, this.window.within(reached));
    this.isOver = this.until?.holds(this.state, reached) ?? false;
    if (this.maySwitch && isTimeToAsk(this.steps)) this.switchIfHeldUp(dt, sizes);
  }

  /** A term that is not finite, at the last state that was kept or at the one that was tried, says more than a blow-up does. */
  private causeOf({ code }: StippleError): StippleError | undefined {
    if (this.dynamics.motion || !["BLOW_UP", "SOLVER_FAILED"].includes(code)) return undefined;
    return singularityIn(this.problem, this.state, this.window.within(this.time));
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
    if (this.controlled) return this.controlled.control.measure(system.list(change), this.sizesOf(state));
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
    const { time, order, run } = this;
    const allowed = Math.min(
      usual,
      this.integration.stepper.longestStep?.(usual, time) ?? usual,
      run.setup.maxStep ?? usual,
    );
    const wanted = Math.min(allowed, end - time);
    if (run.dt) this.checkFixed(wanted);
    const clear = run.dt ? wanted : this.forcing.longest(time, wanted, this.window);
    const steps = stepsToCover(end - time, clear < wanted ? clear : allowed);
    const dt = (end - time) / steps;
    return { time, dt, reached: steps === 1 ? end : time + dt, order };
  }

  /** A fixed step is the user's own, and is not shortened for a pulse. */
  private checkFixed(dt: number): void {
    const { time } = this;
    if (this.hasWarned || !this.forcing.passesOver(time, dt, this.window)) return;
    this.hasWarned = true;
    this.run.report.warn(
      `the step from t = ${short(time, 6)} passes over a pulse or a swift change in the equations. Use a shorter dt, or leave dt out.`,
    );
  }

  private prescribedStep(end: number, rule: PrescribedSteps): Tried {
    const step = this.plan(end, rule.longest(this.state, this.time, this.steps));
    this.follow(step);
    const { stepper, next } = this.integration;
    stepper.step(next, this.state, this.time, step.dt);
    return { ...step, sizes: this.sizesOf(next), keep: () => rule.accept?.(step.dt) };
  }

  private sizesOf(state: Float64Array): number[] {
    return this.dynamics.system.list(state).map((values) => this.workspace.norm(values));
  }
}
