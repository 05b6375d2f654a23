// Kansa's method, oversampled (Tominec, Nazarov and Larsson): one interpolant through all the nodes.
import { z } from "zod";
import { indices } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { boundsOf, plus, times } from "../../geometry/vec3.js";
import { defineOperator } from "../contract.js";
import { basisOf, resolveSettings, stencilOptions } from "../options.js";
import { Stencils } from "../weights/stencils.js";
import { matricesOf } from "./matrices.js";
import { leastSquaresLayout, oversample } from "./oversampling.js";

/** Its matrices are full, and its set-up takes a time that grows like the cube of this. */
const MOST_NODES = 1200;
const { stencil: _, ...options } = stencilOptions;

export const kansa = defineOperator({
  name: "kansa",
  summary: `One spline through all the nodes, with more equations than nodes; for at most ${MOST_NODES} of them`,
  supports: ["domain"],
  options: { ...options, oversampling: z.number().min(1.1).max(12).default(5).describe("equations per node") },
  create(given, { geometry, workspace, isTransport }) {
    const { nodes, count, dimension, domain } = geometry;
    if (count > MOST_NODES || domain?.period.some(Boolean)) {
      const reason =
        count > MOST_NODES
          ? `kansa takes at most ${MOST_NODES} nodes, not ${count}`
          : "kansa cannot join periodic sides";
      throw new StippleError("UNSUPPORTED", reason, { remedy: "Use pum or least-squares, which are its local forms." });
    }
    // The spline, and not the polynomials, sets the order here. The paper's r^3 is too rough for second derivatives.
    const usual = (degree: number) => ({ stencil: count, power: isTransport ? 3 : Math.min(9, 2 * degree + 1) });
    const { stencil: _, ...settings } = resolveSettings(given, dimension, usual);
    const samples = oversample(geometry, given.oversampling);
    const { low, high } = boundsOf(nodes);
    const patch = {
      nodes,
      centres: Float64Array.from(times(plus(low, high), 0.5)),
      members: indices(count),
      sizes: count,
      dimension,
    };
    const stencils = new Stencils(workspace, patch, {
      points: samples.evaluationPoints,
      patchOf: new Int32Array(samples.nearestNodes.length),
    });
    const matrix = matricesOf(stencils, basisOf({ ...settings, stencil: count }), { hasValue: true });
    return {
      settings,
      order: settings.degree,
      matrix,
      dofs: leastSquaresLayout(workspace, samples, () => matrix("value")),
    };
  },
});
