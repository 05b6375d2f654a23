// The times at which something was measured, and how its values are joined between them.
import { type Interpolation, knotBefore, weighKnots, widthOn } from "./knots.js";

/** Between two bends, a series stays within this share of its range of a straight line. */
const STRAIGHT = 1e-4;

export class Timeline {
  /** How many samples one value depends on. */
  readonly width: number;

  /**
   * `bends` are the times that steps must land on. `require` throws unless the data may be used up to a time; whether it is or
   * not, the first and the last value hold beyond the ends.
   */
  constructor(
    readonly times: Float64Array,
    readonly method: Interpolation,
    readonly bends: Float64Array,
    readonly require: (time: number) => void,
  ) {
    this.width = widthOn(times, method);
  }

  /** Fills `width` weights for the derivative of this order, and returns the sample to which the first belongs. */
  weigh(weights: Float64Array, time: number, order: number): number {
    const { times } = this;
    const within = Math.max(times[0], Math.min(times[times.length - 1], time));
    const first = weighKnots(weights, times, within, order);
    if (order > 0 && within !== time) weights.fill(0);
    return first;
  }

  /** The first and the last sample that the values in a span depend on. */
  samplesIn(from: number, to: number): [number, number] {
    const weights = new Float64Array(this.width);
    const first = this.weigh(weights, from, 0);
    const last = this.weigh(weights, to, 0);
    // On a sample, the others have no weight. Between samples, a cubic reaches as far as its stencil.
    const isWhole = from < to && this.method === "cubic";
    const counts = (weight: number) => isWhole || weight !== 0;
    const end = last + weights.findLastIndex(counts);
    this.weigh(weights, from, 0);
    return [first + weights.findIndex(counts), end];
  }

  bendAfter(time: number): number {
    return this.bends[knotBefore(this.bends, time) + 1] ?? Infinity;
  }
}

/**
 * The times at which a series jumps, or leaves a straight line. One pass keeps the fan of slopes from the last bend that pass
 * within the tolerance of all samples since, and the sample before the one that falls outside the fan is the next bend.
 */
export function bendsOf(times: Float64Array, values: Float64Array, method: Interpolation): Float64Array {
  if (method === "previous") return times.filter((_, k) => k > 0 && values[k] !== values[k - 1]);
  const tolerance = STRAIGHT * (values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b)));
  const bends = [0];
  let [least, most] = [-Infinity, Infinity];
  for (let k = 1; k < times.length; k++) {
    const slopeTo = (value: number) =>
      (value - values[bends[bends.length - 1]]) / (times[k] - times[bends[bends.length - 1]]);
    if (slopeTo(values[k]) < least || slopeTo(values[k]) > most) {
      bends.push(k - 1);
      [least, most] = [-Infinity, Infinity];
    }
    least = Math.max(least, slopeTo(values[k] - tolerance));
    most = Math.min(most, slopeTo(values[k] + tolerance));
  }
  return Float64Array.from([...bends, times.length - 1], (k) => times[k]);
}

/** What was measured in time; or with an `order` above 0, that derivative of it. */
export interface Measured {
  timeline: Timeline;
  order: number;
}

/** One number at each time. */
export interface Series extends Measured {
  values: Float64Array;
}

/** One number for each node at each time. A slice is fetched when it is needed. */
export interface Slices extends Measured {
  slice(sample: number): ArrayLike<number>;
}

export function functionOf({ timeline, order, values }: Series): (time: number) => number {
  const weights = new Float64Array(timeline.width);
  return (time) => {
    const first = timeline.weigh(weights, time, order);
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * values[first + k];
    return sum;
  };
}

/** A weight below this is the rounding of a time that lies on a sample, and no reason to fetch the next slice. */
const NO_WEIGHT = 1e-12;

/**
 * Returns a function that writes the values at a time into `out`. Each slice is brought to the points once, by `load`, and kept
 * in `buffers` while it is needed: sample k in buffer k modulo their number, which is at least the timeline's width.
 */
export function blending(
  { timeline, order }: Measured,
  out: Float64Array,
  buffers: readonly Float64Array[],
  load: (buffer: Float64Array, sample: number) => void,
): (time: number) => void {
  const weights = new Float64Array(timeline.width);
  const held = buffers.map(() => -1);
  return (time) => {
    const first = timeline.weigh(weights, time, order);
    out.fill(0);
    for (let k = 0; k < weights.length; k++) {
      const weight = weights[k];
      if (Math.abs(weight) <= (order === 0 ? NO_WEIGHT : 0)) continue;
      const place = (first + k) % buffers.length;
      const buffer = buffers[place];
      if (held[place] !== first + k) load(buffer, first + k);
      held[place] = first + k;
      for (let point = 0; point < out.length; point++) out[point] += weight * buffer[point];
    }
  };
}
