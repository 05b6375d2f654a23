// Adds div(eps grad u) with eps = h speed / 2, the viscosity of first-order upwinding at the node spacing h.
import { z } from "zod";
import { defineStabilizer } from "./contract.js";
import { SUPPORTED, Viscosity } from "./viscosity.js";

export const firstOrderViscosity = defineStabilizer({
  name: "first-order-viscosity",
  summary: "The viscosity of upwinding, everywhere; the safest, and the most smearing",
  distributes: true,
  supports: SUPPORTED,
  options: {
    strength: z.number().positive().default(1).describe("multiplies spacing * speed / 2"),
    save: z.boolean().default(false).describe("save it as the field upwindViscosity"),
  },
  create({ strength, save }, context) {
    const viscosity = new Viscosity(context);
    return {
      saved: save ? { upwindViscosity: viscosity.values } : undefined,
      ...viscosity.terms,
      beginStep({ fields, time }) {
        viscosity.setUpwind(fields, time, strength);
        viscosity.update();
      },
    };
  },
});
