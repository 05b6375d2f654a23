// Voronoi areas, corrected so that diffusion with the chosen operator conserves the integral.
import { total } from "../core/arrays.js";
import { transpose } from "../linalg/assemble.js";
import { ShiftedSolver } from "../linalg/solvers/shifted-solver.js";
import { defineQuadrature } from "./contract.js";
import { voronoi } from "./voronoi.js";

/** Implicit steps of smoothing. Each costs a solve, and damps the rough part of the defect further. */
const STEPS = 3;
/** Of those solves. It can be loose, since the total is restored afterwards. */
const TOLERANCE = 1e-8;

/** The smoothing time, in units of the mean area per node; it reaches about five spacings. */
const SMOOTHING = 25;

/**
 * Diffusion conserves w . u exactly when w^T L = 0. A stencil Laplacian misses that for Voronoi areas by an amount that
 * is rough from node to node; a few implicit steps of the adjoint diffusion, which keep the total, take it out.
 */
export const conserved = defineQuadrature({
  name: "conserved",
  summary: "Voronoi areas, corrected so that the operator's diffusion conserves the integral; some may be negative",
  supports: ["surface", "boundary"],
  create(_, context) {
    const { geometry, operators, workspace } = context;
    const areas = voronoi.create({}, context).weights;
    const laplacian = operators.matrix("lap");
    return workspace.borrow((scratch) => {
      const solver = new ShiftedSolver(scratch, transpose(scratch, laplacian));
      const weights = scratch.copyOf(areas);
      const before = scratch.vector(geometry.count);
      for (let step = 0; step < STEPS; step++) {
        before.set(weights);
        if (solver.solve(weights, before, (SMOOTHING * total(areas)) / geometry.count, TOLERANCE) === undefined)
          return { weights: areas };
      }
      const factor = total(areas) / total(weights);
      return { weights: weights.map((weight) => weight * factor) };
    });
  },
});
