// Brings the slices of some data to the nodes, and refuses those that leave a node without a value.
import { indicesWhere, lazy, pickRows } from "../../core/arrays.js";
import { short } from "../../core/format.js";
import type { Between } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { interleaved } from "../../geometry/vec3.js";
import { applyRows, type CompressedRows } from "../../linalg/sparse.js";
import { type DataSet, faultOf, isMap } from "./contract.js";
import { gridWriter } from "./grid.js";
import { scatteredRows } from "./scattered.js";
import { rowsOf, type Targets, targetsOf } from "./targets.js";

type Sample = (slice: Float64Array) => Float64Array;

/** Linear weights are negative only where they extrapolate, as to a pole. Samples that are not negative then give 0 at least. */
function keepingSign(rows: CompressedRows): Sample {
  const { rowStart, columns, values } = rows;
  const rowOf = <T extends Int32Array | Float64Array>(array: T, node: number) =>
    array.subarray(rowStart[node], rowStart[node + 1]);
  const extrapolated = indicesWhere(rowStart.length - 1, (node) => rowOf(values, node).some((weight) => weight < 0));
  return (slice) => {
    const out = applyRows(rows, slice);
    for (const node of extrapolated)
      if (out[node] < 0 && rowOf(columns, node).every((sample) => slice[sample] >= 0)) out[node] = 0;
    return out;
  };
}

/** The mean of those samples in a row that are there, by their weights. NaN if none is. */
function meanOfPresent({ rowStart, columns, values }: CompressedRows, node: number, slice: Float64Array): number {
  let [sum, share] = [0, 0];
  for (let k = rowStart[node]; k < rowStart[node + 1]; k++) {
    if (Number.isNaN(slice[columns[k]]) || values[k] < 0) continue;
    sum += values[k] * slice[columns[k]];
    share += values[k];
  }
  return sum / share;
}

/** Data that holds from one time to the next is still linear in space. */
const methodInSpace = ({ timeline, interpolation }: DataSet) =>
  timeline && interpolation === "previous" ? "linear" : interpolation;

function samplerOf(set: DataSet, targets: Targets, warn: (message: string) => void): Sample {
  const { places, skipsMissing } = set;
  const method = methodInSpace(set);
  const by = (rows: CompressedRows): Sample =>
    method === "linear" ? keepingSign(rows) : (slice) => applyRows(rows, slice);
  if (places.kind === "grid") {
    const sample = by(rowsOf(targets.count, gridWriter(set, places.axes, targets, method)));
    const linear = lazy(() => rowsOf(targets.count, gridWriter(set, places.axes, targets, "linear")));
    if (!skipsMissing) return sample;
    return (slice) =>
      sample(slice).map((value, node) => (Number.isNaN(value) ? meanOfPresent(linear(), node, slice) : value));
  }
  if (!skipsMissing) return by(scatteredRows(set, places.axes, targets, warn));
  let last: { present: Int32Array; sample: Sample } | undefined;
  return (slice) => {
    const present = indicesWhere(slice.length, (k) => !Number.isNaN(slice[k]));
    if (present.length === 0) return new Float64Array(targets.count).fill(Number.NaN);
    if (last?.present.length !== present.length || last.present.some((sample, k) => sample !== present[k])) {
      const axes = places.axes.map(({ name, values }) => ({ name, values: pickRows(values, present) }));
      last = { present, sample: by(scatteredRows(set, axes, targets, last ? () => {} : warn)) };
    }
    return last.sample(pickRows(slice, present));
  };
}

function missing(set: DataSet, sample: number, where: string) {
  const when = set.timeline ? ` at t = ${short(set.timeline.times[sample], 7)}` : "";
  const skip = set.skipsMissing ? "" : ', or "missing: skip" to use the values about it that are there';
  const remedy = `Fill the gap in the file. Or add to the data "missing: 0", with the number to use there${skip}.`;
  return faultOf(set, `${set.file} has a missing value${when} beside ${where}`, remedy);
}

/** Returns the values at the nodes, by the number of a slice. The weights are found once. */
export function slicesAtNodes(
  set: DataSet,
  geometry: Geometry,
  warn: (message: string) => void,
): (sample: number) => Float64Array {
  const targets = lazy(() => targetsOf(set, geometry));
  const sampler = lazy(() => samplerOf(set, targets(), warn));
  return (sample) => {
    const values = sampler()(set.slice(sample));
    const node = values.findIndex((value) => !Number.isFinite(value));
    if (node >= 0) throw missing(set, sample, targets().describe(node));
    return values;
  };
}

/**
 * The components of a wind jump at a pole, so they cannot be interpolated from the nodes to the points between them. Those take
 * a map's values from its own grid. They are many, so their weights are not kept.
 */
export function betweenNodes(set: DataSet, geometry: Geometry): Between | undefined {
  const { places } = set;
  if (places.kind !== "grid" || !isMap(set)) return undefined;
  return (coordinates) => {
    const targets = targetsOf(set, geometry, interleaved(coordinates));
    const write = gridWriter({ ...set, extends: true }, places.axes, targets, methodInSpace(set));
    return (out, sample) => {
      const slice = set.slice(sample);
      let [sum, least] = [0, Infinity];
      const add = (place: number, weight: number) => {
        if (weight === 0) return;
        sum += weight * slice[place];
        least = Math.min(least, slice[place]);
      };
      for (let point = 0; point < targets.count; point++, sum = 0, least = Infinity) {
        write(point, add);
        if (Number.isFinite(sum)) out[point] = least >= 0 && methodInSpace(set) === "linear" ? Math.max(0, sum) : sum;
      }
    };
  };
}

/** A stencil in time, and one more slice for a step that is taken again. */
const KEPT_SLICES = 5;

/** Remembers the latest few slices. */
export function keepingLatest<T>(slice: (sample: number) => T, most = KEPT_SLICES): (sample: number) => T {
  const kept = new Map<number, T>();
  return (sample) => {
    const values = kept.get(sample) ?? slice(sample);
    kept.delete(sample);
    kept.set(sample, values);
    if (kept.size > most) kept.delete(kept.keys().next().value as number);
    return values;
  };
}
