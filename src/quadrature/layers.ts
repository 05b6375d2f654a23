import { total } from "../core/arrays.js";
import type { Geometry } from "../geometry/contract.js";
import { isQuasiUniform } from "../geometry/spacing.js";
import { defineQuadrature, type QuadratureContext } from "./contract.js";
import { surface } from "./surface.js";
import { voronoi } from "./voronoi.js";

/** The trapezoidal rule's weights at either end, with Gregory's corrections. */
const ENDS = [3 / 8, 7 / 6, 23 / 24];

/** On the unit sphere. */
export function sheetWeights(context: QuadratureContext): ArrayLike<number> {
  const { sheet } = context.geometry.layers as NonNullable<Geometry["layers"]>;
  const own = { ...context, geometry: sheet };
  const isFine = sheet.count >= 200 && isQuasiUniform(sheet);
  return (
    isFine ? surface.create({ degree: 4, stencil: undefined, power: 5, normalize: true }, own) : voronoi.create({}, own)
  ).weights;
}

export const layers = defineQuadrature({
  name: "layers",
  summary: "In a spherical shell: a rule on each level, and one of fourth order in the radius",
  supports: ["layers"],
  create(_, context) {
    const { geometry } = context;
    const { sheet, radii } = geometry.layers as NonNullable<Geometry["layers"]>;
    const areas = sheetWeights(context);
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
