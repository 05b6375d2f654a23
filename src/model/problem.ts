// A problem as it is written in a config or a plugin, and as it stands once presets and overrides are applied.
import type { Named } from "../core/plugin.js";
import type { UserFunction } from "../expressions/scalar.js";
import type { Source } from "../expressions/scope.js";
import type { Holes } from "../geometry/domain/shapes.js";
import type { AddRates, Discretization } from "../stabilizers/contract.js";

/** An expression. A list is a vector, and a list of lists a matrix. */
export type Expression = string | number | readonly (string | number | readonly (string | number)[])[];

/** An expression, or the word "exact" for what the exact solution gives. */
type BoundaryValue = Expression;

/**
 * n is the outward normal. A Robin condition is a*u + b*du/dn = value. An influx is n . G, for the flux G under the
 * equation's divergence. The two on lap(u) are for fourth order. A vector slips along a wall that it cannot cross.
 */
export type BoundaryCondition =
  | { dirichlet: BoundaryValue }
  | { neumann: BoundaryValue }
  | { robin: { a: string | number; b: string | number; value: BoundaryValue } }
  | { influx: BoundaryValue }
  | { laplacian: BoundaryValue }
  | { laplacianNeumann: BoundaryValue }
  | { slip: true }
  | "slip";

export const FIELD_KINDS = ["scalar", "vector", "complex"] as const;
export type FieldKind = (typeof FIELD_KINDS)[number];

export interface FieldDefinition {
  /** By default a real scalar. On a surface, a vector is tangential. */
  kind?: FieldKind;
  /** With 2, `equation` is the second derivative in time, and the first starts at `initialRate`. */
  timeOrder?: 1 | 2;
  initialRate?: Expression;
  /** The right side of du/dt. */
  equation?: Expression;
  /** A vector, which makes the equation du/dt + div(flux) = equation. That is then optional. */
  flux?: Expression;
  /** The fastest wave's speed. By default it is bounded from the fluxes. */
  waveSpeed?: Expression;
  /** By default `exact` at the start. A file is an earlier result: by default its field of this name, at its end. */
  initial?: Expression | { file: string; field?: string; time?: number | string };
  /** If it is given, errors are reported. */
  exact?: Expression;
  /** By the name of a domain's boundary; `all` covers those not named. A field of fourth order takes two conditions. */
  boundary?: Readonly<Record<string, BoundaryCondition | readonly BoundaryCondition[]>>;
  /** Makes `equation` = 0 hold at all times, as for a stream function. */
  steady?: boolean;
  /** Makes `equation` the Caputo derivative of this order, between 0 and 1. */
  caputo?: number | string;
}

/** The keys that a config shares with a problem. Presets override the problem's, and the config overrides both. */
export interface Equations {
  parameters?: Readonly<Record<string, number | string>>;
  define?: Readonly<Record<string, Expression>>;
  fields?: Readonly<Record<string, FieldDefinition>>;
  /** For all the fields that have a flux, by the name of a boundary or under `all`. */
  boundary?: Readonly<Record<string, WallKind>>;
  /** The fields that a slip wall reflects: along x, y and perhaps z. */
  momentum?: readonly string[];
  /** Fields or definitions that must stay above zero, and definitions to save beside the fields. */
  positive?: readonly string[];
  save?: readonly string[];
  /** By name, what is kept of each node's past, and saved beside the fields. */
  track?: Readonly<Record<string, TrackDefinition>>;
  /** Moves a closed surface, or bodies within a domain. A preset or a config may change single keys of it. */
  motion?: MotionDefinition;
}

export const TRACK_KINDS = ["first", "max", "min", "sum"] as const;
export type TrackKind = (typeof TRACK_KINDS)[number];

/** One of: the first time at which a condition holds, an extreme, or an integral over time. */
export type TrackDefinition = Readonly<Partial<Record<TrackKind, string | number>>>;

export interface MotionDefinition {
  /** A vector; on a surface, a scalar is the speed along the normal. */
  velocity?: Expression;
  dilution?: boolean;
  bodies?: readonly Readonly<Record<string, unknown>>[];
  markers?: number | string;
  species?: Readonly<Record<string, { equation: Expression; initial?: Expression; exact?: Expression }>>;
}

export const WALL_KINDS = ["inflow", "outflow", "slip"] as const;
export type WallKind = (typeof WALL_KINDS)[number];

export interface ProblemContext extends Discretization {
  parameters: Readonly<Record<string, number>>;
}

export interface ProblemPlugin extends Named, Equations {
  fields: Readonly<Record<string, FieldDefinition>>;
  /**
   * Fields whose equations keep their integrals on a closed shape. The stabilizer `conserve` then holds those by default, unless a
   * config gives the field another equation.
   */
  conserves?: readonly string[];
  presets?: Readonly<Record<string, Equations>>;
  /** Plain code that the text can call. Each must depend on its arguments alone. */
  functions?: Readonly<Record<string, (...args: number[]) => number>>;
  /** Terms that text cannot express. They are added to those of the fields' `equation`s, which are then optional. */
  rhs?(context: ProblemContext): AddRates;
}

export function defineProblem(problem: ProblemPlugin) {
  return { ...problem, kind: "problem" as const };
}

/** a*f + b*df/dn = value, where f is the field or its Laplacian; or an influx of that value; or slip. */
export interface ConditionSource {
  a: Source;
  b: Source;
  value: Source;
  subject: "field" | "laplacian" | "influx" | "slip";
  /** As it was written. */
  given: BoundaryCondition;
}

export interface FieldSources {
  kind: FieldKind;
  timeOrder: 1 | 2;
  initialRate?: Source;
  equation: Source;
  flux?: Source;
  waveSpeed?: Source;
  initial: Source | StoredValues;
  exact?: Source;
  boundary: Record<string, ConditionSource[]>;
  /** Below 1. */
  caputo?: number;
  steady: boolean;
}

/** A frame of an earlier result. */
export interface StoredValues {
  file: string;
  field: string;
  time?: number;
  place: Source["place"];
}

/** A field that lives on the bodies in a domain. */
export interface Species {
  equation: Source;
  initial: Source;
  exact?: Source;
}

export interface Motion {
  velocity: Source;
  dilution: boolean;
  bodies: Holes;
  markers?: number;
  species: Record<string, Species>;
  /** As it was written, with its defaults. */
  given: object;
}

/** A problem with all overrides applied. */
export interface Problem {
  parameters: Record<string, number>;
  define: Record<string, Source>;
  fields: Record<string, FieldSources>;
  boundary: Record<string, WallKind>;
  momentum: readonly string[];
  /** As a plugin's `conserves`. */
  conserved: readonly string[];
  positive: readonly string[];
  save: readonly string[];
  track: Record<string, { kind: TrackKind; source: Source }>;
  /** The run ends once this holds anywhere. */
  until?: Source;
  functions: UserFunction[];
  rhs?: ProblemPlugin["rhs"];
  motion?: Motion;
  manufacture: boolean;
  /** Whether its eigenvalues are sought, in place of a run. */
  isLinearised?: boolean;
  /** Whether all the equations are to be solved for right side = 0. */
  steady: boolean;
}

export const isFractional = ({ fields }: Problem) => Object.values(fields).some(({ caputo }) => caputo);
