import type { Choices, Factory, OptionSchemas, Reporter } from "../core/plugin.js";
import type { Geometry } from "../geometry/contract.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Operators } from "../operators/operators.js";

/** One array per field, with one value per node. */
export type Fields = Readonly<Record<string, Float64Array>>;

/** Adds terms to `rates`, the time derivatives of `fields`. They are stepped explicitly. */
export type AddRates = (rates: Fields, fields: Fields, time: number) => void;

/** The nodes, and the means to compute on them. */
export interface Discretization {
  geometry: Geometry;
  /** Quadrature weights, one per node. */
  weights: Float64Array;
  operators: Operators;
  workspace: Workspace;
  report: Reporter;
}

/** How fast a field is carried along. */
export interface Transport {
  /** Whether the speeds depend on time or on the fields. */
  varies: boolean;
  /** The speed at each node. The array is reused by the next call. */
  speeds(fields: Fields, time: number): Float64Array;
  /** Whether the field is given by a flux; and whether that can steepen it into shocks. */
  hasFlux: boolean;
  makesShocks: boolean;
  /** Whether the velocity may have a divergence. */
  isCompressible(): boolean;
}

export interface StabilizerContext extends Discretization {
  fieldNames: readonly string[];
  /** Only the fields whose equations carry them are listed. */
  transport: ReadonlyMap<string, Transport>;
  /** An array for whatever must last from one step to the next. It is saved with each checkpoint. */
  history(length: number): Float64Array;
  /** Fields that are the components of one vector. */
  momentum: readonly string[];
  start: { fields: Fields; time: number };
  /** The fixed step, if there is one; and whether the integrator is known to step stiff terms implicitly. */
  stepping: { dt?: number; isImplicit: boolean };
}

export interface StepStart {
  fields: Fields;
  time: number;
  /** The time derivatives of the fields without any stabilizer. Asking for them costs one more evaluation. */
  plainRates(): Fields;
}

export interface Stabilizer extends Choices {
  addRates: AddRates;
  /** Called before each step; at the start, perhaps twice. */
  beginStep?(step: StepStart): void;
  /** Called after each step, and may change the fields. Boundary conditions are then imposed again. */
  endStep?(fields: Fields, time: number): void;
  /** Arrays to save beside the fields, by name. */
  saved?: Fields;
  /** Adds to the rows of M du/dt, before any mass matrix M is solved for. */
  addLoads?: AddRates;
  /** Further terms, which join the system's own matrices. Only for an operator that is `isCollocated`. */
  linear?: readonly LinearRate[];
}

/** d(field)/dt gains factor * matrix * field. */
export interface LinearRate {
  field: string;
  matrix: SparseMatrix;
  factor: number;
  isStiff: boolean;
}

export interface StabilizerPlugin<Schemas extends OptionSchemas = OptionSchemas>
  extends Factory<Schemas, StabilizerContext, Stabilizer> {
  /** Whether `stabilizers: auto` should switch it on. */
  automatic?(context: StabilizerContext): boolean;
}

export function defineStabilizer<Schemas extends OptionSchemas = Record<never, never>>(
  plugin: StabilizerPlugin<Schemas>,
) {
  return { ...plugin, kind: "stabilizer" as const };
}
