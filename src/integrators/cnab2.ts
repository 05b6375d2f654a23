import { valueWeights } from "../core/lagrange.js";
import { multistep } from "./multistep.js";

export const cnab2 = multistep("cnab2", "Crank-Nicolson with Adams-Bashforth; implicit-explicit, order 2", {
  order: 2,
  stabilityLimit: 1,
  maxGrowth: 2,
  formula: (times) => ({ implicit: 1 / 2, lagged: 1 / 2, states: [1], explicit: valueWeights(times, 1 / 2) }),
});
