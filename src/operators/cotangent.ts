import { groupBy } from "../core/arrays.js";
import { AXES_OF } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import { nextSide, previousSide } from "../geometry/edges.js";
import { cross, norm, offset, pointAt, tangential, unit } from "../geometry/vec3.js";
import { assemble } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import { defineOperator } from "./contract.js";

export function cotangentLaplacian({ count, intrinsic }: Geometry, workspace: Workspace): SparseMatrix {
  const { ends, weights, areas } = intrinsic;
  const { start, members } = groupBy(ends.length, count, (end) => ends[end]);
  return assemble(workspace, count, count, (sum, node) => {
    for (let k = start[node]; k < start[node + 1]; k++) {
      const weight = weights[members[k] >> 1] / areas[node];
      sum.add(ends[members[k] ^ 1], weight);
      sum.add(node, -weight);
    }
  });
}

/** The gradients of the linear pieces around a node, averaged by area, within its tangent plane. */
function gradientComponent({ count, nodes, normals, faces }: Geometry, workspace: Workspace, axis: number) {
  const { start, members } = groupBy(faces.length, count, (side) => faces[side]);
  return assemble(workspace, count, count, (sum, node) => {
    const wedges = Array.from(members.subarray(start[node], start[node + 1]), (side) => {
      const [b, c] = [faces[nextSide(side)], faces[previousSide(side)]];
      const [toB, toC] = [offset(nodes, node, b), offset(nodes, node, c)];
      return { b, c, toB, toC, normal: cross(toB, toC) };
    });
    const doubleArea = wedges.reduce((area, { normal }) => area + norm(normal), 0) || 1;
    for (const { b, c, toB, toC, normal } of wedges) {
      // Twice the area times the gradient of a corner's hat function is the opposite edge, turned by a right angle.
      const forB = tangential(cross(toC, unit(normal)), pointAt(normals, node))[axis] / doubleArea;
      const forC = tangential(cross(unit(normal), toB), pointAt(normals, node))[axis] / doubleArea;
      sum.add(b, forB);
      sum.add(c, forC);
      sum.add(node, -forB - forC);
    }
  });
}

export const cotangent = defineOperator({
  name: "cotangent",
  summary: "The intrinsic Delaunay Laplacian; second order, and without growing modes on any mesh or cloud",
  supports: ["surface", "boundary"],
  create: (_, { geometry, workspace }) => ({
    order: 2,
    isStable: true,
    matrix: (derivative) =>
      derivative === "lap"
        ? cotangentLaplacian(geometry, workspace)
        : gradientComponent(geometry, workspace, AXES_OF[derivative][0][0]),
  }),
});
