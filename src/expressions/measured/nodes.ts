// Data that changes in time, as nodes of the graph. A series is a function of t, and slices are data with t as its argument.
import { callUser, type DataSource, NOW, type Scalar, SPACE, TIME } from "../scalar.js";
import { blending, functionOf, type Measured, type Series } from "./timeline.js";

type SliceSource = Extract<DataSource, { kind: "slices" }>;

export const seriesNode = (name: string, series: Series): Scalar =>
  callUser({ name, call: functionOf(series), series }, [NOW]);

/** Whoever asks for its values with no time in mind gets those at the source's `start`. */
export function slicesNode(source: SliceSource): Scalar {
  const values = () => {
    const out = new Float64Array(source.count);
    blending(source, out, [out.slice()], (buffer, sample) => buffer.set(source.slice(sample)))(source.start);
    return out;
  };
  return { op: "data", values, source, args: [NOW], varies: SPACE | TIME };
}

export const seriesOf = (node: Scalar) => (node.op === "user" ? node.callee.series : undefined);
export const sourceOf = (node: Scalar) => (node.op === "data" ? node.source : undefined);

export function measuredOf(node: Scalar): Measured | undefined {
  const source = sourceOf(node);
  return source?.kind === "slices" ? source : seriesOf(node);
}

/** The exact derivative in time of a series or of slices; undefined for any other node. */
export function rateOfMeasured(node: Scalar): Scalar | undefined {
  const [series, source] = [seriesOf(node), sourceOf(node)];
  if (source?.kind === "slices") return slicesNode({ ...source, order: source.order + 1 });
  return series && node.op === "user"
    ? seriesNode(node.callee.name, { ...series, order: series.order + 1 })
    : undefined;
}
