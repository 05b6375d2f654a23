import { z } from "zod";
import { defineIntegrator } from "./contract.js";
import { sbdf } from "./sbdf.js";

export const USUAL_PATH_ORDER = 3;

/** Along the paths nothing is carried, and what is left of the equations is stepped as by sbdf. */
export const semiLagrangian = defineIntegrator({
  name: "semi-lagrangian",
  summary: "Backward differences along the paths of the flow, for moving domains and for steps beyond the CFL limit",
  options: { order: z.int().min(1).max(4).default(USUAL_PATH_ORDER) },
  implicit: true,
  followsFlow: true,
  pathOrder: ({ order }) => order,
  create: ({ order }, context) => sbdf(order as 1 | 2 | 3 | 4).create({}, context),
});
