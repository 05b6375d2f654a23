import type { Reporter } from "../core/plugin.js";
import type { ResultReader } from "../io/result/reader.js";

/** Which part of a result is meant. */
export interface Selection {
  /** By default all of them. */
  fields?: readonly string[];
  /** The nearest saved time is taken. */
  time?: number | "first" | "last" | "all";
}

/** The fields and frames that a selection names. */
export function selected(result: ResultReader, { fields, time = "all" }: Selection, report: Reporter) {
  const last = result.frameAt();
  const one = typeof time === "number" ? result.frameAt(time, report) : time === "first" ? 0 : last;
  return {
    fields: [...new Set(fields ?? result.fieldNames)].map((name) => result.fieldNamed(name)),
    frames: time === "all" ? [...result.times.keys()] : [one],
  };
}

/** At most `count` of the items, evenly spread, the first and the last among them. */
export function thinned<T>(items: readonly T[], count: number): T[] {
  if (items.length <= count) return [...items];
  return Array.from(
    { length: count },
    (_, k) => items[Math.round(((k + Number(count === 1)) * (items.length - 1)) / (count - 1 || 1))],
  );
}
