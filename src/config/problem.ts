// Merges a problem, its preset and the config's own equations into one problem.
import { mapValues } from "../core/arrays.js";
import { type Key, StippleError } from "../core/errors.js";
import { closest, suggestion, unknownName } from "../core/suggest.js";
import { RESERVED_NAMES, Scope, type Source } from "../expressions/scope.js";
import { isName } from "../expressions/tokens.js";
import type {
  BoundaryCondition,
  ConditionSource,
  Equations,
  Expression,
  FieldDefinition,
  FieldSources,
  Problem,
  ProblemPlugin,
} from "../model/problem.js";
import { TRACK_KINDS } from "../model/problem.js";
import { variablesOf } from "../model/variables.js";

/** Equations, and the file to blame for them. The config's file is filled in later, with its lines. */
interface Layer extends Equations {
  file?: string;
}

type Merged = Partial<FieldSources>;

const textOf = (expression: Expression): string =>
  typeof expression === "object" ? `[${expression.map(textOf).join(", ")}]` : String(expression);

export function sourceOf(expression: Expression, { file }: Layer, key: Key): Source {
  return { text: textOf(expression), place: file ? { file, key } : { key } };
}

function optionalSource(expression: Expression | undefined, layer: Layer, key: Key): Source | undefined {
  return expression === undefined ? undefined : sourceOf(expression, layer, key);
}

function mergeSection(layers: readonly Layer[], section: "parameters" | "define"): Record<string, Source> {
  const sources = layers.map((layer) =>
    mapValues<Expression, Source>(layer[section] ?? {}, (text, name) => sourceOf(text, layer, [section, name])),
  );
  return Object.fromEntries(sources.flatMap((source) => Object.entries(source)));
}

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

function mergeFields(layers: readonly Layer[], constants: Scope): Map<string, Merged> {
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
function checkComponentNames(fields: Problem["fields"], others: readonly string[]): void {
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

function completeField(name: string, merged: Merged, isSteady: boolean, plugin?: ProblemPlugin): FieldSources {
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

export function checkNames(sections: Record<string, readonly string[]>): void {
  const owners = new Map<string, string>();
  for (const [section, names] of Object.entries(sections)) {
    for (const name of names) {
      const refuse = (reason: string, remedy = "Choose another name.") => {
        throw new StippleError("INVALID_VALUE", `"${name}" ${reason}`, { key: [...section.split("."), name], remedy });
      };
      if (!isName(name)) refuse("is not a name", "Use letters, digits and _, and start with a letter.");
      if (RESERVED_NAMES.includes(name)) refuse("already has a meaning in expressions");
      if (owners.has(name)) refuse(`is also under "${owners.get(name)}"`, `Set it under "${owners.get(name)}" alone.`);
      owners.set(name, section);
    }
  }
}

function wordsIn(value: unknown): string[] {
  if (typeof value === "string") return value.match(/[\p{L}_][\p{L}\d_]*/gu) ?? [];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(wordsIn) : [];
}

/** A parameter that the problem lacks and nothing uses is a misspelling; it would otherwise be ignored in silence. */
function checkOverrides(config: Equations, below: readonly Layer[]): void {
  const used = new Set(wordsIn([config, below]));
  for (const section of ["parameters", "define"] as const) {
    const known = Object.keys(mergeSection(below, section));
    // A config that gives them all, as the one in a result does, has misspelt none.
    if (known.every((name) => Object.hasOwn(config[section] ?? {}, name))) continue;
    for (const name of Object.keys(config[section] ?? {})) {
      if (known.includes(name) || used.has(name) || (section === "define" && !closest(name, known))) continue;
      const details = { key: [section, name], remedy: suggestion(name, known) };
      throw new StippleError("UNKNOWN_KEY", `the problem has no "${name}", and no expression uses it`, details);
    }
  }
}

function equationsOf({ parameters, define, fields, boundary, momentum, positive, save, track }: Equations): Equations {
  return { parameters, define, fields, boundary, momentum, positive, save, track };
}

function mergeTracks(layers: readonly Layer[]): Problem["track"] {
  const tracksOf = (layer: Layer) =>
    mapValues(layer.track ?? {}, (given, name) => {
      const kind = TRACK_KINDS.find((candidate) => given[candidate] !== undefined) ?? "sum";
      return { kind, source: sourceOf(given[kind] ?? "", layer, ["track", name, kind]) };
    });
  return Object.assign({}, ...layers.map(tracksOf));
}

/** The topmost layer's list under a key. Each entry must be one of `known`. */
function namesUnder(
  key: "momentum" | "positive" | "save",
  layers: readonly Layer[],
  known: readonly string[],
): readonly string[] {
  const names = layers.findLast((layer) => layer[key])?.[key] ?? [];
  const stray = names.findIndex((name) => !known.includes(name));
  if (stray >= 0) throw unknownName(key === "momentum" ? "field" : "name", names[stray], known, { key: [key, stray] });
  return names;
}

function layersOf(plugin: ProblemPlugin & { file?: string }, preset?: string): Layer[] {
  const file = plugin.file ?? `the problem "${plugin.name}"`;
  const { presets = {} } = plugin;
  if (preset === undefined) return [{ ...equationsOf(plugin), file }];
  if (Object.hasOwn(presets, preset)) return [...layersOf(plugin), { ...presets[preset], file }];
  throw unknownName("preset", preset, Object.keys(presets), { key: ["problem", "preset"] });
}

export function resolveProblem(
  config: Equations & { manufacture: boolean; steady: boolean },
  plugin?: ProblemPlugin,
  preset?: string,
): Problem {
  const below = plugin ? layersOf(plugin, preset) : [];
  if (plugin) checkOverrides(config, below);
  const layers = [...below, equationsOf(config)];
  const parameters = mergeSection(layers, "parameters");
  const define = mergeSection(layers, "define");
  const scope = new Scope({ definitions: Object.entries(parameters) });
  const fields = mergeFields(layers, scope);
  const track = mergeTracks(layers);
  checkNames({
    parameters: Object.keys(parameters),
    define: Object.keys(define),
    fields: [...fields.keys()],
    track: Object.keys(track),
  });
  if ((config.manufacture || config.steady) && plugin?.rhs) {
    const details = { key: [config.steady ? "steady" : "manufacture"], remedy: "Write the equations as text." };
    throw new StippleError("UNSUPPORTED", "a right side in code cannot be differentiated", details);
  }
  const problem: Problem = {
    parameters: mapValues(parameters, (source) => scope.number(source)),
    define,
    fields: Object.fromEntries(
      [...fields].map(([name, sources]) => [name, completeField(name, sources, config.steady, plugin)]),
    ),
    boundary: Object.assign({}, ...layers.map((layer) => layer.boundary)),
    momentum: namesUnder("momentum", layers, [...fields.keys()]),
    conserved: (plugin?.conserves ?? []).filter(
      (name) => config.fields?.[name]?.equation === undefined && config.fields?.[name]?.flux === undefined,
    ),
    positive: namesUnder("positive", layers, [...fields.keys(), ...Object.keys(define)]),
    save: namesUnder("save", layers, Object.keys(define)),
    track: config.steady && !config.track ? {} : track,
    functions: Object.entries(plugin?.functions ?? {}).map(([name, call]) => ({ name, call })),
    rhs: plugin?.rhs,
    manufacture: config.manufacture,
    steady: config.steady,
  };
  checkComponentNames(problem.fields, [...problem.save, ...Object.keys(track)]);
  return problem;
}
