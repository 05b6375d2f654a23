// Least-squares RBF-FD (Tominec, Larsson and Heryudono 2021): each site takes its row from the nearest node's stencil.
import { z } from "zod";
import { defineOperator } from "./contract.js";
import { matricesOf } from "./domain/matrices.js";
import { leastSquaresFrame, oversample } from "./domain/oversampling.js";
import { Stencils } from "./local-weights.js";
import { basisOf, settle, stencilOptions } from "./options.js";

export const leastSquares = defineOperator({
  name: "least-squares",
  summary: "RBF-FD with more equations than nodes; steadier than collocation at boundaries, and slower",
  supports: ["domain"],
  options: {
    ...stencilOptions,
    oversampling: z.number().min(1.1).max(30).optional().describe("equations per node; by default 3, in space 6"),
  },
  create(options, { geometry, workspace }) {
    const { nodes, dimension, domain } = geometry;
    const { oversampling = dimension === 3 ? 6 : 3 } = options;
    const settings = settle(options, dimension, (_, polynomials) => ({ stencil: 2 * polynomials, power: 3 }));
    const samples = oversample(geometry, oversampling);
    const patches = {
      nodes,
      centres: nodes,
      members: geometry.neighbours(settings.stencil),
      sizes: settings.stencil,
      dimension,
      period: domain?.period,
    };
    const matrix = matricesOf(
      new Stencils(workspace, patches, { points: samples.sites, patchOf: samples.homes }),
      basisOf(settings),
      true,
    );
    return {
      settings: { ...settings, oversampling },
      order: settings.degree,
      matrix,
      frame: leastSquaresFrame(workspace, samples, () => matrix("value")),
    };
  },
});
