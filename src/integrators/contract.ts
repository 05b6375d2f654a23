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
  /**
   * On a surface that moves, the state ends with the places of the nodes, and this is the index of the first. Each rate or
   * solve at new places costs a new operator. When the nodes are laid anew, the stepper is made anew, with an empty history.
   */
  firstPlace?: number;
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
  /** The length of the run. */
  duration: number;
  /** At the start. */
  stiffness(): Stiffness;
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
