// The public object that joins a problem, its nodes and its way through time.
import { diagnose, diagnoseKnown, type FieldDiagnostics } from "../analysis/diagnostics.js";
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import type { Reporter } from "../core/plugin.js";
import { broadcast, type Communicator, SOLO } from "../core/ranks.js";
import { unknownName } from "../core/suggest.js";
import { compile, type Host } from "../expressions/compile.js";
import type { Scalar } from "../expressions/scalar.js";
import { type Geometry, type KeptGeometry, nodeCountOf } from "../geometry/contract.js";
import { Halo } from "../linalg/halo.js";
import { applyRows } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import type { Fields } from "../stabilizers/contract.js";
import { type Evolution, evolutionOf } from "../stepping/evolution.js";
import { Schedule } from "../stepping/schedule.js";
import type { DiscreteProblem } from "../system/discrete-problem.js";
import { buildGeometry } from "../system/discretize.js";
import { checkSupport, type Decision } from "../system/instantiate.js";
import type { Setup } from "../system/setup.js";
import { distribute, scattered, type Whole } from "./distribute.js";
import { checkMemory } from "./memory.js";

/** @internal */
export interface Decisions {
  geometry: Decision;
  operator: Decision;
  quadrature: Decision;
  stabilizers: Decision[];
  /** A steady problem has none. */
  integrator?: Decision;
}

/** All that changes in time: the state, and then what is remembered from step to step. */
export interface Snapshot {
  time: number;
  steps: number;
  lengths: readonly number[];
  /** To be gone through once. Each is valid until the next is taken. */
  arrays: Iterable<Float64Array>;
}

/** A snapshot that has been read back. */
export interface Checkpoint extends Snapshot {
  arrays: readonly Float64Array[];
}

/** A problem on its nodes, to be advanced step by step. It holds shared memory until it is closed. */
export class Simulation {
  /** The unknown fields, and then whatever is saved beside them. */
  readonly fieldNames: readonly string[];
  /** @internal */
  readonly schedule: Schedule;
  /** @internal */
  readonly decisions: Decisions;
  /** @internal As its plugin made it, before any motion. */
  readonly origin: Geometry;
  /** @internal */
  readonly evolution: Evolution;
  /** Where there are several ranks. */
  private readonly whole?: Whole;
  /** The exact solutions, and the definitions that are saved, on each set of nodes. */
  private readonly formulas = new WeakMap<DiscreteProblem, Record<"exact" | "saved", ReturnType<typeof valuesOf>>>();
  private readonly steadyWeights = lazy(() => Float64Array.from(this.problem.discretization.weights));
  private isClosed = false;

  /** @internal */
  static build(setup: Setup, report: Reporter, threads?: number, ranks = SOLO): Simulation {
    const workspace = new Workspace(threads ?? (ranks === SOLO ? undefined : 1));
    try {
      return new Simulation(setup, report, workspace, ranks);
    } catch (error) {
      workspace.close();
      throw error;
    }
  }

  private constructor(
    setup: Setup,
    report: Reporter,
    private readonly workspace: Workspace,
    ranks: Communicator,
  ) {
    const schedule = new Schedule(setup, report);
    checkMemory(setup, undefined, ranks.size);
    const { geometry, decision, whole } =
      ranks.size > 1 ? distribute(setup, report, ranks) : { ...buildGeometry(setup, report), whole: undefined };
    workspace.halo = new Halo(ranks, geometry.part);
    checkMemory(setup, geometry);
    checkSupport("integrator", setup.integrator, geometry);
    const run = { setup, report, dt: schedule.dt };
    const evolution = evolutionOf(run, schedule, geometry, workspace, { weighing: whole?.weighing });
    const { model, decisions } = evolution.problem;
    this.whole = whole;
    this.origin = geometry;
    this.schedule = schedule;
    this.evolution = evolution;
    this.fieldNames = [
      ...model.fields.map(({ name }) => name),
      ...model.saved.keys(),
      ...Object.keys(this.savedBeside()),
    ];
    const twice = this.fieldNames.find((name, k) => this.fieldNames.indexOf(name) < k);
    if (twice)
      throw new StippleError("INVALID_VALUE", `two things are to be saved as "${twice}"`, {
        remedy: "Give one of them another name.",
      });
    const inTime = evolution.kind === "in time" ? evolution : undefined;
    const stabilizers = inTime?.dynamics.equations.decisions ?? [];
    this.decisions = { geometry: decision, ...decisions, stabilizers, integrator: inTime?.decision };
  }

  /** Where the nodes move, this is another one after each step. */
  get geometry(): Geometry {
    return this.problem.discretization.geometry;
  }

  /** Quadrature weights, one per node. */
  get weights(): Float64Array {
    return this.evolution.kind === "in time" ? this.evolution.dynamics.weights() : this.steadyWeights();
  }

  /** @internal */
  get problem(): DiscreteProblem {
    return this.evolution.problem;
  }

  /** @internal */
  get halo(): Halo {
    return this.workspace.halo;
  }

  get time(): number {
    return this.evolution.time;
  }

  /** @internal The mean distance between nodes. */
  get spacing(): number {
    return (this.halo.total(this.weights) / nodeCountOf(this.geometry)) ** (1 / this.geometry.dimension);
  }

