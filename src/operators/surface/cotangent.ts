// The cotangent Laplacian, lap(u)_i = sum of w_ij (u_j - u_i) / area_i, with the edge weights w_ij = (cot a + cot b) /
// 2 that the geometry has from its intrinsic Delaunay triangulation; and the gradient of linear elements.
import { groupBy, lazy } from "../../core/arrays.js";
import { AXES_OF, type Derivative } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { nextSide, previousSide } from "../../geometry/edges.js";
import { cross, dot, norm, offset, pointAt, tangential, unit } from "../../geometry/vec3.js";
import { addRow, assemble } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import { defineOperator, GIVEN } from "../contract.js";
import { type AddConormal, withConormals } from "./conormal.js";

/** A cell's share of the edge counts as at least this times the root of its area, since the flux is divided by it. */
const LEAST_EDGE_LENGTH = 0.1;

export function cotangentLaplacian({ count, intrinsic }: Geometry, workspace: Workspace): SparseMatrix {
  const { ends, weights, areas } = intrinsic;
  // Edge e joins ends[2e] and ends[2e + 1]. So end k belongs to edge k >> 1, whose other end is k ^ 1.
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
      const b = faces[nextSide(side)];
      const c = faces[previousSide(side)];
      const toB = offset(nodes, node, b);
      const toC = offset(nodes, node, c);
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

/**
 * The co-normal derivative at a node of the edge, from the balance of its cell: area * (true Laplacian) = area * (row
 * of the Laplacian) + length * du/dn. The true Laplacian is taken as the mean over the inner neighbours, which gives
 * the flux to second order.
 */
function edgeFlux({ nodes, graph, intrinsic, wall }: Geometry, laplacian: () => SparseMatrix): AddConormal {
  const onEdge = new Set(wall?.members);
  return (sum, node, conormal, weight) => {
    const { rowStart, columns, values } = laplacian();
    let lengthPerArea = 0;
    for (let k = rowStart[node]; k < rowStart[node + 1]; k++)
      lengthPerArea -= values[k] * dot(conormal, offset(nodes, node, columns[k]));
    const factor = weight / Math.max(lengthPerArea, LEAST_EDGE_LENGTH / Math.sqrt(intrinsic.areas[node]));
    const inner = graph.adjacent
      .subarray(graph.start[node], graph.start[node + 1])
      .filter((other) => !onEdge.has(other));
    addRow(sum, laplacian(), node, -factor);
    for (const other of inner) addRow(sum, laplacian(), other, factor / inner.length);
  };
}

export const cotangent = defineOperator({
  name: "cotangent",
  summary: "The intrinsic Delaunay Laplacian; second order, and without growing modes on any mesh or cloud",
  distributes: true,
  supports: ["surface", "boundary"],
  create(_, { geometry, workspace, conditionKinds }) {
    const laplacian = lazy(() => cotangentLaplacian(geometry, workspace));
    const plain = (derivative: Derivative) =>
      derivative === "lap" ? laplacian() : gradientComponent(geometry, workspace, AXES_OF[derivative][0][0]);
    const conditioned = new Set(geometry.wall?.members.filter((_, entry) => conditionKinds[entry] === GIVEN));
    const matrix = withConormals(plain, geometry, conditioned, edgeFlux(geometry, laplacian), workspace);
    return { order: 2, isStable: true, dofs: { isInsulated: true }, matrix };
  },
});
