// Quadrature in a spherical shell: a rule on the unit sphere, times one for r^2 dr on the equally spaced levels.
import { total } from "../core/arrays.js";
import type { Geometry } from "../geometry/contract.js";
import { isQuasiUniform } from "../geometry/spacing.js";
import { defineQuadrature, type QuadratureContext } from "./contract.js";
import { surface } from "./surface.js";
import { voronoi } from "./voronoi.js";

/** On a sphere of fewer nodes, the stencils of the rule `surface` would reach too far around it. */
const FEWEST_FOR_HIGH_ORDER = 200;

/** The trapezoidal rule's weights at either end, with Gregory's corrections. */
const ENDS = [3 / 8, 7 / 6, 23 / 24];

/** The weights of one level's nodes, on the unit sphere. */
export function unitSphereWeights(context: QuadratureContext): ArrayLike<number> {
  const { sheet: sphere } = context.geometry.layers as NonNullable<Geometry["layers"]>;
  const onSphere = { ...context, geometry: sphere };
  const isFine = sphere.count >= FEWEST_FOR_HIGH_ORDER && isQuasiUniform(sphere);
  return (
    isFine
      ? surface.create({ degree: 4, stencil: undefined, power: 5, normalize: true }, onSphere)
      : voronoi.create({}, onSphere)
  ).weights;
}

export const layers = defineQuadrature({
  name: "layers",
  summary: "In a spherical shell: a rule on each level, and one of fourth order in the radius",
  supports: ["layers"],
  create(_, context) {
    const { geometry } = context;
    const { sheet: sphere, radii } = geometry.layers as NonNullable<Geometry["layers"]>;
    const areas = unitSphereWeights(context);
    const scale = (4 * Math.PI * (radii[1] - radii[0])) / total(areas);
    const radialWeights = radii.map(
      (radius, level) => scale * radius * radius * (ENDS[Math.min(level, radii.length - 1 - level)] ?? 1),
    );
    return {
      weights: new Float64Array(geometry.count).map(
        (_, node) => radialWeights[Math.floor(node / sphere.count)] * areas[node % sphere.count],
      ),
    };
  },
});
