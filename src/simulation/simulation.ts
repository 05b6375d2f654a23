import { lazy, total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short, shortPoint } from "../core/format.js";
import { guarded, type Reporter } from "../core/plugin.js";
import { unknownName } from "../core/suggest.js";
import { compile, type Host } from "../expressions/compile.js";
import type { Geometry } from "../geometry/contract.js";
import type { Stepper } from "../integrators/contract.js";
import { Workspace } from "../linalg/workspace.js";
import type { AddRates, Discretization } from "../stabilizers/contract.js";
import { stableStep } from "./blow-up.js";
import { diagnose, type FieldDiagnostics } from "./diagnostics.js";
import { buildGeometry, discretize, hostOf } from "./discretize.js";
import { checkSupport, type Decision, instantiate } from "./instantiate.js";
import { Layout } from "./layout.js";
import { Marcher } from "./marcher.js";
import { type FieldModel, lowerProblem } from "./model.js";
import { Schedule } from "./schedule.js";
import type { Setup } from "./setup.js";
import { stabilize } from "./stabilize.js";
import { PdeSystem } from "./system.js";

/** @internal */
export interface Decisions {
  geometry: Decision;
  operator: Decision;
  quadrature: Decision;
  stabilizers: Decision[];
  integrator: Decision;
}

/** A problem on its nodes, to be advanced step by step. It holds shared memory until it is closed. */
export class Simulation {
  readonly geometry: Geometry;
  /** Quadrature weights, one per node. */
  readonly weights: Float64Array;
  readonly fieldNames: readonly string[];
  /** @internal */
  readonly schedule: Schedule;
  /** @internal */
  readonly decisions: Decisions;
  /** @internal */
  readonly discretization: Discretization;
  /** @internal */
  readonly system: PdeSystem;
  /** @internal */
  readonly model: FieldModel[];
  private readonly stepper: Stepper;
  private readonly marcher: Marcher;
  private readonly exactAt: (time: number) => (Float64Array | undefined)[];
  private isClosed = false;

  /** @internal */
  static build(setup: Setup, report: Reporter, threads?: number): Simulation {
    const workspace = new Workspace(threads);
    try {
      return new Simulation(setup, report, workspace);
    } catch (error) {
      workspace.close();
      throw error;
    }
  }

  private constructor(
    setup: Setup,
    report: Reporter,
    private readonly workspace: Workspace,
  ) {
    const schedule = new Schedule(setup, report);
    const { geometry, decision } = buildGeometry(setup, report);
    checkSupport("integrator", setup.integrator, geometry);
    const model = lowerProblem(setup, geometry);
    const { discretization, decisions } = discretize(setup, geometry, workspace, report);
    const host = hostOf(discretization, () => discretization.operators);
    const layout = new Layout(Object.keys(setup.problem.fields), geometry.count);
    const state = initialState(model, layout, host, geometry, schedule.start);

    const stabilizers = stabilize(setup, model, discretization, host);
    const extras = [...codedTerms(setup, discretization), ...stabilizers.map(({ product }) => product.addRates)];
    const equations = model.map(({ equation }) => equation);
    const system = new PdeSystem(layout, equations, extras, discretization, host, schedule.start);

    const { tolerance } = setup;
    const shared = { system, workspace, tolerance, history: (length: number) => workspace.vector(length) };
    const stiffness = lazy(() => system.stiffness(state, schedule.start));
    const context = { ...shared, dt: schedule.dt, duration: schedule.end - schedule.start, stiffness };
    const integrator = instantiate("integrator", setup.integrator, context, ["step", "order"]);
    if (schedule.dt) warnIfUnstable(schedule.dt, stableStep(integrator.product, stiffness()), report);
    Object.assign(integrator.decision.config, schedule.dt ? { dt: schedule.dt } : { tolerance });

    this.geometry = geometry;
    this.weights = Float64Array.from(discretization.weights);
    this.fieldNames = layout.names;
    this.schedule = schedule;
    this.discretization = discretization;
    this.system = system;
    this.model = model;
    this.stepper = integrator.product;
    this.marcher = new Marcher(state, { ...shared, stepper: this.stepper, graph: geometry.graph, schedule });
    this.exactAt = exactSolutions(model, host);
    this.decisions = {
      geometry: decision,
      ...decisions,
      stabilizers: stabilizers.map((made) => made.decision),
      integrator: integrator.decision,
    };
  }

