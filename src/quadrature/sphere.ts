// Quadrature on a sphere (Reeger and Fornberg 2016). Projected from the centre onto a tangent plane, a spherical
// triangle becomes a flat one. At the angle a from the point of contact, the sphere has cos(a)^3 of the plane's area.
import { indices } from "../core/arrays.js";
import type { Geometry } from "../geometry/contract.js";
import { dot, minus, pointAt, tangentsOf, unit, type Vec3 } from "../geometry/vec3.js";
import { addCells, type CellRule } from "./cell-rule.js";
import { defineQuadrature } from "./contract.js";
import { checkedStencil, degreeOption, powerOption, stencilOption, usualCellStencil } from "./options.js";
import { sphereThrough } from "./round.js";
import { watertight } from "./surface.js";

/**
 * The triangles of a whole sphere. `rays` lead from its centre to the nodes; `axesAt` gives two tangents and the
 * normal.
 */
export function sphericalMesh(geometry: Geometry, name: string) {
  const { centre, radius } = sphereThrough(geometry.nodes, name, "a sphere", "surface");
  const { triangles } = watertight(geometry);
  return {
    radius,
    cells: indices(triangles.length / 3),
    cornersOf: (cell: number) => triangles.subarray(3 * cell, 3 * cell + 3),
    rays: Array.from({ length: geometry.count }, (_, node) => minus(pointAt(geometry.nodes, node), centre)),
    axesAt(middle: Vec3): Vec3[] {
      const up = unit(minus(middle, centre));
      return [...tangentsOf(up), up];
    },
  };
}

export const sphere = defineQuadrature({
  name: "sphere",
  summary: "On a sphere: splines and polynomials, integrated over each triangle; of order degree + 1",
  supports: ["surface"],
  options: { degree: degreeOption(7), stencil: stencilOption("80 at degree 7"), power: powerOption(7) },
  create({ degree, stencil = usualCellStencil(degree), power }, context) {
    const { radius, cells, cornersOf, rays, axesAt } = sphericalMesh(context.geometry, "sphere");
    const chartOf: CellRule["chartOf"] = (cell, middle) => {
      const [east, north, up] = axesAt(middle);
      const flat = (ray: Vec3): Vec3 => [
        (radius * dot(ray, east)) / dot(ray, up),
        (radius * dot(ray, north)) / dot(ray, up),
        0,
      ];
      return {
        corners: Array.from(cornersOf(cell), (node) => flat(rays[node])),
        place(node, out, at) {
          out.set(flat(rays[node]), at);
          return (dot(rays[node], up) / radius) ** 3;
        },
      };
    };
    const rule = {
      basis: { degree, kernel: { type: "phs", power } },
      stencil: checkedStencil(stencil, degree, 2),
      cornersOf,
      chartOf,
    } as const;
    return { weights: addCells(new Float64Array(context.geometry.count), cells, rule, context), settings: { stencil } };
  },
});
