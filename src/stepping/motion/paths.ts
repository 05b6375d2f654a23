// Semi-Lagrangian dynamics. The terms that carry the fields are taken out of the equations, and before each step the fields are
// interpolated at the points where the nodes' paths began. Where bodies move, the nodes at the end of the step are new ones.
import type { Scalar, Triple } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { applyRows } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { Fields } from "../../stabilizers/contract.js";
import { type DiscreteProblem, initialState } from "../../system/discrete-problem.js";
import type { Run } from "../../system/setup.js";
import type { StabilizedSystem } from "../../system/stabilized-system.js";
import { unfitCheckpoint } from "../checkpoint-layout.js";
import type { Carried, Dynamics, Motion, Step, SteppedSystem } from "../contract.js";
import { stepped } from "../fixed-nodes.js";
import { checkInflow, withoutAdvection } from "./advection.js";
import type { MovingBodies } from "./bodies.js";
import { Carrier } from "./carrier.js";
import { Rebuilder } from "./rebuilder.js";

/** A problem on one set of nodes, taken apart into its flows and the rest. */
interface Separated {
  whole: DiscreteProblem;
  rest: DiscreteProblem;
  flows: (Triple | undefined)[];
  carrier: Carrier;
}

export class PathDynamics implements Dynamics, Motion {
  readonly motion = this;
  readonly rebuilder: Rebuilder;
  readonly initial: Float64Array;
  equations: StabilizedSystem;
  system: SteppedSystem;
  private present: Separated;

  /** `origin` is the shape without its bodies. */
  constructor(
    run: Run,
    private readonly origin: Geometry,
    workspace: Workspace,
    private readonly bodies?: MovingBodies,
  ) {
    const { start } = run.setup.time;
    this.rebuilder = new Rebuilder(run, workspace);
    this.present = this.build();
    this.initial = initialState(this.present.whole);
    this.equations = this.rebuilder.stabilize(this.present.rest, this.initial, start);
    this.system = stepped(this.equations.split);
    this.equations.prepare(this.initial, start);
    bodies?.species.readFields(this.present.whole, this.initial);
  }

  get carrying(): Scalar[] {
    const { velocity = [], species } = this.bodies ?? {};
    return [...this.present.flows.flatMap((flow) => flow ?? []), ...velocity, ...(species?.rates ?? [])];
  }

  get memory(): Float64Array[] {
    return this.rebuilder.memory;
  }

  beginStep(state: Float64Array, time: number): void {
    this.equations.beginStep(state, time);
  }

  endStep(state: Float64Array, time: number): void {
    this.equations.endStep(state, time);
    this.bodies?.species.readFields(this.present.whole, state);
  }

  crossingTime(_: Float64Array, time: number): number {
    return Math.min(this.present.carrier.crossingTime(time), this.bodies?.crossingTime(time) ?? Infinity);
  }

  weights(): Float64Array {
    return this.rebuilder.weights();
  }

  saved(): Fields {
    const { data } = this.present.whole.discretization.geometry;
    const species = this.bodies?.species.names.map((name) => [name, data[name]]) ?? [];
    return { ...Object.fromEntries(species), ...this.equations.saved };
  }

  follow(state: Float64Array, step: Step): Carried {
    const before = this.present;
    this.bodies?.advance(step);
    const after = this.bodies ? this.build() : before;
    const { layout, discretization } = after.whole;
    const departures = after.carrier.departures(before.carrier, step);
    const carry = (target: Float64Array, source: Float64Array) => {
      for (const [field, unknowns] of before.whole.layout.list(source).entries()) {
        const values = unknowns.subarray(0, before.whole.layout.spaces[field].nodes);
        const rows = departures[field];
        discretization.operators.extend(layout.list(target)[field], rows ? applyRows(rows, values) : values);
      }
    };
    const carried = after === before ? state : discretization.workspace.vector(layout.size);
    carry(carried, state);
    if (after !== before) this.moveTo(after, carried, step.reached);
    checkInflow(after.whole, after.flows, this.origin.wall?.names.length ?? 0, step.reached);
    return { state: carried, carry };
  }

  save(): Float64Array[] {
    return this.bodies?.save() ?? [];
  }

  load(arrays: readonly Float64Array[], values: Float64Array, time: number): Float64Array {
    this.bodies?.load(arrays);
    const after = this.bodies ? this.build() : this.present;
    if (values.length !== after.whole.layout.size) throw unfitCheckpoint();
    const state = after.whole.discretization.workspace.copyOf(values);
    if (this.bodies) this.moveTo(after, state, time);
    return state;
  }

  private build(): Separated {
    const whole = this.rebuilder.build(this.bodies?.geometry() ?? this.origin);
    const { rest, flows } = withoutAdvection(whole);
    return { whole, rest, flows, carrier: new Carrier(whole, flows) };
  }

  private moveTo(after: Separated, state: Float64Array, time: number): void {
    this.equations = this.rebuilder.stabilize(after.rest, state, time);
    this.system = stepped(this.equations.split);
    this.present.whole.discretization.workspace.close();
    this.present = after;
  }
}
