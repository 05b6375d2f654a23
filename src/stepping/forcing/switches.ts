// Finds the times at which a formula switches from one branch to another.
import type { Bounds } from "./bounds.js";

/** A switch that cannot be decided with so many bounds sits on its threshold, as max(a, a) does. It is not watched any more. */
const MOST_BOUNDS = 5000;

/**
 * The first switch between two times, to the next multiple of `grain`. The search is by bisection on those multiples, so its
 * answer does not depend on where it starts.
 */
export function firstSwitch(bounds: Bounds, from: number, to: number, grain: number): number | undefined {
  const branchesAt = (tick: number, switches: readonly number[]) => {
    bounds.over(tick * grain, tick * grain);
    return switches.map((k) => bounds.branchOf(k)[0]).join();
  };
  const spans = [[Math.floor(from / grain), Math.ceil(to / grain)]];
  for (let tries = 1, span = spans.pop(); span && bounds.switches.length > 0; tries++, span = spans.pop()) {
    const [left, right] = span;
    const undecided = bounds.undecidedOver(left * grain, right * grain);
    if (undecided.length === 0) continue;
    const middle = Math.floor((left + right) / 2);
    if (middle > left) spans.push([middle, right], [left, middle]);
    else if (branchesAt(left, undecided) !== branchesAt(right, undecided)) return right * grain;
    if (tries % MOST_BOUNDS === 0) bounds.switches = bounds.switches.filter((k) => k !== undecided[0]);
  }
  return undefined;
}
