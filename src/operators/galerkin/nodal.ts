// Derivatives at the nodes, for what is saved or measured there. The weak form itself does not use them.
import { groupBy, lazy } from "../../core/arrays.js";
import { AXES_OF, type Derivative } from "../../expressions/scalar.js";
import type { Geometry } from "../../geometry/contract.js";
import { addRow, assemble } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import { CellMap } from "../elements/cell-map.js";
import type { Elements } from "../elements/contract.js";
import { latticeOf, sampleAt } from "../elements/reference.js";

/** The gradient jumps a little from cell to cell. At a node it is the mean of those of its cells, weighed by their measures. */
function meanSlopes(axis: number, elements: Elements, geometry: Geometry, workspace: Workspace): SparseMatrix {
  const { count, dimension } = geometry;
  const { corners, ties, degree } = elements;
  const samples = latticeOf(dimension, 1).map((shares) => sampleAt(shares, degree));
  const { start, members } = groupBy(corners.length, count, (place) => corners[place]);
  return assemble(workspace, count, count, (sum, node) => {
    const cells = Array.from(members.subarray(start[node], start[node + 1]), (place) => {
      const map = new CellMap(geometry, elements, Math.floor(place / (dimension + 1)));
      const sample = samples[place % (dimension + 1)];
      return { map, sample, measure: map.frameAt(sample).measure };
    });
    const whole = cells.reduce((added, { measure }) => added + measure, 0) || 1;
    for (const { map, sample, measure } of cells) map.addRowAt(sum, ties, sample, measure / whole, axis);
  });
}

/** A second derivative is a product of first ones. */
export function nodalMatrices(elements: Elements, geometry: Geometry, workspace: Workspace) {
  const slopes = [0, 1, 2].map((axis) => lazy(() => meanSlopes(axis, elements, geometry, workspace)));
  return (derivative: Derivative): SparseMatrix => {
    const terms = AXES_OF[derivative];
    if (terms[0].length === 1) return slopes[terms[0][0]]();
    const pairs = terms.filter((axes) => !geometry.domain || axes.every((axis) => axis < geometry.dimension));
    return assemble(workspace, geometry.count, geometry.count, (sum, node) => {
      for (const [outer, inner] of pairs) {
        const { rowStart, columns, values } = slopes[outer]();
        for (let k = rowStart[node]; k < rowStart[node + 1]; k++) addRow(sum, slopes[inner](), columns[k], values[k]);
      }
    });
  };
}
