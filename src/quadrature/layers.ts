import { total } from "../core/arrays.js";
import type { Geometry } from "../geometry/contract.js";
import { defineQuadrature } from "./contract.js";

/** The trapezoidal rule's weights at either end, with Gregory's corrections. */
const ENDS = [3 / 8, 7 / 6, 23 / 24];

export const layers = defineQuadrature({
  name: "layers",
  summary: "In a spherical shell: Voronoi areas on each level, and a rule of fourth order in the radius",
  supports: ["layers"],
  create(_, { geometry }) {
    const { sheet, radii } = geometry.layers as NonNullable<Geometry["layers"]>;
    const { areas } = sheet.intrinsic;
    const scale = (4 * Math.PI * (radii[1] - radii[0])) / total(areas);
    const shares = radii.map(
      (radius, level) => scale * radius * radius * (ENDS[Math.min(level, radii.length - 1 - level)] ?? 1),
    );
    return {
      weights: new Float64Array(geometry.count).map(
        (_, node) => shares[Math.floor(node / sheet.count)] * areas[node % sheet.count],
      ),
    };
  },
});
