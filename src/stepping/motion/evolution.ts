// Backward differences along paths: those of a flow, or of nodes that move with a surface. The earlier levels are kept
// on the present nodes, each with the values that their paths had then. A step is therefore
//
//     u - c dt A u = sum of a_j (level j) + c dt N(the levels, extrapolated), with A and N those of the new nodes.
import { lazy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import type { Geometry } from "../../geometry/contract.js";
import { backwardDifferences, LIMITS } from "../../integrators/sbdf.js";
import type { Workspace } from "../../linalg/workspace.js";
import { type DiscreteProblem, initialState } from "../../system/discrete-problem.js";
import { weightsOn } from "../../system/discretize.js";
import type { Decision } from "../../system/instantiate.js";
import { stabilizedSystem } from "../../system/stabilized-system.js";
import { BlowUpWatch } from "../blow-up.js";
import { type Evolution, unfitCheckpoint } from "../evolution.js";
import { stepsToCover } from "../schedule.js";
import { checkInflow, withoutAdvection } from "./advection.js";
import { Carrier } from "./carrier.js";
import { type Level, type Mover, mixed, type PathStep } from "./contract.js";
import { moverFor, orderOnPaths, type Run, Stages } from "./stages.js";

/** Spacings per step, by default: where nodes move, and where they stay. And the fewest steps of a run then. */
const [MOVING_CFL, FIXED_CFL, FEWEST_STEPS] = [0.3, 2, 100];
/** Of the longest stable step; and after how many steps that is found anew. */
const [STABLE_SHARE, STEPS_PER_ESTIMATE] = [0.5, 20];
/** By order: the first step, as a share of the usual one. It is of first order, and the next ones double. */
const FIRST_SHARE = [1, 1, 1 / 16, 1 / 64];
const SOLVER_TOLERANCE = 1e-11;

export class AlongPaths implements Evolution {
  readonly order: number;
  readonly integrator: Decision;
  readonly stabilizers: Decision[];
  readonly progress: Evolution["progress"];
  /** @internal */
  readonly stages: Stages;
  private readonly mover?: Mover;
  private footing;
  private levels: Level[];
  /** The longest stable step, and then the lengths of the steps between the levels. */
  private clock = [Infinity];
  /** The stabilizers' arrays, which each stage's are handed again. */
  private readonly memory: Float64Array[] = [];

  constructor(
    private readonly run: Run,
    private readonly origin: Geometry,
    private readonly workspace: Workspace,
  ) {
    const { setup, schedule } = run;
    this.order = orderOnPaths(setup);
    this.mover = moverFor(run, origin, this.order);
    this.stages = new Stages(run, workspace);
    const stage = this.nextStage();
    const state = initialState(stage);
    this.progress = { state, time: schedule.start, steps: 0, stepTowards: (target) => this.stepTowards(target) };
    this.footing = this.footingOn(stage, state, schedule.start);
    this.footing.system.constrain(state, schedule.start);
    this.footing.check(state, schedule.start);
    this.footing.beginStep(state, schedule.start);
    this.levels = [levelOf(stage, state)];
    this.mover?.settle(stage, state, schedule.start);
    this.stabilizers = this.footing.stabilizers.map(({ decision }) => decision);
    const stepping = schedule.dt ? { dt: schedule.dt } : { cfl: typeof setup.cfl === "number" ? setup.cfl : undefined };
    this.integrator = { config: { type: "semi-lagrangian", order: this.order, ...stepping } };
  }

  get stage(): DiscreteProblem {
    return this.footing.stage;
  }

  get saved() {
    return { ...this.mover?.saved(this.stage), ...this.footing.saved };
  }

  weights(): Float64Array {
    return this.footing.weights();
  }

  stability() {
    const { implicit, explicit } = this.footing.system.stiffness(this.progress.state, this.progress.time);
    return { chosen: this.stableStep(), fastestRate: Math.max(implicit, explicit) };
  }

  snapshot(): Float64Array[] {
    return [
      this.progress.state,
      Float64Array.from(this.clock),
      ...this.memory,
      ...this.levels.flat(),
      ...(this.mover?.save() ?? []),
    ];
  }

  restore([state, clock, ...others]: readonly Float64Array[]): boolean {
    const width = this.levels[0].length;
    if (!clock || others.length < this.memory.length + clock.length * width) throw unfitCheckpoint();
    const memory = others.splice(0, this.memory.length);
    this.clock = [...clock];
    this.levels = Array.from(clock, () => others.splice(0, width));
    this.mover?.load(others);
    const stage = this.mover ? this.nextStage() : this.stage;
    if (state.length !== stage.layout.size) throw unfitCheckpoint();
    this.progress.state = stage.discretization.workspace.copyOf(state);
    if (this.mover) this.moveTo(this.footingOn(stage, this.progress.state, this.progress.time));
    for (const [k, array] of this.memory.entries()) array.set(memory[k]);
    return true;
  }

  private stepTowards(target: number): void {
    const { time, steps } = this.progress;
    const parts = stepsToCover(target - time, this.longestStep());
    const dt = (target - time) / parts;
    const times = this.levels.map(
      (_, back) => -this.clock.slice(1, back + 1).reduce((sum, length) => sum + length, 0) / dt,
    );
    this.step({ time, dt, formula: backwardDifferences(times) }, parts === 1 ? target : time + dt);
    this.clock = [this.clock[0], dt, ...this.clock.slice(1)].slice(0, this.order);
    this.progress.steps = steps + 1;
  }

  private step(step: PathStep, reached: number): void {
    const { time, dt, formula } = step;
    const { mover, footing: before, progress } = this;
    before.beginStep(progress.state, time);
    const moved = mover?.advance(step, before.stage, this.levels) ?? this.levels;
    const stage = mover ? this.nextStage() : before.stage;
    const paths = mover ? pathsOn(stage, mover) : before;
    const levels = paths.carrier?.carry(moved, before.carrier as Carrier, time, dt) ?? moved;
    const [next, known, rate] = mover ? stage.discretization.workspace.vectors(3, stage.layout.size) : before.vectors();
    fill(
      stage,
      next,
      formula.explicit.map((weight) => weight / formula.implicit),
      levels,
    );
    fill(stage, known, formula.states, levels);
    const footing = mover ? this.footingOn(stage, next, reached, paths) : before;
    const {
      system,
      stage: { discretization, layout },
    } = footing;
    checkInflow(stage, paths.flows, this.origin.wall?.names.length ?? 0, reached);

    system.explicitRate(rate, next, reached);
    discretization.workspace.combine(known, [1, dt * formula.implicit], [known, rate]);
    system.solve(next, known, dt * formula.implicit, reached, SOLVER_TOLERANCE);
    footing.endStep(next, reached);
    footing.watch.inspect(
      next,
      layout.list(next).map((values) => discretization.workspace.norm(values)),
      reached,
      [next, reached],
    );
    this.levels = [levelOf(stage, next), ...levels].slice(0, this.order);
    mover?.settle(stage, next, reached);
    if (mover) this.moveTo(footing);
    else progress.state.set(next);
    Object.assign(progress, { time: reached, state: mover ? next : progress.state });
  }

  private moveTo(footing: typeof this.footing): void {
    this.stage.discretization.workspace.close();
    this.footing = footing;
  }

  private nextStage(): DiscreteProblem {
    const stage = this.stages.build(this.mover?.geometry() ?? this.origin);
    this.mover?.complete?.(stage);
    return stage;
  }

  private footingOn(stage: DiscreteProblem, state: Float64Array, time: number, paths = pathsOn(stage, this.mover)) {
    const { geometry, workspace, weights } = stage.discretization;
    let taken = 0;
    const history = (length: number) => {
      if (this.mover && length >= geometry.count)
        throw new StippleError("UNSUPPORTED", "this stabilizer remembers values at the nodes, and these move", {
          remedy: "Leave it out.",
        });
      this.memory[taken] ??= this.workspace.vector(length);
      return this.memory[taken++];
    };
    const made = stabilizedSystem(paths.rest, state, history, time);
    const stepper = { order: this.order, implicit: true, stabilityLimit: this.limits.stabilityLimit, step() {} };
    const { hasWeights } = this.stages;
    return {
      ...made,
      ...paths,
      stage,
      vectors: lazy(() => workspace.vectors(3, stage.layout.size)),
      watch: new BlowUpWatch(made.system, stepper, this.run.schedule.dt, stage.discretization),
      weights: lazy(() =>
        Float64Array.from(hasWeights ? weights : weightsOn(this.run.setup, stage.discretization).weights),
      ),
    };
  }

  private get limits() {
    return LIMITS[this.order as keyof typeof LIMITS];
  }

  private stableStep(): number {
    const { state, time } = this.progress;
    const fastest = Math.max(
      this.footing.system.stiffness(state, time).explicit,
      this.mover?.stiffness?.(this.stage, state, time) ?? 0,
    );
    return this.limits.stabilityLimit / fastest;
  }

  private longestStep(): number {
    const { schedule } = this.run;
    const { time, steps } = this.progress;
    const usual = schedule.dt ?? this.fittingStep();
    const ramp = steps === 0 ? FIRST_SHARE[this.order - 1] * usual : time - schedule.start;
    return Math.min(usual, ramp, schedule.dt ? Infinity : 2 * (this.clock[1] ?? Infinity));
  }

  /** The flow is looked at where the step would end too, since it may start from rest. */
  private fittingStep(): number {
    const { setup, schedule } = this.run;
    const { time, steps } = this.progress;
    const { mover, stage, footing } = this;
    if (steps % STEPS_PER_ESTIMATE === 0) this.clock[0] = STABLE_SHARE * this.stableStep();
    const isGiven = typeof setup.cfl === "number";
    const cfl = isGiven ? (setup.cfl as number) : mover ? MOVING_CFL : FIXED_CFL;
    const crossing = (now: number) =>
      cfl * Math.min(footing.carrier?.crossingTime(now) ?? Infinity, mover?.crossingTime(stage, now) ?? Infinity);
    const first = Math.min(
      this.clock[0],
      schedule.every,
      isGiven ? Infinity : (schedule.end - schedule.start) / FEWEST_STEPS,
      crossing(time),
    );
    return Math.min(first, crossing(time + first));
  }
}

/** On a surface that moves, the paths are those of its nodes, and all terms stay in the equations. */
function pathsOn(stage: DiscreteProblem, mover?: Mover) {
  if (mover?.isMaterial) return { rest: stage, flows: [], carrier: undefined };
  const { stage: rest, flows } = withoutAdvection(stage);
  return { rest, flows, carrier: new Carrier(stage, flows) };
}

function levelOf({ layout, discretization }: DiscreteProblem, state: Float64Array): Level {
  return layout.list(state).map((values) => values.slice(0, discretization.geometry.count));
}

/** Makes a state of a sum of levels. */
function fill(
  { layout, discretization }: DiscreteProblem,
  state: Float64Array,
  weights: readonly number[],
  levels: readonly Level[],
): void {
  for (const [field, unknowns] of layout.list(state).entries())
    discretization.operators.extend(
      unknowns,
      mixed(
        weights,
        levels.map((level) => level[field]),
      ),
    );
}
