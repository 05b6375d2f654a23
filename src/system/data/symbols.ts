// Measured data as names in expressions. It is interpolated to the nodes, and is from there on like a column of a shape's file.

import { seriesNode, slicesNode } from "../../expressions/measured/nodes.js";
import { constant, type Scalar, SPACE } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { joiningAtPoles } from "./calculus.js";
import { type DataSet, isMap } from "./contract.js";
import { betweenNodes, keepingLatest, slicesAtNodes } from "./sampler.js";

/** Those that have been found to cover the first nodes. Nodes that move later are refused when they leave the data. */
const checked = new WeakSet<DataSet>();

function symbolOfData(set: DataSet, geometry: Geometry): Scalar {
  const { name, timeline, series, span } = set;
  if (series) return timeline ? seriesNode(name, { timeline, order: 0, values: series }) : constant(series[0]);
  const isChecked = checked.has(set);
  const slice = keepingLatest(slicesAtNodes(set, geometry, (message) => isChecked || set.report.warn(message)));
  if (span && !isChecked) {
    // Every slice of the run is tried now, so that a gap does not end it halfway.
    const [first, last] = timeline?.samplesIn(...span) ?? [0, 0];
    for (let sample = first; sample <= last; sample++) slice(sample);
    checked.add(set);
  }
  const between = betweenNodes(set, geometry);
  if (timeline)
    return slicesNode({
      kind: "slices",
      timeline,
      order: 0,
      slice,
      between,
      start: span?.[0] ?? 0,
      count: geometry.count,
    });
  return {
    op: "data",
    values: () => slice(0),
    source: between && { kind: "constant", between },
    args: [],
    varies: SPACE,
  };
}

/** The names of all the data; and, if there is any, what a calculus must do to an expression before it takes it apart. */
export function symbolsOfData(sets: ReadonlyMap<string, DataSet>, geometry: Geometry, start: number) {
  const named = [...sets.values()].map((set) => ({ set, symbol: symbolOfData(set, geometry) }));
  const maps = new Set(named.filter(({ set }) => isMap(set)).map(({ symbol }) => symbol));
  return {
    symbols: named.map(({ set, symbol }) => [set.name, symbol] as const),
    joined: sets.size > 0 ? joiningAtPoles(maps, geometry, start) : undefined,
  };
}
