// The jump penalty (Tominec, Nazarov and Larsson). RBF-FD's interpolant jumps from one node's Voronoi cell to the next,
// and the jumps feed energy in. The penalty is -2 speed J^T J u, where a row of J is the jump across one face times the
// root of its area. The factor 2 speed is the paper's coefficient, at the paper's speed of 1/2.
import { z } from "zod";
import { rangeOf, total } from "../core/arrays.js";
import { voronoiFaces } from "../geometry/domain/voronoi.js";
import { plus, pointAt, pointsFrom } from "../geometry/vec3.js";
import { addRow, assemble, transpose } from "../linalg/assemble.js";
import { defineStabilizer } from "./contract.js";

export const jumpPenalty = defineStabilizer({
  name: "jump-penalty",
  summary: "Damps the jumps of RBF-FD's interpolant between cells; for least-squares and rbf-fd with small stencils",
  supports: ["domain"],
  options: { strength: z.number().positive().default(1).describe("multiplies the penalty") },
  create({ strength }, { geometry, operators, workspace, weights, transport, fieldNames, report }) {
    const { valuesAt } = operators;
    if (!valuesAt) {
      report.warn(
        "jump-penalty does nothing, as it is for the stencils of least-squares and of rbf-fd without overlap",
      );
      return { addRates() {} };
    }
    const faces = voronoiFaces(geometry).flatMap((ofNode, node) =>
      ofNode.flatMap((face) => (face.other > node ? { ...face, node } : [])),
    );
    // Rows 2f and 2f + 1 give the value midway between the two nodes of face f, from the patch of each.
    const oneSided = valuesAt({
      points: pointsFrom(2 * faces.length, (k) =>
        plus(pointAt(geometry.nodes, faces[k >> 1].node), faces[k >> 1].way, 0.5),
      ),
      patchOf: Int32Array.from(faces.flatMap(({ node, other }) => [node, other])),
    });
    const jumps = assemble(
      workspace,
      faces.length,
      oneSided.width,
      (sum, face) => {
        addRow(sum, oneSided, 2 * face, Math.sqrt(faces[face].area));
        addRow(sum, oneSided, 2 * face + 1, -Math.sqrt(faces[face].area));
      },
      false,
    );
    const adjoint = transpose(workspace, jumps);
    const scratch = workspace.vector(faces.length);
    const meanWeight = total(weights) / geometry.count;
    const meanArea = total(geometry.intrinsic.areas) / geometry.count;
    // The rows of a mass matrix are scaled to the mean cell; those of collocation, to each node's own. Ghosts get
    // nothing.
    const measureOf = (unknown: number) => {
      if (unknown >= geometry.count) return Infinity;
      return operators.dofs.test ? meanWeight : (meanWeight * geometry.intrinsic.areas[unknown]) / meanArea;
    };
    for (let node = 0; node < adjoint.rows; node++) {
      const cell = measureOf(node);
      for (let k = adjoint.rowStart[node]; k < adjoint.rowStart[node + 1]; k++) adjoint.values[k] /= cell;
    }
    return {
      addRates() {},
      addLoads(loads, fields, time) {
        for (const name of fieldNames) {
          const speeds = transport.get(name)?.speeds(fields, time);
          if (!speeds) continue;
          jumps.multiply(scratch, operators.withGhosts(fields[name]));
          adjoint.multiply(
            operators.withGhosts(loads[name]),
            scratch,
            -2 * strength * rangeOf(speeds).max,
            operators.withGhosts(loads[name]),
            1,
          );
        }
      },
    };
  },
});
