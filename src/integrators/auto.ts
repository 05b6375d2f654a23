import { ark4 } from "./ark4.js";
import { defineIntegrator, type IntegratorContext, type IntegratorPlugin } from "./contract.js";
import { dopri5 } from "./dopri5.js";
import { rk4 } from "./rk4.js";

/** An implicit step costs about as much as this many explicit ones. */
const IMPLICIT_COST = 10;
/** A run takes about this many steps in any case, to reach its saved times. */
const FEWEST_STEPS = 50;

function choose({ dt, duration, stiffness }: IntegratorContext): [IntegratorPlugin, string] {
  const { implicit, explicit } = stiffness();
  if (dt !== undefined) {
    return dt * implicit > 1 ? [ark4, "diffusion is stiff at this dt"] : [rk4, "nothing is stiff at this dt"];
  }
  // An explicit step is stable up to about 3 / (spectral radius).
  const isStiff = implicit > IMPLICIT_COST * Math.max(explicit, (3 * FEWEST_STEPS) / duration);
  return isStiff ? [ark4, "diffusion is stiff"] : [dopri5, "explicit steps are cheapest here"];
}

export const autoIntegrator = defineIntegrator({
  name: "auto",
  summary: "ark4 where diffusion is stiff; otherwise dopri5, or rk4 if dt is given",
  create(_, context) {
    const [plugin, reason] = choose(context);
    return { ...plugin.create({}, context), settings: { type: plugin.name }, reason };
  },
});
