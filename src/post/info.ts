// The summary of a result that `stipple info` prints.

import { statSync } from "node:fs";
import { mapValues, rangeOf, total } from "../core/arrays.js";
import { boundsOf, type Vec3 } from "../geometry/vec3.js";
import type { ResultReader } from "../io/result/reader.js";
import { extremesOf, magnitudeOf, wholeFieldsOf } from "./quantities.js";

export interface Info {
  file: string;
  bytes: number;
  status: "running" | "complete" | "interrupted" | "failed";
  /** Of the Stipple that wrote it, and of its format. */
  version: string;
  formatVersion: number;
  /** Where they move, these and what follows from them are those of the last frame. */
  nodes: number;
  /** The sum of the weights: an area, a length or a volume. */
  measure: number;
  bounds: { min: Vec3; max: Vec3 };
  /** The number of nodes on each boundary. */
  boundaries: Record<string, number>;
  frames: number;
  /** The first and the last saved time. */
  time: { start?: number; end?: number };
  /** The diagnostics at the last time, and the range over all times. */
  fields: Record<
    string,
    { min?: number; max?: number; integral?: number; error?: number; overall: { min: number; max: number } }
  >;
  /** The vectors and complex fields that some of those are the components of, with the range of their magnitude at the last time. */
  wholeFields: Record<string, { kind: "vector" | "complex"; components: string[]; min?: number; max?: number }>;
  config: Record<string, unknown>;
}

export function infoOf(result: ResultReader): Info {
  const { path, status, version, formatVersion, times, config } = result;
  const mesh = times.length > 0 ? result.meshAt(times.length - 1) : result.mesh;
  const { low, high } = boundsOf(mesh.nodes());
  const fields = result.fieldNames.map((name) => {
    const series = result.diagnostics(name);
    const overall = { min: rangeOf(series.min).min, max: rangeOf(series.max).max };
    return [name, { ...mapValues(series, (values) => values.at(-1)), overall }];
  });
  const wholeFields = wholeFieldsOf(result).map((whole) => {
    const range = times.length > 0 ? extremesOf(result, magnitudeOf(whole))(times.length - 1) : {};
    return [whole.name, { kind: whole.kind, components: whole.components, ...range }];
  });
  return {
    file: path,
    bytes: statSync(path).size,
    status,
    version,
    formatVersion,
    nodes: mesh.count,
    measure: total(mesh.weights()),
    bounds: { min: low, max: high },
    boundaries: mapValues(mesh.boundaries(), ({ length }) => length),
    frames: times.length,
    time: { start: times.at(0), end: times.at(-1) },
    fields: Object.fromEntries(fields),
    wholeFields: Object.fromEntries(wholeFields),
    config,
  };
}
