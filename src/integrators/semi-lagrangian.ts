import { z } from "zod";
import { pathStepper, USUAL_PATH_ORDER } from "./along-paths.js";
import type { Order } from "./backward-differences.js";
import { defineIntegrator } from "./contract.js";
import { sbdf } from "./sbdf.js";

/** The nodes of a surface that moves follow their paths already, so there it is plain sbdf. */
export const semiLagrangian = defineIntegrator({
  name: "semi-lagrangian",
  summary: "Backward differences along the paths of the flow, for moving domains and for steps beyond the CFL limit",
  options: { order: z.int().min(1).max(4).default(USUAL_PATH_ORDER) },
  implicit: true,
  followsFlow: true,
  alongPaths: ({ order }, context) => pathStepper(order as Order, context),
  create: ({ order }, context) => sbdf(order as Order).create({}, context),
});
