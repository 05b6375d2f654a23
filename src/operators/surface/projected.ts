// Projected RBF-FD (Shankar, Wright, Kirby and Fogelson 2015): inverse multiquadrics in space, each stencil as flat as
// a given condition number allows.
import { z } from "zod";
import type { Vec3 } from "../../geometry/vec3.js";
import { DenseSystem } from "../../linalg/dense.js";
import { defineOperator } from "../contract.js";
import { stencilOptions } from "../options.js";
import { type Appended, checkFinite, fillSaddle, iteratedRows, localPatch, type Radial } from "./iterated.js";
import { matricesFrom } from "./rows.js";
import { normalsFor } from "./tangent-plane.js";

/** Steps of the power method. Few are needed, since the shape depends only weakly on the condition number. */
const POWER_STEPS = 8;
/** Ends the search for the shape where rounding keeps it from converging. */
const MOST_SECANT_STEPS = 20;

/** The default size of a stencil on a surface, by order: whole rings of a hexagonal lattice, or nearly. */
const STENCILS = [0, 0, 11, 17, 31, 31, 55, 55, 73];
/** The search for the shape parameter ends when its next step would change it by less than this share. */
const SHAPE_TOLERANCE = 1e-3;

function inverseMultiquadric(shape: number): Radial {
  const flatness = shape * shape;
  return {
    value: (squared) => 1 / Math.sqrt(1 + flatness * squared),
    slope: (squared) => -flatness / ((1 + flatness * squared) * Math.sqrt(1 + flatness * squared)),
  };
}

/** The largest magnitude of an eigenvalue of the symmetric block that starts at a column, by the power method. */
function largestEigenvalue({ entries, width }: DenseSystem, first: number, size: number): number {
  let vector = new Float64Array(size).map((_, k) => Math.cos(k * k));
  let length = 0;
  for (let step = 0; step < POWER_STEPS; step++) {
    const product = new Float64Array(size);
    let squared = 0;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) product[i] += entries[i * width + first + j] * vector[j];
      squared += product[i] * product[i];
    }
    length = Math.sqrt(squared);
    for (let i = 0; i < size; i++) product[i] /= length;
    vector = product;
  }
  return length;
}

/** The shape at which the system has the condition number `target`, by secants in the logarithms of both. */
function shapeFor(target: number, system: DenseSystem, points: readonly Vec3[], constant: Appended): number {
  const size = points.length + 1;
  const excess = (logShape: number) => {
    fillSaddle(system, points, inverseMultiquadric(Math.exp(logShape)), [constant], size);
    const largest = largestEigenvalue(system, 0, size);
    // With the identity as right side, the solution is the inverse.
    for (let i = 0; i < size; i++) system.entries[i * system.width + system.right + i] = 1;
    system.solve();
    return Math.log((largest * largestEigenvalue(system, system.right, size)) / target);
  };
  // The condition number grows like shape^(-2k), where k is the degree that so many nodes resolve.
  let logShape = Math.log(0.5);
  let miss = excess(Math.log(0.5));
  let slope = -2 * Math.sqrt(size);
  for (let round = 0; round < MOST_SECANT_STEPS && Math.abs(miss / slope) > SHAPE_TOLERANCE; round++) {
    const step = Math.max(-1, Math.min(1, -miss / slope));
    const before = miss;
    logShape += step;
    miss = excess(logShape);
    slope = Math.min(-1, (miss - before) / step);
  }
  return Math.exp(logShape - miss / slope);
}

export const projected = defineOperator({
  name: "projected",
  summary:
    "Inverse multiquadrics in space, with a shape parameter from a condition number; its error levels off on fine nodes",
  supports: ["surface", "curve"],
  options: {
    order: stencilOptions.order,
    stencil: z.int().min(3).max(200).optional().describe("nodes per stencil; by default 31 at order 4"),
    condition: z
      .number()
      .min(10)
      .max(1e14)
      .default(1e12)
      .describe("of each stencil's system; less is stabler on rough nodes"),
    shape: z.number().positive().optional().describe("one shape parameter for all stencils, in place of the condition"),
  },
  create({ order, condition, shape, ...options }, { geometry, workspace }) {
    const { nodes, count, dimension } = geometry;
    const { stencil = dimension === 1 ? 2 * order + 1 : STENCILS[order] } = options;
    const normals = normalsFor(geometry, order + 1, workspace);
    const members = geometry.neighbours(stencil);
    const constant = { values: Array(stencil).fill(1), gradients: Array(stencil).fill([0, 0, 0]) };
    const rows = workspace.borrow((scratch) => {
      const system = new DenseSystem(scratch);
      return Array.from({ length: count }, (_, node) => {
        const patch = localPatch(nodes, normals, members.subarray(node * stencil, (node + 1) * stencil));
        const localShape = shape ? shape * patch.radius : shapeFor(condition, system, patch.points, constant);
        return iteratedRows(system, patch, inverseMultiquadric(localShape), [constant], [0])[0];
      });
    });
    checkFinite(rows, nodes);
    return { settings: { stencil }, order, normals, matrix: matricesFrom(workspace, rows) };
  },
});
