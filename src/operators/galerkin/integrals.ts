// The integrals of shape functions, with the cells taken as flat.
import type { Geometry } from "../../geometry/contract.js";
import { edgesOf, measureOf } from "../../geometry/triangulation/simplex.js";
import type { ElementMesh } from "../elements/contract.js";
import { cellRule, latticeOf, sampleAt } from "../elements/reference.js";

/** Those of the elements' points; and those that linear elements have at the nodes. */
export function flatIntegrals({ nodes, count, dimension, domain }: Geometry, { degree, points, shifts }: ElementMesh) {
  const rule = cellRule(dimension, 2 * degree).map(({ shares, weight }) => ({ weight, ...sampleAt(shares, degree) }));
  const means = latticeOf(dimension, degree).map((_, place) =>
    rule.reduce((sum, { weight, values }) => sum + weight * values[place], 0),
  );
  const ofPoints = new Float64Array(shifts.length / 3);
  const ofNodes = new Float64Array(count);
  for (let first = 0; first < points.length; first += means.length) {
    const corners = points.subarray(first, first + dimension + 1);
    const measure = measureOf(edgesOf(nodes, corners, domain?.period));
    for (const [place, mean] of means.entries()) ofPoints[points[first + place]] += measure * mean;
    for (const corner of corners) ofNodes[corner] += measure / corners.length;
  }
  return { ofPoints, ofNodes };
}
