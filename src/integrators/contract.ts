// What an integrator is given, and what it returns.
import type { Choices, Factory, OptionSchemas, OptionsOf } from "../core/plugin.js";
import type { Workspace } from "../linalg/workspace.js";

type Rate = (out: Float64Array, state: Float64Array, time: number) => void;

/**
 * du/dt = A(t) u + N(u, t): a stiff linear part, and the rest. A state holds all fields, one after another, in an array
 * from the workspace. Integrators see nothing else, so each of them works with every operator.
 */
export interface System {
  size: number;
  /** out = A(t) u + N(u, t). */
  rate: Rate;
  /** out = A(t) u. */
  implicitRate: Rate;
  /** out = N(u, t). */
  explicitRate: Rate;
  /**
   * Solves x - shift A(t) x = b, starting from the guess in `x`, to a relative residual of `tolerance` (by default
   * 1e-12). Returns the relative residual of the guess; of several fields, the least.
   */
  solve(
    x: Float64Array,
    b: Float64Array,
    shift: number,
    time: number,
    tolerance?: number,
    shortcuts?: Shortcuts,
  ): number;
  /** Whether A is one fixed matrix, and no state is changed between steps. Only then may a solve be given a `cachedProduct`. */
  cachesProducts?: boolean;
  /** Whether conditions are held by a penalty. Each solve then needs direct factors, and loses seven digits. */
  isPenalised?: boolean;
  /**
   * On a surface that moves, the state ends with the places of the nodes, and this is the index of the first. Each rate or
   * solve at new places costs a new operator. When the nodes are laid anew, the stepper is made anew, with an empty history.
   */
  firstPlace?: number;
  /** The equations as a whole, for a step that is implicit in all of them. Not every system has this. */
  whole?(): ImplicitSystem;
  /** Takes out of a change of state what the constraints would undo. */
  mask?(change: Float64Array): void;
  /**
   * Only if the equations hold white noise, which the rates leave out: out = its integral over the present step, from `time` to
   * time + dt. For Ito's integral, `state` is that at the start. Such equations are given to `trapezoid` alone.
   */
  noise?(out: Float64Array, state: Float64Array, time: number, dt: number): void;
}

/** How Newton's method is to iterate. */
export interface Iteration {
  /** The shift at which the Jacobian is factored. One that is near the true shift saves new factors. */
  factoredShift: number;
  mostIterations: number;
  /** A change of the state, over what is allowed. */
  measure(change: Float64Array, state: Float64Array): number;
}

/** M du/dt = F(u, t), with its constraints. */
export interface ImplicitSystem {
  /** Takes the Jacobian here. It is kept until the next call. */
  linearise(state: Float64Array, time: number): void;
  /** Solves M (x - b) = shift F(x, t) and the constraints, from the guess in `x`. Returns its iterations, or undefined if it fails. */
  solve(x: Float64Array, b: Float64Array, shift: number, time: number, iteration: Iteration): number | undefined;
  /** Takes the steady fields out of a change of state. */
  dropSteady(change: Float64Array): void;
}

/** What may save a solve some work. */
export interface Shortcuts {
  /** A system that is not very stiff may stop once the residual is this share of the guess's. */
  share?: number;
  /** An array that is left holding A x. */
  cachedProduct?: Float64Array;
  /** Whether that holds A times the guess already, which saves a product. */
  isProductKnown?: boolean;
  /** One for each field, in place of the shift. */
  shifts?: readonly number[];
}

/** The spectral radii of A and of the Jacobian of N; and whether A's fastest modes are waves. */
export interface Stiffness {
  implicit: number;
  explicit: number;
  isDispersive: boolean;
  /** @internal Whether N's are. */
  isOscillating?: boolean;
  /** @internal Of the fastest wave that A and N make together. */
  frequency?: number;
}

export interface IntegratorContext {
  system: System;
  workspace: Workspace;
  /** An array for whatever must last from one step to the next. These arrays are all the state that a stepper may have. */
  history(length: number): Float64Array;
  /** The fixed step, or about the first of those that follow the waves. Without it, steps are fitted to `tolerance`. */
  dt?: number;
  tolerance: number;
  /** The order of each field's time derivative. */
  orders: readonly number[];
  /** Whether some field is the pressure of an incompressible flow, which makes its velocity stiff. */
  hasPressure?: boolean;
  /** The length of the run. */
  duration: number;
  /** At the start. */
  stiffness(): Stiffness;
  /** A change of a state, over the error that a step is allowed. */
  measure: Iteration["measure"];
}

export interface Stepper extends Choices {
  order: number;
  /** Writes the state at time + dt to `next`, and an estimate of the local error to `error` if that is given. */
  step(next: Float64Array, state: Float64Array, time: number, dt: number, error?: Float64Array): void;
  /** The last step is kept. Until this is called it may be tried again, with a shorter dt. */
  accept?(): void;
  /** The error estimate is O(dt^(errorOrder + 1)). Without this, `error` is never given, and steps are doubled instead. */
  errorOrder?: number;
  /** The largest factor from one step to the next that is stable. */
  maxGrowth?: number;
  /** The longest step that it can take from `time`, if `usual` is the one that the run would take. A start may need shorter ones. */
  longestStep?(usual: number, time: number): number;
  /**
   * A stepper of variable order chooses its own steps. This is called after each try, with its error over what is allowed,
   * and the means to find that for other estimates. It returns the next step over this one; or nothing, to keep the step.
   */
  adapt?(ratio: number, ratioOf: (error: Float64Array) => number): number | undefined;
  /** Whether a new state meets the constraints already, and its error is masked. */
  meetsConstraints?: boolean;
  /** Whether A is stepped implicitly. */
  implicit?: boolean;
  /** The largest dt * |eigenvalue| of the explicitly stepped terms that can be stable. */
  stabilityLimit?: number;
}

export interface IntegratorPlugin<Schemas extends OptionSchemas = OptionSchemas>
  extends Factory<Schemas, IntegratorContext, Stepper> {
  /** Set this if its steppers are always implicit, so that stabilizers may hand it stiff terms. */
  implicit?: boolean;
  /** Whether it takes Caputo derivatives. */
  fractional?: boolean;
  /**
   * Makes a stepper for steps along the paths of a flow, which bodies that move need. Before each step, the state and every
   * history array of the system's size are carried to where their paths end. So the stepper may ask for the system only at
   * time + dt. Where bodies move, this is called anew for each step, and `history` hands back the carried arrays.
   */
  alongPaths?(options: OptionsOf<Schemas>, context: IntegratorContext): Stepper;
  /** Whether it steps along paths on fixed nodes too. */
  followsFlow?: boolean;
}

export function defineIntegrator<Schemas extends OptionSchemas = Record<never, never>>(
  plugin: IntegratorPlugin<Schemas>,
) {
  return { ...plugin, kind: "integrator" as const };
}
