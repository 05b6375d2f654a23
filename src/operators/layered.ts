// Derivatives in a spherical shell (Gunderman, Flyer and Fornberg 2020). The gradient G and Laplacian L of the unit
// sphere serve every level, and finite differences in the radius r join the levels. With e the radial unit vector,
//
//     grad = G / r + e d/dr,    lap = L / r^2 + d2/dr2 + (2 / r) d/dr.
//
// Node k of a level is node level * (nodes per level) + k of the shell.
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
  const { sheet: sphere, radii } = geometry.layers as NonNullable<Geometry["layers"]>;
  const perLevel = sphere.count;
  const onSphere = new TangentPlaneOperator(options, sphere, workspace);
  const horizontal = new Operators(onSphere, workspace, sphere);
  const [radialSlope, radialLaplacian] = radialMatrices(radii, options.order, workspace);
  const scratch = lazy(() => workspace.vector(geometry.count));
  const levelOf = (values: Float64Array, level: number) => values.subarray(level * perLevel, (level + 1) * perLevel);
  /** A second derivative other than the Laplacian is a product of first ones. */
  const factorsOf = (derivative: Derivative) =>
    derivative === "lap" ? [derivative] : AXES_OF[derivative][0].map((axis) => AXES[axis]);

  /** Applies dx, dy, dz or lap, level by level: first the radial part, and then the part along the sphere. */
  const applyOne = (out: Float64Array, derivative: Derivative, values: Float64Array) => {
    const axis = AXES.indexOf(derivative as "dx");
    const isLaplacian = derivative === "lap";
    const { rowStart, columns, values: weights } = isLaplacian ? radialLaplacian : radialSlope;
    radii.forEach((radius, level) => {
      const result = levelOf(out, level);
      const from = rowStart[level];
      const to = rowStart[level + 1];
      workspace.combine(
        result,
        weights.subarray(from, to),
        Array.from(columns.subarray(from, to), (other) => levelOf(values, other)),
      );
      for (let k = 0; !isLaplacian && k < perLevel; k++) result[k] *= sphere.nodes[3 * k + axis];
      horizontal
        .matrix(derivative)
        .multiply(result, levelOf(values, level), radius ** (isLaplacian ? -2 : -1), result, 1);
    });
  };
  /** Adds `weight` times a node's row of dx, dy, dz or lap. */
  const addOne = (sum: RowSum, derivative: Derivative, node: number, weight: number) => {
    const axis = AXES.indexOf(derivative as "dx");
    const isLaplacian = derivative === "lap";
    const level = Math.floor(node / perLevel);
    const k = node % perLevel;
    const { rowStart, columns, values } = isLaplacian ? radialLaplacian : radialSlope;
    addRow(sum, horizontal.matrix(derivative), k, weight * radii[level] ** (isLaplacian ? -2 : -1), level * perLevel);
    for (let j = rowStart[level]; j < rowStart[level + 1]; j++)
      sum.add(columns[j] * perLevel + k, weight * values[j] * (isLaplacian ? 1 : sphere.nodes[3 * k + axis]));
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
