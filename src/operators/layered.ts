// A spherical shell (Gunderman, Flyer and Fornberg 2020): the unit sphere's matrices serve every level, and finite
// differences join the levels. grad = G / r + e d/dr, and lap = L / r^2 + d2/dr2 + (2 / r) d/dr.

import { indices, lazy } from "../core/arrays.js";
import { AXES, AXES_OF, type Derivative } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import { pointsFrom } from "../geometry/vec3.js";
import { addRow, assemble, type RowSum } from "../linalg/assemble.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Operator } from "./contract.js";
import { Operators } from "./operators.js";
import type { StencilOptions } from "./options.js";
import { TangentPlaneOperator } from "./surface/tangent-plane.js";
import { usualDegree } from "./weights/basis.js";
import { GRADIENT, LAPLACIAN } from "./weights/functionals.js";
import { Stencils } from "./weights/stencils.js";

/** d/dr and the radial part of the Laplacian, on order + 1 levels: centred, or one-sided near the ends. */
function radialMatrices(radii: Float64Array, order: number, workspace: Workspace): SparseMatrix[] {
  const size = Math.min(radii.length, order + 1 + (order % 2));
  const nodes = pointsFrom(radii.length, (level) => [radii[level], 0, 0]);
  const members = indices(radii.length * size).map(
    (at) => Math.max(0, Math.min(radii.length - size, Math.floor(at / size) - (size >> 1))) + (at % size),
  );
  const stencils = new Stencils(workspace, { nodes, centres: nodes, members, sizes: size, dimension: 1 });
  const [first, second] = stencils.weights({ degree: size - 1, kernel: { type: "phs", power: 3 } }, [
    GRADIENT[0],
    LAPLACIAN,
  ]);
  radii.forEach((radius, level) => {
    for (let k = first.rowStart[level]; k < first.rowStart[level + 1]; k++)
      second.values[k] += (2 / radius) * first.values[k];
  });
  return [first, second];
}

export function layered(options: StencilOptions, geometry: Geometry, workspace: Workspace): Operator {
  const { sheet, radii } = geometry.layers as NonNullable<Geometry["layers"]>;
  const size = sheet.count;
  const onSphere = new TangentPlaneOperator(options, sheet, workspace);
  const across = new Operators(onSphere, workspace, sheet);
  const radial = radialMatrices(radii, options.order, workspace);
  const scratch = lazy(() => workspace.vector(geometry.count));
  const levelOf = (values: Float64Array, level: number) => values.subarray(level * size, (level + 1) * size);
  /** A second derivative other than the Laplacian is a product of first ones. */
  const factorsOf = (derivative: Derivative) =>
    derivative === "lap" ? [derivative] : AXES_OF[derivative][0].map((axis) => AXES[axis]);

  const applyOne = (out: Float64Array, derivative: Derivative, values: Float64Array) => {
    const axis = AXES.indexOf(derivative as "dx");
    const { rowStart, columns, values: weights } = radial[Number(axis < 0)];
    radii.forEach((radius, level) => {
      const [own, from, to] = [levelOf(out, level), rowStart[level], rowStart[level + 1]];
      workspace.combine(
        own,
        weights.subarray(from, to),
        Array.from(columns.subarray(from, to), (other) => levelOf(values, other)),
      );
      for (let k = 0; axis >= 0 && k < size; k++) own[k] *= sheet.nodes[3 * k + axis];
      across.matrix(derivative).multiply(own, levelOf(values, level), radius ** (axis < 0 ? -2 : -1), own, 1);
    });
  };
  const addOne = (sum: RowSum, derivative: Derivative, node: number, weight: number) => {
    const axis = AXES.indexOf(derivative as "dx");
    const level = Math.floor(node / size);
    const k = node % size;
    const { rowStart, columns, values } = radial[Number(axis < 0)];
    addRow(sum, across.matrix(derivative), k, weight * radii[level] ** (axis < 0 ? -2 : -1), level * size);
    for (let j = rowStart[level]; j < rowStart[level + 1]; j++)
      sum.add(columns[j] * size + k, weight * values[j] * (axis < 0 ? 1 : sheet.nodes[3 * k + axis]));
  };
  const rows = (derivative: Derivative) => {
    const [outer, inner] = factorsOf(derivative);
    return (sum: RowSum, node: number) => {
      if (!outer) return sum.add(node, 1);
      if (!inner) return addOne(sum, outer, node, 1);
      addOne({ add: (other: number, weight: number) => addOne(sum, inner, other, weight) } as RowSum, outer, node, 1);
    };
  };
  return {
    settings: onSphere.settings,
    order: Math.min(onSphere.order, usualDegree(options.order)),
    isStable: true,
    rows,
    matrix: (derivative) => assemble(workspace, geometry.count, geometry.count, rows(derivative)),
    apply(out, derivative, values) {
      const [outer, inner] = factorsOf(derivative);
      if (inner) applyOne(scratch(), inner, values);
      if (outer) applyOne(out, outer, inner ? scratch() : values);
      else out.set(values.subarray(0, out.length));
    },
  };
}
