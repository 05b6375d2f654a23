// Chooses the fields and the saved times of a result that a command works on.

import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import type { ResultReader } from "../io/result/reader.js";
import { quantitiesNamed } from "./quantities.js";

/** Which part of a result is meant. */
export interface Selection {
  /** By default all of them. The name of a vector or a complex field stands for its components. */
  fields?: readonly string[];
  /** The nearest saved time is taken. */
  time?: number | "first" | "last" | "all";
}

/** The fields and frames that a selection names. */
export function selected(result: ResultReader, { fields, time = "all" }: Selection, report: Reporter) {
  const one = result.frameAt(time === "all" ? "last" : time, report);
  return {
    fields: quantitiesNamed(result, fields),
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

/** A stretch of time; by default from the first frame to the last. */
export interface Span {
  from?: number;
  to?: number;
}

export function spanOf(result: ResultReader, span: Span): Required<Span> {
  const [first, last] = [result.times[0], result.times[result.frameAt()]];
  const [from, to] = [span.from ?? first, span.to ?? last].map((time) => {
    result.frameAt(time);
    return Math.max(first, Math.min(last, time));
  });
  if (from < to) return { from, to };
  const remedy =
    first < last
      ? `Give a start before the end, from ${short(first, 6)} to ${short(last, 6)}.`
      : "This needs a result with several frames.";
  throw new StippleError("INVALID_VALUE", `no time passes from ${short(from, 6)} to ${short(to, 6)}`, { remedy });
}
