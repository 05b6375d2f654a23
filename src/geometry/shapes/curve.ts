// The geometry plugin for a closed curve in the plane.
import { z } from "zod";
import { total } from "../../core/arrays.js";
import { defineGeometry } from "../contract.js";
import { WALL_STRETCH } from "../domain/region.js";
import { polarRegion, radiusFormula } from "../domain/round.js";
import { nodeCount } from "./options.js";

/** The length is summed over this many angles, by the trapezoidal rule, which converges fast on a period. */
const ANGLES = 4096;

export const curve = defineGeometry({
  name: "curve",
  summary: "A closed curve in the plane, with a radius for each angle; by default the unit circle",
  options: {
    nodes: nodeCount.default(200).describe("equally spaced along it"),
    radius: z.union([z.string(), z.number().positive()]).default(1).describe("a formula in theta"),
  },
  create({ nodes, radius }, { parameters, random }) {
    const radiusAt = radiusFormula(radius, parameters);
    const outline = polarRegion([0, 0, 0], radiusAt);
    const speeds = Array.from({ length: ANGLES }, (_, k) => Math.hypot(...radiusAt(Math.PI * ((2 * k) / ANGLES - 1))));
    const length = (2 * Math.PI * total(speeds)) / ANGLES;
    const points = new Set(outline.wall(() => length / (WALL_STRETCH * nodes), random).map(({ point }) => point));
    return {
      nodes: [...points].flat(),
      isCurve: true,
      area: length,
      levelSet: `sqrt(x^2 + y^2) - (${String(radius).replace(/\btheta\b/g, "atan2(y, x)")})`,
    };
  },
});
