// What a config says of each side of the wall, whether under a field's `boundary` or under the key of that name at its top.
import { mapValues } from "../../core/arrays.js";
import { type Key, type Place, StippleError } from "../../core/errors.js";
import { unknownName } from "../../core/suggest.js";
import type { Calculus } from "../../expressions/calculus.js";
import { add, dot, multiply, OUTWARD, type Scalar, type Triple } from "../../expressions/scalar.js";
import type { Scope } from "../../expressions/scope.js";
import type { Conservation, FieldModel, ShapeSymbols, Unknown } from "../contract.js";
import type { ConditionSource, Problem, WallKind } from "../problem.js";

export interface ConditionContext {
  problem: Problem;
  shape: ShapeSymbols;
  scope: Scope;
  calculus: Calculus;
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

/**
 * Checks every name, and returns what holds for a field on a side. A side's own name counts before `all`, and then a field's
 * key before the top one. That is only for fields that `haveWallKinds`.
 */
export function writtenConditions(context: ConditionContext, haveWallKinds: readonly string[]) {
  const { problem, shape } = context;
  const byField = mapValues(problem.fields, (_, name) => sidesOfField(name, context));
  const kinds = shape.bySide(problem.boundary, ["boundary"]);
  if (haveWallKinds.length === 0 && Object.keys(kinds).length > 0) {
    const details = { key: ["boundary"], remedy: "Put conditions under fields.<name>.boundary." };
    throw new StippleError("INVALID_VALUE", "this key is for fields that have a flux, and do not diffuse", details);
  }
  checkSides(kinds, ["boundary"], shape, () => ({}));
  return (field: string, side: string): Written => {
    const named = <T>(written: Record<string, T>) => (Object.hasOwn(written, side) ? written[side] : undefined);
    const isNamedAtTop = haveWallKinds.includes(field) && named(kinds) !== undefined;
    return {
      sources: named(byField[field]) ?? (isNamedAtTop ? undefined : byField[field].all) ?? [],
      wallKind: named(kinds) ?? kinds.all ?? "inflow",
    };
  };
}

/** a f + b df/dn = value, for a field f. */
export interface LinearCondition {
  a: Scalar;
  b: Scalar;
  /** a f + b df/dn, for any f. */
  leftSide(f: Scalar): Scalar;
  value(): Scalar;
}

/** The word "exact" stands for the left side of the solution that `exact` returns. */
export function linearCondition(
  source: ConditionSource,
  exact: () => Scalar,
  { scope, calculus }: ConditionContext,
): LinearCondition {
  const a = scope.scalar(source.a);
  const b = scope.scalar(source.b);
  const leftSide = (f: Scalar) => add(multiply(a, f), multiply(b, dot(OUTWARD, calculus.gradient(f))));
  const value = () => (source.value.text.trim() === "exact" ? leftSide(exact()) : scope.scalar(source.value));
  return { a, b, leftSide, value };
}

export function refuseCondition({ value }: ConditionSource, reason: string, remedy: string): never {
  throw new StippleError("INVALID_VALUE", reason, { ...value.place, remedy });
}
