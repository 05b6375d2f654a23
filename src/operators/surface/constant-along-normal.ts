// Constant-along-normal RBF-FD (Bayona, Petras, Piret and Ruuth). A stencil gains points on its centre's normal line,
// which carry the centre's value; the plain derivatives in space are then those along the surface.
import { z } from "zod";
import { lazy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { plus, pointAt, pointsFrom } from "../../geometry/vec3.js";
import { assemble } from "../../linalg/assemble.js";
import { defineOperator } from "../contract.js";
import { resolveSettings, stencilOptions } from "../options.js";
import { functionalOf } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import { ON_SURFACES } from "./rows.js";
import { normalsFor } from "./tangent-plane.js";

export const constantAlongNormal = defineOperator({
  name: "constant-along-normal",
  summary: "Splines and polynomials in space, held constant along each node's normal; very accurate, with wide rows",
  supports: ["surface", "curve"],
  options: {
    ...stencilOptions,
    normalPoints: z
      .int()
      .min(2)
      .max(50)
      .multipleOf(2)
      .optional()
      .describe("on the normal line; by default the degree + 2, or 10"),
    normalSpacing: z.number().min(0.005).max(0.9).default(0.2).describe("between those, in node spacings"),
  },
  create(options, { geometry, workspace }) {
    const { nodes, count, spacings } = geometry;
    const dimension = geometry.dimension + 1;
    const settings = resolveSettings(options, dimension, (degree, polynomials) => ({
      stencil: 2 * polynomials,
      power: degree > 1 ? 5 : 3,
    }));
    const { degree, stencil, kernel } = settings;
    // The paper's least number: even, and more than the degree.
    const fewest = degree + 2 - (degree % 2);
    const { normalPoints: extra = Math.max(10, fewest), normalSpacing } = options;
    if (extra < fewest) {
      const details = { key: ["operator", "normalPoints"], remedy: `Give at least ${fewest}.` };
      throw new StippleError(
        "INVALID_VALUE",
        `${extra} points cannot hold polynomials of degree ${degree} constant`,
        details,
      );
    }
    const normals = normalsFor(geometry, degree + 1, workspace);
    // The points are the nodes, followed for each node by `extra` points at +1, -1, +2, -2, ... steps along its normal.
    const ownerOf = (point: number) => (point < count ? point : Math.floor((point - count) / extra));
    const points = pointsFrom(count * (1 + extra), (point) => {
      const node = ownerOf(point);
      const k = (point - count) % extra;
      const steps = point < count ? 0 : (k % 2 ? -1 : 1) * (1 + (k >> 1));
      return plus(pointAt(nodes, node), pointAt(normals, node), steps * normalSpacing * spacings[node]);
    });
    const near = geometry.neighbours(stencil);
    const size = stencil + extra;
    const members = new Int32Array(count * size).map((_, at) => {
      const node = Math.floor(at / size);
      const k = at % size;
      return k < stencil ? near[node * stencil + k] : count + node * extra + k - stencil;
    });
    const stencils = new Stencils(workspace, { nodes: points, centres: nodes, members, sizes: size, dimension });
    const inSpace = lazy(() => stencils.weights({ degree, kernel, revealsRank: true }, ON_SURFACES.map(functionalOf)));
    return {
      settings: { ...settings, normalPoints: extra },
      order: degree,
      normals,
      matrix(derivative) {
        stencils.checkRegular(inSpace()[ON_SURFACES.indexOf("lap")], 2);
        const { rowStart, columns, values } = inSpace()[ON_SURFACES.indexOf(derivative)];
        // The points on the normal line carry the centre's value, so their weights are added to the centre's.
        return assemble(workspace, count, count, (sum, node) => {
          for (let k = rowStart[node]; k < rowStart[node + 1]; k++) sum.add(ownerOf(columns[k]), values[k]);
        });
      },
    };
  },
});
