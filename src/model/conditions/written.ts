// What a config says of each side of the wall, whether under a field's `boundary` or under the key of that name at its top.
import { mapValues } from "../../core/arrays.js";
import { type Key, type Place, StippleError } from "../../core/errors.js";
import { unknownName } from "../../core/suggest.js";
import { originOf } from "../../expressions/lower.js";
import type { Scalar, Triple } from "../../expressions/scalar.js";
import type { Source } from "../../expressions/scope.js";
import { quotientsByX } from "../../expressions/traverse.js";
import type { Conservation, FieldModel, ShapeSymbols, Unknown } from "../contract.js";
import type { Lowering } from "../equations.js";
import type { ConditionSource, WallKind } from "../problem.js";

export interface ConditionContext extends Lowering {
  fields: readonly FieldModel[];
  unknowns: readonly Unknown[];
  conservation?: Conservation;
  /** Whether the conditions are for the weak form. */
  isWeak: boolean;
  /** G of a field's equation; and G at the exact solutions, as far as the fields have them. */
  fluxOf(field: number): Triple;
  exactFluxOf(field: number): Triple;
  /** Takes the derivatives that the calculus has left as they were written. */
  finish(expression: Scalar): Scalar;
}

/** What holds for one field on one side: its own conditions, of which there may be none; and the kind of that wall. */
export interface Written {
  sources: readonly ConditionSource[];
  wallKind: WallKind;
  /** Whether the sources stand for slip. */
  isSlip?: boolean;
}

/** `written` is keyed by sides. `placeOf` tells where an entry was written. */
function checkSides<T>(written: Record<string, T>, key: Key, shape: ShapeSymbols, placeOf: (entry: T) => Place): void {
  for (const [name, entry] of Object.entries(written)) {
    if (name !== "all" && !shape.sides?.includes(name))
      throw unknownName("boundary", name, shape.boundaryNames, { ...placeOf(entry), key: [...key, name] });
  }
}

function sidesOfField(name: string, { problem, shape }: ConditionContext) {
  const key = ["fields", name, "boundary"];
  const written = shape.bySide(problem.fields[name].boundary, key);
  const [first] = Object.entries(written);
  if (first && !shape.sides) {
    const place = { ...first[1][0].value.place, key: [...key, first[0]] };
    throw new StippleError("UNSUPPORTED", "this shape is closed, and has no boundary", {
      ...place,
      remedy: "Leave the conditions out.",
    });
  }
  checkSides(written, key, shape, ([source]) => source.value.place);
  return written;
}

/** A condition whose value is 0, as if it had been written at this place. */
function homogeneous(given: { dirichlet: 0 } | { influx: 0 } | "slip", place: Source["place"]): ConditionSource {
  const subject = given === "slip" ? given : "influx" in given ? "influx" : "field";
  return { a: { text: "1", place }, b: { text: "0", place }, value: { text: "0", place }, subject, given };
}

/**
 * Which of a field's conditions act on one of its unknowns. A traction acts on the rate of a field of second order in time, and the
 * others on the displacement. Slip along a side that is at right angles to an axis is just a value for that component.
 */
function sourcesFor(
  index: number,
  side: string,
  sources: readonly ConditionSource[],
  { fields, shape }: ConditionContext,
) {
  const { indices, role } = fields[index].variable;
  const axis = () => shape.axisAcross(side);
  return sources
    .map((source) => {
      if (source.subject !== "slip" || axis() === undefined) return source;
      return homogeneous(indices.indexOf(index) === axis() ? { dirichlet: 0 } : { influx: 0 }, source.value.place);
    })
    .filter((source) => role === "whole" || isOnFlux(source) === (role === "rate"));
}

export const isOnFlux = ({ subject }: ConditionSource) => subject === "influx" || subject === "slip";

/** Whether an equation was written with a division by x, as that of a swirl or a stream function is. */
const dividesByRadius = (equation: Scalar) => quotientsByX(equation).some(originOf);

/**
 * Nothing crosses the axis of a symmetry, which is the default; and a vector has no x component there. The axis is too thin to hold
 * any other field to a value, unless that field's equation makes it zero there.
 */
function onAxis(
  index: number,
  side: string,
  [given]: readonly ConditionSource[],
  context: ConditionContext,
  hasWallKind: boolean,
): Written {
  const { kind, indices, role, field } = context.fields[index].variable;
  const equations = context.fields.filter(({ variable }) => variable.field === field).map(({ equation }) => equation);
  const isValue = given && "dirichlet" in Object(given.given);
  const isZero = given?.value.text === "0" && !("robin" in Object(given.given));
  const mayVanish = kind !== "vector" && equations.some(dividesByRadius);
  if (given && !(isZero && (!isValue || mayVanish)))
    refuseCondition(
      given,
      `${side} is the axis of the symmetry, and no wall`,
      "Leave the condition out. For a source on the axis, use delta.",
    );
  const isRadial = kind === "vector" && index === indices[0] && !hasWallKind;
  const vanishes = (isValue || isRadial) && role !== "rate";
  return {
    sources: vanishes ? [homogeneous({ dirichlet: 0 }, { key: ["geometry", "symmetry"] })] : [],
    wallKind: "slip",
  };
}

/**
 * Checks every name, and returns what holds for an unknown on a side. A side's own name counts before `all`, and then a field's
 * key before the top one. That is for the unknowns that `haveWallKinds`; but `slip` there serves any vector field.
 */
export function writtenConditions(context: ConditionContext, haveWallKinds: readonly number[]) {
  const { problem, shape, fields } = context;
  const byField = mapValues(problem.fields, (_, name) => sidesOfField(name, context));
  const kinds = shape.bySide(problem.boundary, ["boundary"]);
  const isServed = (kind: WallKind) =>
    haveWallKinds.length > 0 || (kind === "slip" && fields.some(({ variable }) => variable.kind === "vector"));
  if (!Object.values(kinds).every(isServed)) {
    const details = { key: ["boundary"], remedy: "Put conditions under fields.<name>.boundary." };
    throw new StippleError("INVALID_VALUE", "this key is for fields that have a flux, and do not diffuse", details);
  }
  checkSides(kinds, ["boundary"], shape, () => ({}));
  const named = <T>(written: Record<string, T>, name: string) =>
    Object.hasOwn(written, name) ? written[name] : undefined;
  return (index: number, side: string): Written => {
    const { variable } = fields[index];
    const hasWallKind = haveWallKinds.includes(index);
    const own = byField[variable.field];
    if (shape.axisSides.includes(side)) return onAxis(index, side, named(own, side) ?? [], context, hasWallKind);
    const atTop = (name: string) => {
      if (hasWallKind) return named(kinds, name) && [];
      return variable.kind === "vector" && named(kinds, name) === "slip"
        ? [homogeneous("slip", { key: ["boundary", name] })]
        : undefined;
    };
    const sources = named(own, side) ?? atTop(side) ?? own.all ?? (named(kinds, side) ? undefined : atTop("all")) ?? [];
    if (hasWallKind && sources[0]?.subject === "slip") return { sources: [], wallKind: "slip" };
    return {
      sources: sourcesFor(index, side, sources, context),
      isSlip: sources[0]?.subject === "slip",
      wallKind: named(kinds, side) ?? kinds.all ?? "inflow",
    };
  };
}

export function refuseCondition({ value }: ConditionSource, reason: string, remedy: string): never {
  throw new StippleError("INVALID_VALUE", reason, { ...value.place, remedy });
}
