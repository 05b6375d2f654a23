// What measured data says will happen in time. Steps land where it bends, and start afresh where it jumps.
import { knotBefore } from "../../expressions/measured/knots.js";
import { measuredOf } from "../../expressions/measured/nodes.js";
import type { Measured, Series } from "../../expressions/measured/timeline.js";
import type { Scalar } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import { ANYTHING, type Interval } from "./intervals.js";

export class MeasuredForcing {
  private readonly all: Measured[];
  /** The rate of data jumps wherever the data bends. */
  private readonly jumping: Measured[];

  constructor(formulas: readonly Scalar[]) {
    this.all = reachable(formulas).flatMap((node) => measuredOf(node) ?? []);
    this.jumping = this.all.filter(({ timeline, order }) => timeline.method === "previous" || order > 0);
  }

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  bendAfter(time: number): number {
    return firstAfter(this.all, time);
  }

  jumpAfter(time: number): number {
    return firstAfter(this.jumping, time);
  }

  /** Refuses a time that some of the data does not reach. */
  require(time: number): void {
    for (const { timeline } of this.all) timeline.require(time);
  }
}

const firstAfter = (measured: readonly Measured[], time: number) =>
  measured.reduce((first, { timeline }) => Math.min(first, timeline.bendAfter(time)), Infinity);

/** The range of a series over a span, from its ends and the samples between. A cubic may exceed that a little. */
export function rangeOfSeries(
  { timeline: { times }, order, values }: Series,
  valueAt: (time: number) => number,
  [from, to]: Interval,
): Interval {
  if (order > 0) return ANYTHING;
  const ends = [valueAt(from), valueAt(to)];
  let [low, high] = [Math.min(...ends), Math.max(...ends)];
  for (let k = knotBefore(times, from) + 1; times[k] < to; k++) {
    low = Math.min(low, values[k]);
    high = Math.max(high, values[k]);
  }
  return [low, high];
}