  get time(): number {
    return this.marcher.time;
  }

  /** @internal The mean distance between nodes. */
  get spacing(): number {
    return Math.sqrt(total(this.weights) / this.geometry.count);
  }

  /** The steps taken so far. */
  get steps(): number {
    return this.marcher.steps;
  }

  /** Whether the config's end time has been reached. */
  get done(): boolean {
    return this.time >= this.schedule.end;
  }

  /** Takes one step towards `target`, and never past it. */
  step(target = this.schedule.end): void {
    this.checkOpen();
    if (!Number.isFinite(target)) throw new RangeError(`cannot step towards ${target}`);
    if (this.time < target) this.marcher.stepTowards(target);
  }

  /** Steps until `target` is reached exactly. */
  advanceTo(target: number): void {
    do this.step(target);
    while (this.time < target);
  }

  /** A copy of a field's present values, in the order of the nodes. */
  field(name: string): Float64Array {
    if (!this.fieldNames.includes(name)) throw unknownName("field", name, this.fieldNames);
    return Float64Array.from(this.values()[this.fieldNames.indexOf(name)]);
  }

  diagnostics(): Record<string, FieldDiagnostics> {
    const [values, exact] = [this.values(), this.exactAt(this.time)];
    return Object.fromEntries(this.fieldNames.map((name, k) => [name, diagnose(values[k], this.weights, exact[k])]));
  }

  /** @internal The longest step that is stable for the chosen integrator now, and the fastest rate of any term. */
  stability(): { chosen: number; fastestRate: number } {
    const stiffness = this.system.stiffness(this.marcher.state, this.time);
    return {
      chosen: stableStep(this.stepper, stiffness),
      fastestRate: Math.max(stiffness.implicit, stiffness.explicit),
    };
  }

  /** @internal Views of the present fields, valid until the next step. */
  values(): Float64Array[] {
    this.checkOpen();
    return this.system.layout.list(this.marcher.state);
  }

  /** Gives the memory back. Copies from `field` stay valid. */
  close(): void {
    this.isClosed = true;
    this.workspace.close();
  }

  private checkOpen(): void {
    if (this.isClosed) throw new StippleError("USAGE", "the simulation is closed", { remedy: "Create a new one." });
  }
}

function initialState(model: readonly FieldModel[], layout: Layout, host: Host, geometry: Geometry, start: number) {
  const state = host.vector(layout.size);
  compile(
    model.map(({ initial }) => initial),
    host,
  )(layout.list(state), [], start);
  layout.list(state).forEach((values, k) => {
    const node = values.findIndex((value) => !Number.isFinite(value));
    if (node < 0) return;
    throw new StippleError("INVALID_VALUE", `this is ${values[node]} at ${shortPoint(geometry.nodes, node)}`, {
      ...model[k].sources.initial.place,
      remedy: "Look for a division by zero, or a root or logarithm of a negative number.",
    });
  });
  return state;
}

function exactSolutions(model: readonly FieldModel[], host: Host): (time: number) => (Float64Array | undefined)[] {
  const arrays = model.map(({ exact }) => exact && host.vector(host.count));
  const program = compile(
    model.flatMap(({ exact }) => exact ?? []),
    host,
  );
  const outs = arrays.filter((array) => array !== undefined);
  return (time) => {
    program(outs, [], time);
    return arrays;
  };
}

function codedTerms({ problem: { rhs, parameters } }: Setup, discretization: Discretization): AddRates[] {
  const culprit = "the problem's rhs";
  return rhs ? [guarded(culprit, guarded(culprit, rhs)({ ...discretization, parameters }))] : [];
}

function warnIfUnstable(dt: number, limit: number, report: Reporter): void {
  if (dt <= limit) return;
  report.warn(`dt = ${short(dt)} looks unstable: this integrator's limit here is about ${short(limit, 2)}`);
}
