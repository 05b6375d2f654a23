// A problem as mathematics: its unknowns, their equations and their conditions, as graphs of expressions.
// The model knows no nodes. What belongs to the shape comes in as symbols, whose values the system supplies later.
import type { Key } from "../core/errors.js";
import type { Calculus, Space } from "../expressions/calculus.js";
import type { FlatTools } from "../expressions/flat-calculus.js";
import type { Flux } from "../expressions/flux.js";
import type { Derivative, Scalar, Triple } from "../expressions/scalar.js";
import type { FieldSources, StoredValues, TrackKind } from "./problem.js";
import type { Variable } from "./variables.js";

/** All that a model knows of its shape. */
export interface ShapeSymbols {
  space: Space;
  /** 2 for a surface, and 1 for a curve. */
  dimension: number;
  /** The length of each periodic axis, and 0 for the others. */
  period: readonly number[];
  /** An expression's least and largest value at the nodes, with arbitrary values in place of the fields and their derivatives. */
  rangeOf(expression: Scalar): { min: number; max: number };
  /** What derivatives mean there. In a domain, one of third or fourth order asks for an auxiliary field. */
  calculusWith(auxiliary: FlatTools["auxiliary"]): Calculus;
  /** By name, the values that the shape has at each point, such as the columns of its file. */
  data: ReadonlyMap<string, Scalar>;
  noise(occurrence: string): Scalar;
  whiteNoise(occurrence: string): Scalar;
  /** The initial values of the unknown called `into`. */
  stored(values: StoredValues, into: string): Scalar;
  /** The distance between nodes, by which conditions are scaled. */
  spacing: Scalar;
  /** The names of the wall's sides. A closed surface has no wall. */
  sides?: readonly string[];
  /** The axis to which a side is at right angles, if there is one. */
  axisAcross(side: string): number | undefined;
  /** With a symmetry, the sides that lie on its axis. */
  axisSides: readonly string[];
  /** The names to offer for a boundary that is unknown. */
  boundaryNames: readonly string[];
  /** What is written under `key` by the names of boundaries, keyed by the sides that they stand for. */
  bySide<T>(written: Readonly<Record<string, T>>, key: Key): Record<string, T>;
  /** Whether it is a surface that moves with the problem's velocity. */
  isMoving: boolean;
}

/** One real scalar of a problem, with its text lowered to the graph: a field, or a component of one. */
export interface FieldModel {
  name: string;
  variable: Variable;
  sources: FieldSources;
  /** The right side of du/dt, with the flux's divergence, the dilution and any manufactured forcing. */
  equation: Scalar;
  initial: Scalar;
  exact?: Scalar;
}

/** A field that stands for a second derivative of the unknown `of`, so that this can be differentiated again. */
export interface Auxiliary {
  /** In weak form it is `lap`; or `value`, for the divergence of any other flux. */
  derivative: Derivative;
  of: number;
}

/** What streamline upwinding adds to a steady equation's flux; and the diffusivity that it makes up for, which may be zero. */
export interface Upwinding {
  flux: Triple;
  lacking: Scalar;
}

/** capacity du/dt = div(flux) + capacity source. These hold the fields and their first derivatives, but no higher ones. */
export interface WeakForm {
  flux: Triple;
  source: Scalar;
  capacity: Scalar;
  /** Of a pressure: a further term, which is tested with the gradients of the nodes' functions along the wall. */
  wallMoment?: Triple;
  /** Undefined if the equation has no drift. */
  upwinding(): Upwinding | undefined;
}

/** An unknown of the system: one of the problem's fields, or after them, an auxiliary one. */
export interface Unknown {
  name: string;
  equation: Scalar;
  /** Whether equation = 0 holds, in place of du/dt = equation. */
  isSteady: boolean;
  auxiliary?: Auxiliary;
  isPressure?: boolean;
  /** In a model for the weak form. `equation` is then not expanded, and serves only to be looked at. */
  weak?: WeakForm;
}

export interface Condition {
  /** The unknown that it constrains, and the place of its side among the wall's names. */
  field: number;
  side: number;
  /**
   * `value` and `slope`: the residual is zero. `inflow`: it draws the field to its value; it is added to the equation, or in weak
   * form to the flux through the wall.
   */
  kind: "value" | "slope" | "inflow";
  residual: Scalar;
  /** With the kind `slope`: what that makes du/dn. */
  slope?: Scalar;
  /** If it says that n . G = value, for the flux G of the equation of `field`. That may be another field than the one above. */
  influx?: { field: number; value: Scalar; isDefault: boolean };
  /** No slope, because nothing was said. Some operators hold that by themselves. */
  isNatural?: boolean;
  /** Of a pressure. At a closed side: what the velocity is made to carry out there, if no source can make up for that. */
  outflow?: Scalar;
  /** Of a pressure: the side is open only because the velocity has no condition there. */
  isLeftOpen?: boolean;
}

/** All that the discrete system is built from. */
export interface ModelEquations {
  unknowns: Unknown[];
  conditions: Condition[];
}

/** The fields that have a flux, and the speed of their fastest wave. */
export interface Conservation {
  fluxes: Flux[];
  speed: Scalar;
}

/** The unknowns that are the components of one vector or complex number, and so are measured against the size of the whole. */
export interface Whole {
  parts: readonly number[];
  /** That size is taken to be at least this, at each node. */
  least?: number;
}

export interface Model extends ModelEquations {
  fields: FieldModel[];
  wholes: Whole[];
  calculus: Calculus;
  conservation?: Conservation;
  /** Of a surface that moves. */
  velocity?: Triple;
  /** By name: what must stay above zero, and what is saved beside the fields. */
  positive: Map<string, Scalar>;
  saved: Map<string, Scalar>;
  tracks: { name: string; kind: TrackKind; expression: Scalar }[];
  until?: Scalar;
}

export interface WeakModel extends Model {
  /** What holds no field, and had its derivative taken as a formula. */
  differentiated: readonly Scalar[];
  /** Whether every flux was written as a number times a gradient, as in lap(u^3 - u). */
  hasOnlyLaplacians: boolean;
  hasPointSources: boolean;
}

/** A problem, for either kind of operator. */
export interface Models {
  collocated: Model;
  weak(): WeakModel;
  /** What a user might not expect of how the problem was read. */
  notices(): string[];
  warnings(): string[];
}
