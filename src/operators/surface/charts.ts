// Derivatives along a surface at any point of a patch, not just its centre. The patch is a graph over the centre's
// tangent plane, and the fit of its height gives the normal and the curvature wherever they are needed.
import { AXES, type Derivative } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { columnOf, dot, minus, offset, pointAt, pointsFrom, unit, type Vec3 } from "../../geometry/vec3.js";
import { applyRows, type SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { Matrices } from "../domain/matrices.js";
import type { Basis } from "../weights/basis.js";
import { functionalOf } from "../weights/functionals.js";
import { Stencils, type Targets } from "../weights/stencils.js";
import { chartAxes, normalsFor } from "./tangent-plane.js";

/** The matrices that are returned. */
const KEPT: Derivative[] = [...AXES, "lap", "value"];
/** These are needed only to correct the Laplacian. */
const SECOND: Derivative[] = ["dxx", "dyy", "dzz", "dxy", "dxz", "dyz"];

/**
 * Turns one row of derivatives in the chart's plane into derivatives along the surface, in place. Let U be the fit,
 * extended as a constant along the chart's normal, n the surface's normal at the target, and P = I - n n^T. Then the
 * gradient is P grad U, and the Laplacian is tr(P Hess U) - K n . grad U. The curvature K is fixed by the fact that the
 * Laplacian of the height over the chart is -K n . (the chart's normal).
 */
function projectRow(
  row: number,
  [gx, gy, gz, lap]: SparseMatrix[],
  second: SparseMatrix[],
  chartNormal: Vec3,
  heightOf: (node: number) => number,
): void {
  const from = lap.rowStart[row];
  const to = lap.rowStart[row + 1];
  const { columns } = lap;
  const ofHeight = ({ values }: SparseMatrix) =>
    values.subarray(from, to).reduce((sum, weight, k) => sum + weight * heightOf(columns[from + k]), 0);
  const slope = [gx, gy, gz].map(ofHeight) as Vec3;
  const [x, y, z] = unit(minus(chartNormal, slope));
  const normalProducts = [x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z];
  for (let j = 0; j < second.length; j++)
    for (let k = from; k < to; k++) lap.values[k] -= normalProducts[j] * second[j].values[k];
  const curvature = ofHeight(lap) / dot([x, y, z], minus(slope, chartNormal));
  for (let k = from; k < to; k++) {
    const along = x * gx.values[k] + y * gy.values[k] + z * gz.values[k];
    lap.values[k] -= curvature * along;
    gx.values[k] -= x * along;
    gy.values[k] -= y * along;
    gz.values[k] -= z * along;
  }
}

/**
 * Matrices with one row per target, from patches of equal size about the nodes `centres`. It also returns the normals
 * that it used, and as `points` the targets lifted onto the fitted surface.
 */
export function chartsOn(
  geometry: Geometry,
  workspace: Workspace,
  basis: Basis,
  { centres, members }: Record<"centres" | "members", Int32Array>,
  targets: Targets,
) {
  const { nodes, dimension } = geometry;
  const normals = normalsFor(geometry, basis.degree, workspace);
  const patches = {
    nodes,
    members,
    dimension,
    sizes: members.length / centres.length,
    centres: pointsFrom(centres.length, (patch) => pointAt(nodes, centres[patch])),
    axesOf: (patch: number) => chartAxes(pointAt(normals, centres[patch]), dimension),
  };
  const stencils = new Stencils(workspace, patches, targets);
  const kept = workspace.borrow((scratch) => {
    const all = stencils.weights(basis, [...KEPT, ...SECOND].map(functionalOf), {
      workspaceOf: (k) => (k < KEPT.length ? workspace : scratch),
    });
    const second = all.slice(KEPT.length);
    targets.patchOf.forEach((patch, row) => {
      const chartNormal = pointAt(normals, centres[patch]);
      projectRow(row, all, second, chartNormal, (node) => dot(chartNormal, offset(nodes, centres[patch], node)));
    });
    return all.slice(0, KEPT.length);
  });
  const matrix: Matrices = (derivative) => kept[KEPT.indexOf(derivative)];
  stencils.checkRegular(matrix("lap"), 2);
  const lifted = [0, 1, 2].map((axis) => applyRows(matrix("value"), columnOf(nodes, axis)));
  return {
    matrix,
    normals,
    points: pointsFrom(stencils.count, (row) => [lifted[0][row], lifted[1][row], lifted[2][row]]),
  };
}
