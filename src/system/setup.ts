// A config once it is validated: the problem, the chosen plugins with their options, and how to step.
import type { Reporter, Selection } from "../core/plugin.js";
import type { Geometry, GeometryPlugin } from "../geometry/contract.js";
import type { Placement } from "../geometry/placement.js";
import type { IntegratorPlugin } from "../integrators/contract.js";
import type { Problem, StoredValues } from "../model/problem.js";
import type { OperatorPlugin } from "../operators/contract.js";
import type { QuadraturePlugin } from "../quadrature/contract.js";
import type { StabilizerPlugin } from "../stabilizers/contract.js";
import type { DataSets } from "./data/contract.js";

/** A chosen plugin, with the others of its kind, which an error may offer instead. */
export interface Choice<Plugin> extends Selection<Plugin> {
  alternatives: readonly Plugin[];
}

/** All that is needed to place the nodes and differentiate on them. */
export interface SpaceSetup {
  geometry: Choice<GeometryPlugin>;
  placement: Placement;
  operator: Choice<OperatorPlugin>;
  quadrature: Choice<QuadraturePlugin>;
  parameters: Record<string, number>;
  seed: number;
  dataSets: DataSets;
  resolvePath(path: string): string;
}

/** How the steps in time are chosen. It is settled once, from the config, and everything else reads it from here. */
export type StepPolicy =
  /** There are none. */
  | { kind: "steady" }
  | { kind: "fixed"; dt: number }
  /** The fastest wave crosses `cfl` spacings in a step. `auto` takes what is stable at the start. */
  | { kind: "waves"; cfl: number | "auto" }
  /** The nodes, or the paths of the flow, cross at most `cfl` spacings; and the explicit terms are stable. */
  | { kind: "paths"; cfl?: number }
  /** With `switches`, bdf takes over if stiffness holds the steps up. */
  | { kind: "adaptive"; tolerance: number; switches: boolean };

/** A validated config, with its plugins looked up. */
export interface Setup extends SpaceSetup {
  problem: Problem;
  /** Those marked `ifNeeded` are used only where they ask to be. */
  stabilizers: (Choice<StabilizerPlugin> & { ifNeeded: boolean })[];
  integrator: Choice<IntegratorPlugin>;
  policy: StepPolicy;
  maxStep?: number;
  time: { start: number; end: number; stops?: readonly number[]; until?: string };
  every?: number;
  /** Brings a frame of an earlier result to these nodes, as the initial values of the unknown called `into`. */
  readStored(stored: StoredValues, geometry: Geometry, into: string): Float64Array;
}

/** The relative error that adaptive steps aim at, unless the config says otherwise. */
export const DEFAULT_TOLERANCE = 1e-5;

/** What every part of a run is told. */
export interface Run {
  setup: Setup;
  report: Reporter;
  /** If the step is fixed: its length, once it is fitted to the saved times. */
  dt?: number;
}
