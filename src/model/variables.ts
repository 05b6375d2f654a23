// A field as it is written may be a vector, complex, or of second order in time. The rest of the program knows only real scalars
// of first order, its components. This file goes between the two.
//
//   kind: vector    v_x, v_y, v_z        kind: complex    psi_re, psi_im        timeOrder: 2    u, and its rate u_t
import { StippleError } from "../core/errors.js";
import type { Space } from "../expressions/calculus.js";
import { field, isConstant, type Scalar, ZERO } from "../expressions/scalar.js";
import type { Source } from "../expressions/scope.js";
import { rewriting } from "../expressions/traverse.js";
import { componentsOf, isScalar, Matrix, type Tensor, Vector } from "../expressions/values/tensors.js";
import {
  Complex,
  howToMake,
  imaginaryPart,
  isZero,
  rankOfValue,
  realPart,
  typeOf,
  type Value,
} from "../expressions/values/value.js";
import type { FieldKind, FieldSources, Problem } from "./problem.js";

const AXIS_SUFFIXES = ["_x", "_y", "_z"];
const COMPLEX_SUFFIXES = ["_re", "_im"];
export const RATE_SUFFIX = "_t";

/** A field of first order in time, with its kind. */
export interface Variable {
  name: string;
  kind: FieldKind;
  /** What each component adds to the name. */
  suffixes: readonly string[];
  /** The indices of its components among the unknowns. */
  indices: readonly number[];
  /** The field that it was written as. A field of second order in time makes a `displacement`, and then its `rate`. */
  field: string;
  role: "whole" | "displacement" | "rate";
  sources: FieldSources;
}

const suffixesOf = (kind: FieldKind, axes: number) =>
  ({ scalar: [""], vector: AXIS_SUFFIXES.slice(0, axes), complex: COMPLEX_SUFFIXES })[kind];

export function variablesOf({ fields, steady }: Pick<Problem, "fields" | "steady">, axes: number): Variable[] {
  let count = 0;
  return Object.entries(fields).flatMap(([name, sources]) => {
    const suffixes = suffixesOf(sources.kind, axes);
    const roles = sources.timeOrder === 2 && !steady ? (["displacement", "rate"] as const) : (["whole"] as const);
    return roles.map((role) => ({
      name: role === "rate" ? name + RATE_SUFFIX : name,
      kind: sources.kind,
      suffixes,
      indices: suffixes.map(() => count++),
      field: name,
      role,
      sources,
    }));
  });
}

export function wholeOf(kind: FieldKind, components: readonly Scalar[]): Value {
  if (kind === "scalar") return components[0];
  return kind === "vector" ? Vector.tangential(components) : new Complex(components[0], components[1]);
}

/** The names of some variables and of their components. By default a component is its unknown. */
export function bindingsOf(
  variables: readonly Pick<Variable, "name" | "kind" | "suffixes" | "indices">[],
  componentAt: (index: number) => Scalar = field,
) {
  return variables.flatMap(({ name, kind, suffixes, indices }): [string, Value][] => {
    const components = indices.map((index) => componentAt(index));
    return [
      ...suffixes.map((suffix, k): [string, Value] => [name + suffix, components[k]]),
      [name, wholeOf(kind, components)],
    ];
  });
}

function refuseType({ text, place }: Source, reason: string, remedy: string): never {
  throw new StippleError("EXPRESSION_TYPE", `"${text}" ${reason}`, { ...place, remedy });
}

/** What a field of this kind would have to be declared as, to take this value. */
function otherKindFor(value: Value, kind: FieldKind): string {
  const fitting =
    rankOfValue(value) === "scalar"
      ? "complex"
      : rankOfValue(value) === "vector" && !(value instanceof Complex) && "vector";
  return kind === "scalar" && fitting ? ` Or give the field "kind: ${fitting}".` : "";
}

