// Merges what the layers of a problem say of each field, and checks that it agrees.
import { mapValues } from "../core/arrays.js";
import { type Key, StippleError } from "../core/errors.js";
import { unknownName } from "../core/suggest.js";
import type { Scope, Source } from "../expressions/scope.js";
import type {
  BoundaryCondition,
  ConditionSource,
  FieldDefinition,
  FieldSources,
  Problem,
  ProblemPlugin,
} from "../model/problem.js";
import { variablesOf } from "../model/variables.js";

import { type Layer, optionalSource, sourceOf } from "./layer.js";

type Merged = Partial<FieldSources>;

function initialOf(name: string, { initial }: FieldDefinition, layer: Layer, constants: Scope): Merged["initial"] {
  const key = ["fields", name, "initial"];
  if (typeof initial !== "object" || !("file" in initial)) return optionalSource(initial, layer, key);
  const time = optionalSource(initial.time, layer, [...key, "time"]);
  return {
    file: initial.file,
    field: initial.field ?? name,
    time: time && constants.number(time),
    place: sourceOf(0, layer, key).place,
  };
}

function conditionOf(given: BoundaryCondition, layer: Layer, key: Key): ConditionSource {
  if (given === "slip" || "slip" in given) {
    const unused = sourceOf(0, layer, key);
    return { a: unused, b: unused, value: unused, subject: "slip", given: { slip: true } };
  }
  const [[kind, value]] = Object.entries(given);
  const isSlope = /neumann|influx/i.test(kind);
  const parts = "robin" in given ? given.robin : { a: Number(!isSlope), b: Number(isSlope), value };
  const source = (part: "a" | "b" | "value") =>
    sourceOf(parts[part], layer, [...key, kind, ...("robin" in given ? [part] : [])]);
  const subject = kind === "influx" ? kind : kind.startsWith("laplacian") ? "laplacian" : "field";
  return { a: source("a"), b: source("b"), value: source("value"), subject, given };
}

function conditionsOf(field: string, { boundary = {} }: FieldDefinition, layer: Layer): FieldSources["boundary"] {
  return mapValues(boundary, (given, name) =>
    [given]
      .flat()
      .map((condition, k) =>
        conditionOf(condition, layer, ["fields", field, "boundary", name, ...(condition === given ? [] : [k])]),
      ),
  );
}

/** The order 1 is the plain derivative. */
function orderOf(source: Source, constants: Scope): number | undefined {
  const order = constants.number(source);
  if (order > 0 && order <= 1) return order < 1 ? order : undefined;
  throw new StippleError("INVALID_VALUE", `a Caputo derivative cannot have the order ${order}`, {
    ...source.place,
    remedy: "Give more than 0, and at most 1.",
  });
}

export function mergeFields(layers: readonly Layer[], constants: Scope): Map<string, Merged> {
  const fields = new Map<string, Merged>();
  for (const layer of layers) {
    for (const [name, definition] of Object.entries(layer.fields ?? {})) {
      const below = fields.get(name);
      const part = (key: "equation" | "exact" | "flux" | "waveSpeed" | "initialRate") =>
        optionalSource(definition[key], layer, ["fields", name, key]);
      fields.set(name, {
        kind: definition.kind ?? below?.kind,
        timeOrder: definition.timeOrder ?? below?.timeOrder,
        initialRate: part("initialRate") ?? (part("exact") ? undefined : below?.initialRate),
        equation: part("equation") ?? below?.equation,
        flux: part("flux") ?? below?.flux,
        waveSpeed: part("waveSpeed") ?? below?.waveSpeed,
        exact: part("exact") ?? below?.exact,
        // An exact solution also replaces the initial values of the layers below it.
        initial: initialOf(name, definition, layer, constants) ?? part("exact") ?? below?.initial,
        boundary: { ...below?.boundary, ...conditionsOf(name, definition, layer) },
        steady: definition.steady ?? below?.steady,
        caputo:
          definition.caputo === undefined
            ? below?.caputo
            : orderOf(sourceOf(definition.caputo, layer, ["fields", name, "caputo"]), constants),
      });
    }
  }
  return fields;
}

function checkKeysAgree(name: string, { kind, timeOrder, initialRate, steady, caputo, boundary = {} }: Merged): void {
  const refuse = (key: Key, reason: string, remedy: string) => {
    throw new StippleError("INVALID_VALUE", reason, { key: ["fields", name, ...key], remedy });
  };
  if (initialRate && timeOrder !== 2)
    refuse(
      ["initialRate"],
      "only a field of second order in time has an initial rate",
      'Add "timeOrder: 2", or leave this out.',
    );
  if (timeOrder === 2 && (steady || caputo))
    refuse(
      ["timeOrder"],
      `a field of second order in time cannot be ${steady ? "steady" : "fractional"} too`,
      "Keep one of the two keys.",
    );
  for (const [side, sources] of Object.entries(boundary)) {
    if (!sources.some(({ subject }) => subject === "slip")) continue;
    if (kind !== "vector")
      refuse(
        ["boundary", side],
        "only a vector slips",
        'Give the field "kind: vector". A scalar needs no condition at such a wall.',
      );
    if (sources.length > 1) refuse(["boundary", side], "slip is a whole condition", "Give it alone.");
  }
}

/** The components of a field are saved beside the other fields, the saved definitions and the tracks. */
export function checkComponentNames(fields: Problem["fields"], others: readonly string[]): void {
  for (const { name, field, suffixes } of variablesOf({ fields, steady: false }, 3)) {
    const taken = [name, ...suffixes.map((suffix) => name + suffix)].find(
      (part) => part !== field && (Object.hasOwn(fields, part) || others.includes(part)),
    );
    if (taken)
      throw new StippleError("INVALID_VALUE", `a part of ${field} is saved as "${taken}", and that name is taken`, {
        key: ["fields", field],
        remedy: "Rename one of the two.",
      });
  }
}

export function completeField(name: string, merged: Merged, isSteady: boolean, plugin?: ProblemPlugin): FieldSources {
  const key = ["fields", name];
  const { equation, flux, waveSpeed, exact, caputo, boundary = {}, steady = false } = merged;
  const { kind = "scalar", timeOrder = 1, initialRate } = merged;
  checkKeysAgree(name, merged);
  const initial = merged.initial ?? (steady || isSteady ? { text: "0", place: { key } } : undefined);
  const known = Object.keys(plugin?.fields ?? {});
  const implied = flux || (plugin?.rhs && known.includes(name)) ? { text: "0", place: { key } } : undefined;
  const rightSide = equation ?? implied;
  if (!rightSide && plugin && !known.includes(name)) throw unknownName("field", name, known, { key });
  if (rightSide && initial)
    return {
      kind,
      timeOrder,
      initialRate,
      equation: rightSide,
      flux,
      waveSpeed,
      initial,
      exact,
      boundary,
      steady,
      caputo: steady || isSteady ? undefined : caputo,
    };
  const [missing, remedy] = rightSide
    ? ["initial values", 'Add "initial", or "exact".']
    : ["equation", `Add "equation", the right side of d${name}/dt.`];
  throw new StippleError("INVALID_VALUE", `this field has no ${missing}`, { key, remedy });
}
