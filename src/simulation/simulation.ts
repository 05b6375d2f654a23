import { total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { unknownName } from "../core/suggest.js";
import { compile, evaluate, type Host } from "../expressions/compile.js";
import { OPERATORS, orderOfDerivative, reachable, type Scalar } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import { applyRows } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import { slopesOn } from "./conditions.js";
import { diagnose, type FieldDiagnostics } from "./diagnostics.js";
import { buildGeometry, type Demands, discretize } from "./discretize.js";
import { atRest, type Evolution, inTime, type Stage } from "./evolution.js";
import { checkSupport, type Decision } from "./instantiate.js";
import { Layout } from "./layout.js";
import { checkMemory } from "./memory.js";
import { lowerProblem, type Model } from "./model.js";
import { Schedule } from "./schedule.js";
import type { Setup } from "./setup.js";
import { equationSites, nodeSites } from "./sites.js";

/** @internal */
export interface Decisions {
  geometry: Decision;
  operator: Decision;
  quadrature: Decision;
  stabilizers: Decision[];
  /** A steady problem has none. */
  integrator?: Decision;
}

/** A problem on its nodes, to be advanced step by step. It holds shared memory until it is closed. */
export class Simulation {
  readonly geometry: Geometry;
  /** Quadrature weights, one per node. */
  readonly weights: Float64Array;
  /** The unknown fields, and then whatever is saved beside them. */
  readonly fieldNames: readonly string[];
  /** @internal */
  readonly schedule: Schedule;
  /** @internal */
  readonly decisions: Decisions;
  /** @internal */
  readonly stage: Stage;
  /** @internal */
  readonly demands: Demands;
  /** @internal */
  readonly evolution: Evolution;
  private readonly exactAt: ReturnType<typeof valuesOf>;
  private readonly savedAt: ReturnType<typeof valuesOf>;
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
    checkMemory(setup);
    const { geometry, decision } = buildGeometry(setup, report);
    checkMemory(setup, geometry);
    checkSupport("integrator", setup.integrator, geometry);
    const model = lowerProblem(setup, geometry);
    const { discretization, demands, decisions } = discretize(
      setup,
      geometry,
      workspace,
      report,
      demandsOf(model, geometry),
    );
    const layout = new Layout(
      model.unknowns.map(({ name }) => name),
      geometry,
      discretization.operators.frame,
    );
    const sites = equationSites(discretization);
    const stage = { setup, model, discretization, layout, schedule, sites, nodes: nodeSites(sites, discretization) };
    const evolution = (setup.problem.steady ? atRest : inTime)(stage, initialState(stage));

    [this.geometry, this.schedule, this.stage, this.demands, this.evolution] = [
      geometry,
      schedule,
      stage,
      demands,
      evolution,
    ];
    this.weights = Float64Array.from(discretization.weights);
    this.fieldNames = [...model.fields.map(({ name }) => name), ...model.saved.keys(), ...Object.keys(evolution.saved)];
    const twice = this.fieldNames.find((name, k) => this.fieldNames.indexOf(name) < k);
    if (twice)
      throw new StippleError("INVALID_VALUE", `two things are to be saved as "${twice}"`, {
        remedy: "Give one of them another name.",
      });
    this.savedAt = valuesOf([...model.saved.values()], stage.nodes);
    this.exactAt = valuesOf(
      model.fields.map(({ exact }) => exact),
      stage.nodes,
    );
    this.decisions = {
      geometry: decision,
      ...decisions,
      stabilizers: evolution.stabilizers,
      integrator: evolution.integrator,
    };
  }

  get time(): number {
    return this.evolution.progress.time;
  }

  /** @internal The mean distance between nodes. */
  get spacing(): number {
    return (total(this.weights) / this.geometry.count) ** (1 / this.geometry.dimension);
  }

  /** The steps taken so far; for a steady problem, those of Newton's method. */
  get steps(): number {
    return this.evolution.progress.steps;
  }

  /** Whether the config's end time has been reached. */
  get done(): boolean {
    return this.time >= this.schedule.end;
  }

  /** Takes one step towards `target`, and never past it. */
  step(target = this.schedule.end): void {
    this.checkOpen();
    if (!Number.isFinite(target)) throw new RangeError(`cannot step towards ${target}`);
    if (this.time < target && this.decisions.integrator) this.evolution.progress.stepTowards(target);
  }

  /** Steps until `target` is reached exactly. */
  advanceTo(target: number): void {
    do this.step(target);
    while (this.time < target && this.decisions.integrator);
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

  /** @internal The present fields at the nodes, valid until the next step. */
  values(): Float64Array[] {
    this.checkOpen();
    const { layout, nodes, discretization, model } = this.stage;
    const unknowns = layout.list(this.evolution.progress.state);
    const atNodes = (own: Float64Array) =>
      discretization.operators.frame.hasNodes ? own.subarray(0, nodes.count) : applyRows(nodes.matrix("value"), own);
    return [
      ...unknowns.slice(0, model.fields.length).map(atNodes),
      ...(this.savedAt(this.time, unknowns) as Float64Array[]),
      ...Object.values(this.evolution.saved),
    ];
  }

  /** @internal All that changes in time, as views that are valid until the next step. */
  snapshot(): { time: number; steps: number; arrays: Float64Array[] } {
    const { progress, memory } = this.evolution;
    return { time: this.time, steps: this.steps, arrays: [progress.state, ...memory] };
  }

  /** @internal Goes on from a snapshot of the same problem. Returns whether that had the same arrays, beyond the state. */
  restore({ time, steps, arrays }: { time: number; steps: number; arrays: readonly Float64Array[] }): boolean {
    const own = this.snapshot().arrays;
    const fits = (k: number) => own[k].length === arrays[k]?.length;
    const isWhole = own.length === arrays.length && own.every((_, k) => fits(k));
    if (!fits(0))
      throw new StippleError("FILE_INVALID", "the checkpoint does not fit its problem", {
        remedy: "Start a new run from its last frame, with initial: { file: ... }.",
      });
    for (const [k, array] of (isWhole ? own : own.slice(0, 1)).entries()) array.set(arrays[k]);
    Object.assign(this.evolution.progress, { time, steps });
    return isWhole;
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

function demandsOf({ unknowns, conditions }: Model, { wall }: Geometry): Demands {
  const isSecond = (node: Scalar) =>
    node.op === "diffusion" || (node.op === "derivative" && orderOfDerivative(node.derivative) === 2);
  const nodes = reachable(unknowns.map(({ equation }) => equation));
  const diffuses = nodes.some(isSecond);
  return {
    slopes: slopesOn(wall, conditions),
    diffuses,
    isTransport: !diffuses && nodes.some(({ varies }) => varies & OPERATORS),
  };
}

/** Auxiliary fields start at zero; their constraints set them. */
function initialState({ model, layout, nodes, discretization, schedule }: Stage): Float64Array {
  const state = nodes.vector(layout.size);
  model.fields.forEach(({ initial, sources }, index) => {
    const values = evaluate(initial, nodes, schedule.start);
    discretization.operators.extend(layout.list(state)[index], values);
    const node = values.findIndex((value) => !Number.isFinite(value));
    if (node < 0) return;
    throw new StippleError(
      "INVALID_VALUE",
      `this is ${values[node]} at ${shortPoint(discretization.geometry.nodes, node)}`,
      {
        ...sources.initial.place,
        remedy: "Look for a division by zero, or a root or logarithm of a negative number.",
      },
    );
  });
  return state;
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
