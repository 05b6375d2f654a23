import type { Selection } from "../core/plugin.js";
import type { Geometry, GeometryPlugin } from "../geometry/contract.js";
import type { Placement } from "../geometry/placement.js";
import type { IntegratorPlugin } from "../integrators/contract.js";
import type { OperatorPlugin } from "../operators/contract.js";
import type { QuadraturePlugin } from "../quadrature/contract.js";
import type { StabilizerPlugin } from "../stabilizers/contract.js";
import type { Problem, StoredValues } from "./problem.js";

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
  resolvePath(path: string): string;
}

/** A validated config, with its plugins looked up. */
export interface Setup extends SpaceSetup {
  problem: Problem;
  /** Those marked `ifNeeded` are used only where they ask to be. */
  stabilizers: (Choice<StabilizerPlugin> & { ifNeeded: boolean })[];
  integrator: Choice<IntegratorPlugin>;
  dt?: number;
  /** If steps are to follow the waves. `auto` takes what is stable at the start. */
  cfl?: number | "auto";
  tolerance: number;
  time: { start: number; end: number };
  every?: number;
  /** Brings a frame of an earlier result to these nodes. */
  readStored(stored: StoredValues, geometry: Geometry): Float64Array;
}
