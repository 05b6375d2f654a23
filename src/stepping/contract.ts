// What the time loop steps. On fixed nodes that is one system for the whole run. Motion rebuilds it between steps, through hooks.
import type { Scalar } from "../expressions/scalar.js";
import type { Stiffness, System } from "../integrators/contract.js";
import type { Whole } from "../model/contract.js";
import type { Fields } from "../stabilizers/contract.js";
import type { StabilizedSystem } from "../system/stabilized-system.js";

/** What an integrator sees, and what the control of its steps needs besides. */
export interface SteppedSystem extends System {
  /** The pieces of a state whose errors are measured apart: the fields, and on a moving surface, the nodes' places. */
  names: readonly string[];
  wholes: readonly Whole[];
  list(state: Float64Array): Float64Array[];
  /** Takes out of a change of state what the constraints would undo. */
  mask(change: Float64Array): void;
  stiffness(state: Float64Array, time: number): Stiffness;
}

export interface Dynamics {
  /** When the nodes change, this becomes another object. */
  readonly system: SteppedSystem;
  /** The equations on the nodes of the latest state. */
  readonly equations: StabilizedSystem;
  /** The state at the start. */
  readonly initial: Float64Array;
  /** The arrays in which the stabilizers remember. */
  readonly memory: readonly Float64Array[];
  beginStep(state: Float64Array, time: number): void;
  /** Completes a new state, and throws if it is not acceptable. */
  endStep(state: Float64Array, time: number, isConstrained?: boolean): void;
  /** The least time in which what limits the step crosses a spacing: a wave, a path or a node. */
  crossingTime(state: Float64Array, time: number): number;
  /** The quadrature weights of the present nodes, and what is saved beside the fields. */
  weights(): Float64Array;
  saved(): Fields;
  readonly motion?: Motion;
  /** The formulas of the flows and bodies that paths follow, of the species on those, and of noise. The equations lack them. */
  readonly carrying?: readonly Scalar[];
}

export interface Step {
  time: number;
  dt: number;
  /** time + dt, without its rounding where the step lands on a saved time. */
  reached: number;
  /** The stepper's. */
  order: number;
  /** Whether a formula switches at `time`, so that earlier steps say nothing of this one. */
  startsAfresh: boolean;
  /** The time at which to ask a formula, in place of one that lies on a switch. */
  within(time: number): number;
}

/** A state on the nodes that a step ends on, and how to bring any other there. The target may be the source. */
export interface Carried {
  state: Float64Array;
  carry(target: Float64Array, source: Float64Array): void;
}

export interface Motion {
  /** Before a step is chosen: may lay the nodes anew, and then returns the state on them. The stepper starts afresh. */
  remesh?(state: Float64Array, time: number): Float64Array | undefined;
  /** Once it is chosen: follows the paths to its end. A motion with this hook needs a stepper made `alongPaths`. */
  follow?(state: Float64Array, step: Step): Carried;
  /** All that the nodes follow from, beside the state. */
  save(): Float64Array[];
  /** Brings the nodes back, and returns the state on them. */
  load(arrays: readonly Float64Array[], state: Float64Array, time: number): Float64Array;
}
