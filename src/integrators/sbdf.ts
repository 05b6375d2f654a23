// Semi-implicit backward differences (Ascher, Ruuth and Wetton 1995), with the variable steps of Wang and Ruuth (2008):
// the slope of the states' interpolant at the new time equals A u there, plus N extrapolated to there.
import { slopeWeights, valueWeights } from "../core/lagrange.js";
import { type Formula, multistep } from "./multistep.js";

export function backwardDifferences(times: readonly number[]): Formula {
  const [newest, ...older] = slopeWeights([1, ...times]);
  return {
    implicit: 1 / newest,
    states: older.map((weight) => -weight / newest),
    explicit: valueWeights(times, 1).map((weight) => weight / newest),
  };
}

export const LIMITS = {
  1: { stabilityLimit: 2, maxGrowth: 2 },
  2: { stabilityLimit: 4 / 3, maxGrowth: 2 },
  3: { stabilityLimit: 20 / 21, maxGrowth: 1.4 },
  4: { stabilityLimit: 32 / 45, maxGrowth: 1.1 },
};

export function sbdf(order: keyof typeof LIMITS) {
  const summary = `Semi-implicit backward differences, adaptive without a dt; implicit-explicit, order ${order}`;
  return {
    ...multistep(`sbdf${order}`, summary, { order, ...LIMITS[order], formula: backwardDifferences }),
    pathOrder: () => order,
  };
}
