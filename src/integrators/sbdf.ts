import { pathStepper } from "./along-paths.js";
import { backwardDifferences, LIMITS, type Order } from "./backward-differences.js";
import { defineIntegrator } from "./contract.js";
import { multistep } from "./multistep.js";

export function sbdf(order: Order) {
  const summary = `Semi-implicit backward differences, adaptive without a dt; implicit-explicit, order ${order}`;
  return defineIntegrator({
    ...multistep(`sbdf${order}`, summary, { order, ...LIMITS[order], formula: backwardDifferences }),
    alongPaths: (_, context) => pathStepper(order, context),
  });
}
