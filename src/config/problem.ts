// Merges a problem, its preset and the config's own equations into one problem.
import { mapValues } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { closest, suggestion, unknownName } from "../core/suggest.js";
import { RESERVED_NAMES, Scope, type Source } from "../expressions/scope.js";
import { isName } from "../expressions/tokens.js";
import type { Equations, Expression, Problem, ProblemPlugin } from "../model/problem.js";
import { TRACK_KINDS } from "../model/problem.js";
import { checkComponentNames, completeField, mergeFields } from "./fields.js";
import { type Layer, sourceOf } from "./layer.js";

function mergeSection(layers: readonly Layer[], section: "parameters" | "define"): Record<string, Source> {
  const sources = layers.map((layer) =>
    mapValues<Expression, Source>(layer[section] ?? {}, (text, name) => sourceOf(text, layer, [section, name])),
  );
  return Object.fromEntries(sources.flatMap((source) => Object.entries(source)));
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
