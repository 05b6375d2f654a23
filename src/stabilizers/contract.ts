// The contract of a stabilizer plugin: terms that are added to the equations, or corrections after each step, to keep a
// discretization stable. A config lists the ones that it uses under `stabilizers`.
import type { Choices, Factory, OptionSchemas, Reporter } from "../core/plugin.js";
import type { Geometry } from "../geometry/contract.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Operators } from "../operators/operators.js";

/** One array per field, by its name, with one value per node. */
export type Fields = Readonly<Record<string, Float64Array>>;

/** Adds terms to `rates`, the time derivatives of `fields`. It is called at every stage, and stepped explicitly. */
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
  /** Whether the field's equation is given by a flux. */
  hasFlux: boolean;
  /** Whether the flux is not linear, and so can steepen the field into shocks. */
  makesShocks: boolean;
  /** Whether the velocity may have a divergence. */
  isCompressible(): boolean;
  /**
   * The part of the speed that diffusion, or on a line dispersion, does not resolve on these nodes: max(0, speed - 2 nu / h) for a
   * diffusivity nu and a spacing h. If it is absent, all of the speed counts. Over MPI, its `speeds` is collective.
   */
  unresolved?: Pick<Transport, "varies" | "speeds">;
}

/** What a stabilizer's `create` is given. */
export interface StabilizerContext extends Discretization {
  /** The fields that evolve. */
  fieldNames: readonly string[];
  /** By field. Only those that a velocity or a flux carries along are listed. */
  transport: ReadonlyMap<string, Transport>;
  /**
   * Makes an array of zeros for whatever must last from one step to the next. It is saved with each checkpoint, so that
   * a resumed run is exact. Call it in `create`.
   */
  history(length: number): Float64Array;
  /** Fields that are the components of one vector. */
  momentum: readonly string[];
  /** Fields whose integrals the problem says are constant here. */
  conserved: readonly string[];
  /** The initial state. */
  start: { fields: Fields; time: number };
  /** The fixed step, if there is one; and whether the integrator is known to step stiff terms implicitly. */
  stepping: { dt?: number; isImplicit: boolean };
}

/** The state from which a step is about to be taken. */
export interface StepStart {
  fields: Fields;
  time: number;
  /** The time derivatives of the fields without any stabilizer. Asking for them costs one more evaluation. */
  plainRates(): Fields;
}

/** What a stabilizer's `create` returns. */
export interface Stabilizer extends Choices {
  /** Required. A stabilizer that acts only through the other members gives an empty function. */
  addRates: AddRates;
  /** Called before each step. The first state may be seen twice, with the same time. */
  beginStep?(step: StepStart): void;
  /** Called after each step, and may change the fields. Boundary conditions are then imposed again. */
  endStep?(fields: Fields, time: number): void;
  /** Arrays to save beside the fields, by name. */
  saved?: Fields;
  /** Like `addRates`, but adds to the right side of M du/dt = F, before the mass matrix M is solved for. */
  addLoads?: AddRates;
  /** Constant linear terms, which are merged into the system's own matrices. They need `operators.isCollocated`. */
  linear?: readonly LinearRate[];
}

/** d(field)/dt gains factor * matrix * field. */
export interface LinearRate {
  field: string;
  matrix: SparseMatrix;
  factor: number;
  /** Whether an implicit integrator should step the term implicitly. */
  isStiff: boolean;
}

export interface StabilizerPlugin<Schemas extends OptionSchemas = OptionSchemas>
  extends Factory<Schemas, StabilizerContext, Stabilizer> {
  /** Whether `stabilizers: auto` should switch it on. */
  automatic?(context: StabilizerContext): boolean;
}

/** Declares a stabilizer. A config lists its file under `plugins`, and chooses it by name under `stabilizers`. */
export function defineStabilizer<Schemas extends OptionSchemas = Record<never, never>>(
  plugin: StabilizerPlugin<Schemas>,
) {
  return { ...plugin, kind: "stabilizer" as const };
}
