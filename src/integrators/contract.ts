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
  /** Whether A is one fixed matrix, and a step starts from what the last solve gave. Then cachedProducts can be used. */
  cachesProducts: boolean;
}

/** What may save a solve some work. */
export interface Shortcuts {
  /** A system that is not very stiff may stop once the residual is this share of the guess's. */
  share?: number;
  /** Is left holding A x. If `isProductKnown`, it holds that of the guess, which saves a product. */
  cachedProduct?: Float64Array;
  isProductKnown?: boolean;
  /** One for each field, in place of the shift. */
  shifts?: readonly number[];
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
  /** The spectral radii of A and of the Jacobian of N, at the start; and whether A's fastest modes are waves. */
  stiffness(): { implicit: number; explicit: number; isDispersive: boolean };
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
   * The order of the backward differences that it stands for along the paths of a flow, or of nodes that move.
   * Such steps are taken by simulation/paths. With `followsFlow`, that is so on fixed nodes too.
   */
  pathOrder?(options: OptionsOf<Schemas>): number;
  followsFlow?: boolean;
}

export function defineIntegrator<Schemas extends OptionSchemas = Record<never, never>>(
  plugin: IntegratorPlugin<Schemas>,
) {
  return { ...plugin, kind: "integrator" as const };
}