/** Checks that a value suits a variable. A plain 0 is a vector too, and so on a line is any number. */
export function suited(value: Value, { kind, field: name }: Variable, source: Source, { axes }: Space): Value {
  const isReal = !(value instanceof Complex);
  const rank = kind === "vector" ? "vector" : "scalar";
  if (kind === "vector" && isReal && isScalar(value) && (axes === 1 || isZero(value))) return Vector.of([value]);
  if (rankOfValue(value) !== rank || !(isReal || kind === "complex")) {
    const wanted = kind === "vector" ? "a real vector" : kind === "complex" || isReal ? "a scalar" : "a real number";
    refuseType(
      source,
      `is ${typeOf(value)}, where ${wanted} is needed for ${name}`,
      howToMake(rank, value) + otherKindFor(value, kind),
    );
  }
  const withinSpace = rewriting((node) =>
    (node.op === "coordinate" || node.op === "normal") && node.axis >= axes ? ZERO : undefined,
  );
  const beyond = componentsOf(realPart(value)).findIndex(
    (part, axis) => axis >= axes && !isConstant(withinSpace(part), 0),
  );
  if (beyond < 0) return value;
  return refuseType(
    source,
    `has a component along ${"xyz"[beyond]}, which ${name} lacks in this space`,
    "Give that component a scalar field of its own.",
  );
}

/** Of a value that suits the variable. */
export function componentsFor({ kind, suffixes }: Variable, value: Value): Scalar[] {
  if (kind === "complex") return [realPart(value), imaginaryPart(value)] as Scalar[];
  return componentsOf(realPart(value)).slice(0, suffixes.length);
}

/** The flux of each component. That of a vector is a matrix, with a row for each. On a line a scalar stands for either. */
export function fluxesFor(
  { kind, suffixes, field: name }: Variable,
  value: Value,
  source: Source,
  { axes }: Space,
): Vector[] {
  const asVector = (tensor: Tensor) => (isScalar(tensor) ? Vector.of([tensor]) : (tensor as Vector));
  if (kind === "vector" && value instanceof Matrix) return value.rows.slice(0, suffixes.length);
  const rank = kind === "vector" ? "matrix" : "vector";
  const fits = kind === "vector" ? axes === 1 : rankOfValue(value) !== "matrix";
  if (!fits || (value instanceof Complex && kind !== "complex"))
    refuseType(
      source,
      `is ${typeOf(value)}, but the flux of ${name} is a ${kind === "complex" ? "" : "real "}${rank}`,
      howToMake(rank, value),
    );
  return [realPart(value), imaginaryPart(value)].slice(0, suffixes.length).map(asVector);
}

/** The real numbers of any value under the names that they are saved by. Components beyond the space are left out if they are zero. */
export function savedParts(name: string, value: Value, axes: number): [string, Scalar][] {
  if (value instanceof Complex)
    return [value.re, value.im].flatMap((part, k) => savedParts(name + COMPLEX_SUFFIXES[k], part, axes));
  if (isScalar(value)) return [[name, value]];
  return value.components.flatMap((part, k): [string, Scalar][] => {
    const indices = value instanceof Vector ? [k] : [Math.floor(k / 3), k % 3];
    const isBeyond = Math.max(...indices) >= axes && isConstant(part, 0);
    return isBeyond ? [] : [[`${name}_${indices.map((axis) => "xyz"[axis]).join("")}`, part]];
  });
}

/** In a steady state, the rate of a field of second order in time is zero. */
export function restingRates({ fields, steady }: Pick<Problem, "fields" | "steady">): [string, Value][] {
  const resting = steady ? Object.entries(fields).filter(([, { timeOrder }]) => timeOrder === 2) : [];
  return resting.map(([name, { kind }]) => [name + RATE_SUFFIX, wholeOf(kind, [ZERO, ZERO])]);
}

/** The unknowns of each vector: of the vector fields, and of the scalar ones that `momentum` names as the components of one. */
export function vectorsAmong(
  fields: readonly { name: string; variable: Variable }[],
  momentum: readonly string[] = [],
): (readonly number[])[] {
  const declared = new Set(fields.flatMap(({ variable }) => (variable.kind === "vector" ? [variable.indices] : [])));
  const named = momentum.flatMap((name) => fields.find((other) => other.name === name)?.variable.indices ?? []);
  return named.length > 0 ? [...declared, named] : [...declared];
}

/** The vectors and complex fields whose components are all among the names of a result's fields. A field's own name comes first. */
export function variablesAmong(
  names: readonly string[],
  axes: number,
): Pick<Variable, "name" | "kind" | "suffixes" | "indices">[] {
  return (["vector", "complex"] as const).flatMap((kind) => {
    const suffixes = suffixesOf(kind, axes);
    const stems = names.filter((name) => name.endsWith(suffixes[0])).map((name) => name.slice(0, -suffixes[0].length));
    return stems
      .map((name) => ({ name, kind, suffixes, indices: suffixes.map((suffix) => names.indexOf(name + suffix)) }))
      .filter(({ name, indices }) => name !== "" && !names.includes(name) && !indices.includes(-1));
  });
}
