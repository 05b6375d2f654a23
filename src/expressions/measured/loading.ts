// Brings data to the points of a compiled program: once, or by a step of the program if it changes.
import type { Scalar } from "../scalar.js";
import { seriesOf } from "./nodes.js";
import { blending, functionOf } from "./timeline.js";

/** The part of a program's host that this needs. */
interface Points {
  count: number;
  isNodal: boolean;
  vector(length: number): Float64Array;
  coordinate(axis: number): Float64Array;
  load(out: Float64Array, values: ArrayLike<number>): void;
}

/** Fills `out` now; or returns the step that fills it for a time. */
export function loadData(node: Scalar, out: Float64Array, host: Points): ((time: number) => void) | undefined {
  const series = seriesOf(node);
  if (series) {
    const valueAt = functionOf(series);
    return (time) => out.fill(valueAt(time));
  }
  if (node.op !== "data") throw new Error(`${node.op} is no data`);
  const { source } = node;
  if (source?.kind === "formula") return (time) => host.load(out, source.valuesAt(time));
  const refine = host.isNodal ? undefined : source?.between?.([0, 1, 2].map((axis) => host.coordinate(axis)));
  const load = (into: Float64Array, sample: number) => {
    host.load(into, source?.kind === "slices" ? source.slice(sample) : node.values());
    refine?.(into, sample);
  };
  if (source?.kind !== "slices") {
    load(out, 0);
    return undefined;
  }
  // One more than a stencil, for a step that is taken again.
  const buffers = Array.from({ length: source.timeline.width + 1 }, () => host.vector(host.count));
  return blending(source, out, buffers, load);
}
