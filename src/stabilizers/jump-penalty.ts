// The jump penalty (Tominec, Nazarov and Larsson). RBF-FD's interpolant jumps from one node's cell to the next, and the jumps
// feed energy in. This takes out the integral of their square over the cells' faces, times twice the
// speed: the paper's coefficient, at its speed of 1/2.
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
    const faces = voronoiFaces(geometry).flatMap((own, node) =>
      own.flatMap((face) => (face.other > node ? { ...face, node } : [])),
    );
    const sides = valuesAt({
      points: pointsFrom(2 * faces.length, (k) =>
        plus(pointAt(geometry.nodes, faces[k >> 1].node), faces[k >> 1].way, 0.5),
      ),
      patchOf: Int32Array.from(faces.flatMap(({ node, other }) => [node, other])),
    });
    const jumps = assemble(
      workspace,
      faces.length,
      sides.width,
      (sum, face) => {
        addRow(sum, sides, 2 * face, Math.sqrt(faces[face].area));
        addRow(sum, sides, 2 * face + 1, -Math.sqrt(faces[face].area));
      },
      false,
    );
    // The rows of a mass matrix are scaled to the mean cell; those of collocation, to each node's own.
    const back = transpose(workspace, jumps);
    const scratch = workspace.vector(faces.length);
    const mean = total(weights) / geometry.count;
    const usual = total(geometry.intrinsic.areas) / geometry.count;
    for (let node = 0; node < back.rows; node++) {
      const cell =
        node >= geometry.count
          ? Infinity
          : operators.dofs.test
            ? mean
            : (mean * geometry.intrinsic.areas[node]) / usual;
      for (let k = back.rowStart[node]; k < back.rowStart[node + 1]; k++) back.values[k] /= cell;
    }
    return {
      addRates() {},
      addLoads(loads, fields, time) {
        for (const name of fieldNames) {
          const speeds = transport.get(name)?.speeds(fields, time);
          if (!speeds) continue;
          jumps.multiply(scratch, operators.withGhosts(fields[name]));
          back.multiply(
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
