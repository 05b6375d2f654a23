// RBF-LOI (Shankar, Narayan and Kirby 2018): splines in space, with the polynomials that each stencil can tell apart.
import { z } from "zod";
import { PatchGrower } from "../../geometry/graph.js";
import { norm } from "../../geometry/vec3.js";
import { DenseSystem } from "../../linalg/dense.js";
import { defineOperator } from "../contract.js";
import { stencilOptions } from "../options.js";
import { monomialCount } from "../weights/basis.js";
import { checkFinite, iteratedRows, localPatch } from "./iterated.js";
import { leastOrthogonal } from "./least-orthogonal.js";
import { matricesFrom, type NodeRows } from "./rows.js";
import { normalsFor } from "./tangent-plane.js";

export const loi = defineOperator({
  name: "loi",
  summary: "Splines in space with least orthogonal polynomials, on overlapped stencils; accurate, with wide rows",
  supports: ["surface", "curve"],
  options: {
    order: stencilOptions.order,
    degree: z.int().min(1).max(9).optional().describe("of the polynomials; by default the order"),
    stencil: stencilOptions.stencil,
    overlap: z
      .number()
      .min(0.2)
      .max(1)
      .optional()
      .describe("a stencil serves the nodes within 1 - overlap of its radius"),
    tolerance: z.number().positive().max(0.5).optional().describe("below which a polynomial counts as dependent"),
  },
  create(options, { geometry, workspace }) {
    const { nodes, count, graph, ids, dimension } = geometry;
    const { degree = options.order } = options;
    const {
      // The defaults follow the paper's.
      stencil = 2 * monomialCount(degree, dimension + 1) + 1,
      overlap = degree <= 4 ? 0.7 : degree <= 6 ? 0.5 : 0.3,
      tolerance = degree <= 2 ? 1e-2 : degree <= 5 ? 1e-3 : 1e-4,
    } = options;
    const normals = normalsFor(geometry, degree + 1, workspace);
    // The spline is r^(2 degree + 1). This gives r^(2 half + 1) from r^2.
    const power = (squared: number, half: number) => {
      let value = Math.sqrt(squared);
      for (let k = 0; k < half; k++) value *= squared;
      return value;
    };
    const spline = {
      value: (s: number) => power(s, degree),
      slope: (s: number) => (2 * degree + 1) * power(s, degree - 1),
    };
    const grower = new PatchGrower(nodes, graph, ids);
    const rows = Array<NodeRows>(count);
    workspace.borrow((scratch) => {
      const system = new DenseSystem(scratch);
      for (let node = 0; node < count; node++) {
        if (rows[node]) continue;
        const members = new Int32Array(stencil);
        grower.growWhole(node, stencil, members);
        const patch = localPatch(nodes, normals, members);
        const served = [...members.keys()].filter((k) => !rows[members[k]] && norm(patch.points[k]) <= 1 - overlap);
        const polynomials = leastOrthogonal(patch.points, degree, dimension + 1, tolerance);
        for (const [k, nodeRows] of iteratedRows(system, patch, spline, polynomials, served).entries())
          rows[members[served[k]]] = nodeRows;
      }
    });
    checkFinite(rows, nodes);
    return {
      settings: { degree, stencil, overlap, tolerance },
      order: degree,
      normals,
      matrix: matricesFrom(workspace, rows),
    };
  },
});
