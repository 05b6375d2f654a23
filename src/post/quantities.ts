// The real scalars that can be had from a result by name: its stored fields, and what follows from a whole field.
//
//   vector v    v_abs; on a sphere also v_east, v_north and v_up        complex psi    psi_abs, psi_arg
//
// None of these is smooth everywhere: not the modulus or the phase at a zero, nor "east" at a pole. So wherever values are
// interpolated, the components are, and the quantity is formed afterwards.
import { rangeOf } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { unknownName } from "../core/suggest.js";
import { dot, pointAt, type Vec3 } from "../geometry/vec3.js";
import type { ResultReader } from "../io/result/reader.js";
import { type WholeField, wholeFieldsAmong } from "../io/result/whole-fields.js";
import { anglesOf, compassAt } from "./globe.js";
import { flawAsSphere } from "./sphere.js";

export interface Quantity {
  name: string;
  /** As a picture names it. */
  label: string;
  /** The stored fields that it is formed from. */
  components: readonly string[];
  /** Whether it is simply its one component, whose diagnostics are in the file. */
  isStored?: boolean;
  /** Whether it is an angle, from -pi to pi. */
  isAngle?: boolean;
  /** Its values, from those of the components at some points (x, y, z of one after another). */
  form(columns: readonly Float64Array[], points: () => Float64Array): Float64Array;
}

export function wholeFieldsOf({ fieldNames, mesh }: ResultReader): WholeField[] {
  const { kind, domain } = mesh.form();
  return wholeFieldsAmong(fieldNames, domain?.dimension ?? (kind === "curve" ? 2 : 3));
}

export const wholeFieldNamed = (result: ResultReader, name: string) =>
  wholeFieldsOf(result).find((whole) => whole.name === name);

/** The fields as they were written, in their order: a whole field stands in place of its components. */
export function writtenNames(result: ResultReader): string[] {
  const wholes = wholeFieldsOf(result);
  const ownerOf = (name: string) => wholes.find(({ components }) => components.includes(name))?.name ?? name;
  return [...new Set(result.fieldNames.map(ownerOf))];
}

const stored = (name: string): Quantity => ({
  name,
  label: name,
  components: [name],
  isStored: true,
  form: ([values]) => values,
});

export const magnitudeOf = ({ name, components }: WholeField): Quantity => ({
  name: `${name}_abs`,
  label: `|${name}|`,
  components,
  form: ([a, b, c]) => a.map((value, k) => Math.hypot(value, b?.[k] ?? 0, c?.[k] ?? 0)),
});

export const phaseOf = ({ name, components }: WholeField): Quantity => ({
  name: `${name}_arg`,
  label: `arg ${name}`,
  components,
  isAngle: true,
  form: ([re, im]) => re.map((value, k) => Math.atan2(im[k], value)),
});

export const compassPartOf = ({ name, components }: WholeField, direction: "east" | "north" | "up"): Quantity => ({
  name: `${name}_${direction}`,
  label: `${name}_${direction}`,
  components,
  form([x, y, z], points) {
    const places = points();
    const directionAt = (k: number): Vec3 => compassAt(...anglesOf(pointAt(places, k)))[direction];
    return x.map((_, k) => dot([x[k], y[k], z[k]], directionAt(k)));
  },
});

function derivedFrom(result: ResultReader, whole: WholeField): Quantity[] {
  if (whole.kind === "complex") return [magnitudeOf(whole), phaseOf(whole)];
  const directions = flawAsSphere(result.mesh) ? [] : (["east", "north", "up"] as const);
  return [magnitudeOf(whole), ...directions.map((direction) => compassPartOf(whole, direction))];
}

/** A stored field has the first claim to a name. */
export function quantityNamed(result: ResultReader, name: string): Quantity {
  if (result.fieldNames.includes(name)) return stored(name);
  const wholes = wholeFieldsOf(result);
  const derived = wholes.flatMap((whole) => derivedFrom(result, whole));
  const found = derived.find((quantity) => quantity.name === name);
  if (found) return found;
  const whole = wholeFieldNamed(result, name);
  if (whole) {
    const parts = [...whole.components, ...derivedFrom(result, whole).map((part) => part.name)];
    throw new StippleError("USAGE", `${name} is a ${whole.kind} field, where a real scalar is needed`, {
      remedy: `Name one of ${parts.join(", ")}.`,
    });
  }
  const known = [...writtenNames(result), ...result.fieldNames, ...derived.map((quantity) => quantity.name)];
  throw unknownName("field", name, [...new Set(known)], { file: result.path });
}

/** What a picture of a field shows: of a whole field, its magnitude. A vector on a line keeps its sign. */
export function shownFor(result: ResultReader, name: string): Quantity {
  const whole = wholeFieldNamed(result, name);
  if (!whole) return quantityNamed(result, name);
  return { ...(whole.components.length > 1 ? magnitudeOf(whole) : stored(whole.components[0])), name };
}

/** The scalars that some names stand for in a table. A whole field gives its components. */
export function quantitiesNamed(result: ResultReader, names: readonly string[] = result.fieldNames): Quantity[] {
  const scalars = names.flatMap((name) => wholeFieldNamed(result, name)?.components ?? name);
  return [...new Set(scalars)].map((name) => quantityNamed(result, name));
}

/** The values at the nodes in one frame. */
export function nodalValues(result: ResultReader, { components, form }: Quantity, frame: number): Float64Array {
  return form(
    components.map((name) => result.frame(name, frame)),
    result.meshAt(frame).nodes,
  );
}

/** The least and the greatest value in each frame. Those of a stored field are in the file; others are found once, when asked for. */
export function extremesOf(result: ResultReader, quantity: Quantity): (frame: number) => { min: number; max: number } {
  if (quantity.isAngle) return () => ({ min: -Math.PI, max: Math.PI });
  if (quantity.isStored) {
    const { min, max } = result.diagnostics(quantity.components[0]);
    return (frame) => ({ min: min[frame], max: max[frame] });
  }
  const found: { min: number; max: number }[] = [];
  return (frame) => (found[frame] ??= rangeOf(nodalValues(result, quantity, frame)));
}