  /** The steps taken so far; for a steady problem, those of Newton's method. */
  get steps(): number {
    return this.evolution.steps;
  }

  /** Whether the config's end time has been reached, or its `time.until` has come to hold. */
  get done(): boolean {
    return this.time >= this.schedule.end || this.isOver;
  }

  /** @internal */
  get isOver(): boolean {
    return this.evolution.kind === "in time" && this.evolution.isOver;
  }

  /** Takes one step towards `target`, and never past it. */
  step(target = this.schedule.end): void {
    this.checkOpen();
    if (!Number.isFinite(target)) throw new RangeError(`cannot step towards ${target}`);
    if (this.time < target && !this.isOver && this.evolution.kind === "in time") this.evolution.stepTowards(target);
  }

  /** Steps until `target` is reached exactly, or `time.until` holds. */
  advanceTo(target: number): void {
    do this.step(target);
    while (this.time < target && !this.isOver && this.evolution.kind === "in time");
  }

  /** A copy of a field's present values, in the order of the nodes. */
  field(name: string): Float64Array {
    if (!this.fieldNames.includes(name)) throw unknownName("field", name, this.fieldNames);
    return Float64Array.from(this.values()[this.fieldNames.indexOf(name)]);
  }

  diagnostics(): Record<string, FieldDiagnostics> {
    const [values, exact] = [this.values(), this.formulasNow().exact(this.time)];
    const { halo, weights } = this;
    const wholeOf = (k: number) =>
      this.problem.model.wholes.find(({ parts }) => parts.includes(k))?.parts.flatMap((part) => exact[part] ?? []);
    const isTrack = (name: string) => this.problem.model.tracks.some((track) => track.name === name);
    return Object.fromEntries(
      this.fieldNames.map((name, k) => [
        name,
        isTrack(name)
          ? diagnoseKnown(halo, values[k], weights)
          : diagnose(halo, values[k], weights, exact[k], wholeOf(k)),
      ]),
    );
  }

  /** @internal The present fields at the nodes, valid until the next step. */
  values(): Float64Array[] {
    this.checkOpen();
    const { layout, nodes, discretization, model } = this.problem;
    const unknowns = layout.list(this.evolution.state);
    const atNodes = (values: Float64Array) =>
      discretization.operators.dofs.hasNodes
        ? values.subarray(0, nodes.count)
        : applyRows(nodes.matrix("value"), values);
    return [
      ...unknowns.slice(0, model.fields.length).map(atNodes),
      ...(this.formulasNow().saved(this.time, unknowns) as Float64Array[]),
      ...Object.values(this.savedBeside()),
    ];
  }

  /** @internal On the root: all the nodes, for the head of a result. They are not kept after that. */
  takeNodes(): { geometry: KeptGeometry; weights: Float64Array; origin: KeptGeometry } {
    const whole = this.whole?.take();
    return { geometry: whole ?? this.geometry, origin: whole ?? this.origin, weights: this.halo.gather(this.weights) };
  }

  /** @internal Valid until the next step. Of several ranks, the root must go through its arrays; the others wait for that. */
  snapshot(): Snapshot {
    const { time, steps, halo } = this;
    const arrays = this.evolution.snapshot();
    return { time, steps, lengths: arrays.map((array) => halo.wholeLength(array)), arrays: halo.gatherEach(arrays) };
  }

  /** @internal Goes on from the root's snapshot of the same problem, if it has one. Returns whether all its arrays fitted. */
  restore(snapshot?: Checkpoint): boolean {
    const { halo, evolution } = this;
    const arrays = snapshot?.arrays ?? [];
    const clock = broadcast(halo.ranks, 0, snapshot && { time: snapshot.time, steps: snapshot.steps });
    if (!clock) return true;
    Object.assign(evolution, clock);
    return evolution.restore(halo.share ? scattered(halo, evolution.snapshot(), arrays) : arrays);
  }

  /** Gives the memory back. Copies from `field` stay valid. */
  close(): void {
    this.isClosed = true;
    this.workspace.close();
  }

  /** What stabilizers, bodies and tracks add to the fields. */
  private savedBeside(): Fields {
    return this.evolution.kind === "in time" ? this.evolution.saved() : {};
  }

  private formulasNow() {
    const { model, nodes } = this.problem;
    const formulas = this.formulas.get(this.problem) ?? {
      exact: valuesOf(
        model.fields.map(({ exact }) => exact),
        nodes,
      ),
      saved: valuesOf([...model.saved.values()], nodes),
    };
    this.formulas.set(this.problem, formulas);
    return formulas;
  }

  private checkOpen(): void {
    if (this.isClosed) throw new StippleError("USAGE", "the simulation is closed", { remedy: "Create a new one." });
  }
}

/** Evaluates those of the expressions that are there, into arrays that each call reuses. */
function valuesOf(expressions: readonly (Scalar | undefined)[], host: Host) {
  const arrays = expressions.map((expression) => expression && host.vector(host.count));
  const program = compile(
    expressions.flatMap((expression) => expression ?? []),
    host,
  );
  const outs = arrays.filter((array) => array !== undefined);
  return (time: number, fields: readonly Float64Array[] = []) => {
    if (outs.length > 0) program(outs, fields, time);
    return arrays;
  };
}
