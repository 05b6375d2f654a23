// Derivatives of values that are given at the nodes, from local fits. Those of data that changes are taken slice by slice.
import { lazy } from "../../core/arrays.js";
import { compile } from "../../expressions/compile.js";
import { slicesNode, sourceOf } from "../../expressions/measured/nodes.js";
import { data, type Scalar, SPACE, TIME, type Triple, triple } from "../../expressions/scalar.js";
import { pass } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import { applyRows } from "../../linalg/sparse.js";
import { Workspace } from "../../linalg/workspace.js";
import { fitStencils } from "../../operators/weights/fit.js";
import { GRADIENT } from "../../operators/weights/functionals.js";
import { barePoints } from "../evaluation-points.js";
import { keepingLatest } from "./sampler.js";

/** The degree of the fits. A domain's stencils are one-sided at the wall, where a higher one would magnify noise. */
const DEGREES = { domain: 2, surface: 4, curve: 4 };

function gradientRows(geometry: Geometry) {
  const workspace = new Workspace(1);
  const degree = DEGREES[geometry.kind];
  try {
    return fitStencils(geometry, degree, workspace)
      .weights({ degree }, GRADIENT)
      .map((matrix) => matrix.toCompressedRows());
  } finally {
    workspace.close();
  }
}

type LinearMap = (values: Float64Array) => Float64Array;

/** A pointwise formula without fields as data: its values at the nodes, after a linear map. */
export function atNodes(
  formula: Scalar,
  geometry: Geometry,
  start: number,
  map: LinearMap = (values) => values,
): Scalar {
  const compiled = lazy(() => {
    const points = barePoints(geometry.nodes, geometry.normals, () => {
      throw new Error("a pointwise formula was expected");
    });
    return { program: compile([formula], points), outs: [points.vector(points.count)] };
  });
  const valuesAt = (time: number) => {
    const { program, outs } = compiled();
    program(outs, [], time);
    return map(outs[0]);
  };
  const values = () => valuesAt(start).slice();
  if (!(formula.varies & TIME)) return data(lazy(values));
  const withFormula = (other: Scalar, then: LinearMap = (values) => values) =>
    atNodes(other, geometry, start, (values) => then(map(values)));
  return {
    op: "data",
    values,
    source: { kind: "formula", valuesAt, withFormula },
    args: [formula],
    varies: SPACE | TIME,
  };
}

/** Returns the derivative of a node of data along an axis. */
export function slopesOfData(geometry: Geometry): (axis: number, node: Scalar) => Scalar {
  const keptRows = lazy(() => gradientRows(geometry));
  const along = (axis: number) => (values: ArrayLike<number>) => applyRows(keptRows()[axis], values);
  const gradientOf = pass((node): Triple => {
    const source = sourceOf(node);
    if (source?.kind === "formula") return triple((axis) => source.withFormula(node.args[0], along(axis)));
    if (source?.kind === "slices")
      return triple((axis) =>
        slicesNode({
          ...source,
          between: undefined,
          slice: keepingLatest((sample) => along(axis)(source.slice(sample))),
        }),
      );
    const gradient = lazy(() => {
      const values = node.op === "data" ? node.values() : [];
      return gradientRows(geometry).map((rows) => applyRows(rows, values));
    });
    return triple((axis) => data(() => gradient()[axis]));
  });
  return (axis, node) => gradientOf(node)[axis];
}
