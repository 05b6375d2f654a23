// Semi-implicit backward differences (Ascher, Ruuth and Wetton 1995), with the variable steps of Wang and Ruuth (2008):
// the slope of the states' interpolant at the new time equals A u there, plus N extrapolated to there.
import { slopeWeights, valueWeights } from "../core/lagrange.js";
import type { Formula } from "./multistep.js";

/** `times` are those of the latest states, newest first, scaled so that the step goes from 0 to 1. */
export function backwardDifferences(times: readonly number[]): Formula {
  const [newest, ...older] = slopeWeights([1, ...times]);
  return {
    implicit: 1 / newest,
    states: older.map((weight) => -weight / newest),
    explicit: valueWeights(times, 1).map((weight) => weight / newest),
  };
}

/** The formula for a step of `dt` that follows steps of these lengths, newest first. It has one state more than those. */
export function formulaAfter(lengths: ArrayLike<number>, dt: number): Formula {
  const times = [0];
  for (let k = 0, elapsed = 0; k < lengths.length; k++) {
    elapsed += lengths[k];
    times.push(-elapsed / dt);
  }
  return backwardDifferences(times);
}

/** By order: how far the stability region of the explicit part reaches along the negative axis, and the safe ratio of steps. */
export const LIMITS = {
  1: { stabilityLimit: 2, maxGrowth: 2 },
  2: { stabilityLimit: 4 / 3, maxGrowth: 2 },
  3: { stabilityLimit: 20 / 21, maxGrowth: 1.4 },
  4: { stabilityLimit: 32 / 45, maxGrowth: 1.1 },
};
export type Order = keyof typeof LIMITS;
