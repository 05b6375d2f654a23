import { pathStepper, USUAL_PATH_ORDER } from "./along-paths.js";
import { ark4 } from "./ark4.js";
import { bdf } from "./bdf.js";
import { defineIntegrator, type IntegratorContext, type IntegratorPlugin } from "./contract.js";
import { dopri5 } from "./dopri5.js";
import { fbqf } from "./fbqf.js";
import { rk4 } from "./rk4.js";
import { sbdf } from "./sbdf.js";

/** Implicit steps pay once diffusion is this many times faster than everything else. */
const STIFFNESS_RATIO = 2;
/** A run takes about this many steps in any case, to reach its saved times. */
const FEWEST_STEPS = 50;
/** Under a penalty, the factors for implicit steps cost as much as this many explicit ones. */
const FEWEST_PENALISED_STEPS = 1000;

function choose({
  system,
  dt,
  duration,
  stiffness,
  orders,
  hasPressure,
}: IntegratorContext): [IntegratorPlugin, string] {
  if (orders.some((order) => order < 1)) return [fbqf, "a time derivative is fractional"];
  if (system.firstPlace)
    return [sbdf(USUAL_PATH_ORDER), "the surface moves, and it needs only one new operator for a step"];
  if (hasPressure && system.whole) return [bdf, "a pressure holds the velocity to its constraint"];
  const { implicit, explicit, isDispersive } = stiffness();
  if (dt !== undefined) {
    return dt * implicit > 1 ? [ark4, "diffusion is stiff at this dt"] : [rk4, "nothing is stiff at this dt"];
  }
  const fewest = system.isPenalised ? FEWEST_PENALISED_STEPS : FEWEST_STEPS;
  const isStiff = implicit > STIFFNESS_RATIO * Math.max(explicit, fewest / duration);
  if (isStiff && isDispersive) return [ark4, "the stiff terms make waves, for which sbdf4 is not stable"];
  return isStiff ? [sbdf(4), "diffusion is stiff"] : [dopri5, "nothing is stiff"];
}

export const autoIntegrator = defineIntegrator({
  name: "auto",
  summary:
    "sbdf4 where diffusion is stiff, otherwise dopri5, and bdf once other stiffness holds them up; with a given dt, ark4 or rk4",
  distributes: true,
  fractional: true,
  alongPaths: (_, context) => pathStepper(USUAL_PATH_ORDER, context),
  create(_, context) {
    const [plugin, reason] = choose(context);
    return Object.assign(plugin.create({}, context), { settings: { type: plugin.name }, reason });
  },
});
