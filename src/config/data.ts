// The key `data`: files of measurements, each under the name that it has in expressions.
import { z } from "zod";
import { mapValues } from "../core/arrays.js";
import { INTERPOLATIONS } from "../expressions/measured/knots.js";
import type { Scope } from "../expressions/scope.js";
import type { Problem } from "../model/problem.js";
import { checkNames } from "./problem.js";
import { isRecord, validate } from "./validate.js";

const TIME_UNITS = ["seconds", "minutes", "hours", "days"] as const;

const numbers = z.union([z.number(), z.array(z.number()).min(1).max(3)]);
const label = z.union([z.string().min(1), z.int().min(1)]);
const source = label.optional();

const entrySchema = z.strictObject({
  file: z.string().min(1).describe("a table, NetCDF, .npy or PNG"),
  variable: source.describe("a variable, a column or a colour; by default that of this name, or the only one"),
  interpolation: z.enum(INTERPOLATIONS).default("linear").describe("previous holds each value until the next"),
  coordinates: z
    .strictObject({ t: source, time: source, x: source, y: source, z: source, lat: source, lon: source })
    .optional()
    .describe("what the file calls each axis, if that is not plain"),
  select: z
    .record(z.string(), z.union([z.number(), z.string()]))
    .optional()
    .describe("one value of each further dimension or column, as in { level: 850 }"),
  bounds: z
    .union([z.record(z.string(), numbers), z.array(numbers).min(1).max(3)])
    .optional()
    .describe("for a file without coordinates: the range of each axis in turn, as in { y: [0, 1], x: [0, 2] }"),
  timeUnit: z.enum(TIME_UNITS).optional().describe("what one unit of t is; by default the file's"),
  timeOrigin: z
    .union([z.string(), z.number()])
    .optional()
    .describe("where t is 0: first, a date, or a time of the file"),
  missing: z
    .union([z.literal("skip"), z.number()])
    .optional()
    .describe("the number to use for a missing value, or skip; by default it is refused"),
  outside: z.enum(["refuse", "nearest"]).optional().describe("for the nodes and times that the data does not cover"),
});

/** For editors. A file's name alone stands for { file: name }. */
export const dataSchema = z
  .record(z.string(), z.union([z.string(), entrySchema]))
  .describe("measurements, by their names in expressions");

export type DataEntry = z.output<typeof entrySchema>;

export function dataEntryOf(given: unknown, name: string, constants?: Scope): DataEntry {
  return validate(entrySchema, typeof given === "string" ? { file: given } : given, ["data", name], constants);
}

export function resolveData(given: unknown, problem: Problem, constants: Scope): Record<string, DataEntry> {
  const entries = validate(z.record(z.string(), z.unknown()), given ?? {}, ["data"]);
  const { parameters, define, fields, track, motion } = problem;
  checkNames(
    mapValues(
      { parameters, define, fields, track, "motion.species": motion?.species ?? {}, data: entries },
      Object.keys,
    ),
  );
  return mapValues(entries, (entry, name) => dataEntryOf(entry, name, constants));
}

/** The names in some texts, and in the definitions that those use. */
export function namesUsedBy(texts: readonly string[], definitionOf: (name: string) => string | undefined): Set<string> {
  const namesIn = (text = "") => text.match(/(?<![\p{L}\d_])[\p{L}_][\p{L}\d_]*/gu) ?? [];
  const names = new Set(texts.flatMap((text) => namesIn(text)));
  for (const name of names) for (const inner of namesIn(definitionOf(name))) names.add(inner);
  return names;
}

const INITIAL_KEYS = ["initial", "initialRate"];

/** The expressions within a part of a problem, each with whether it is needed only at the start. */
function sourcesIn(part: unknown, isInitial = false): { text: string; isInitial: boolean }[] {
  if (Array.isArray(part)) return part.flatMap((item) => sourcesIn(item, isInitial));
  if (!isRecord(part)) return [];
  if (typeof part.text === "string") return [{ text: part.text, isInitial }];
  const isField = "equation" in part;
  return Object.entries(part).flatMap(([key, child]) =>
    sourcesIn(child, isInitial || (isField && INITIAL_KEYS.includes(key))),
  );
}

/** The names that a problem uses at any time, and those that it uses throughout the run. */
export function usesOf({ fields, track, until, motion, save, positive, define }: Problem) {
  const sources = sourcesIn([
    fields,
    track,
    until,
    motion?.velocity,
    motion?.species,
    [...save, ...positive].map((text) => ({ text })),
  ]);
  const namesIn = (some: typeof sources) =>
    namesUsedBy(
      some.map(({ text }) => text),
      (name) => define[name]?.text,
    );
  return { ever: namesIn(sources), throughout: namesIn(sources.filter(({ isInitial }) => !isInitial)) };
}
