// Least-squares RBF-FD (Tominec, Larsson and Heryudono 2021). There are more evaluation points than nodes, and each
// takes its row from the stencil of its nearest node.
import { z } from "zod";
import { indices } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import { isQuasiUniform } from "../../geometry/spacing.js";
import { faceNormal, minus, norm, plus, pointAt, type Vec3 } from "../../geometry/vec3.js";
import type { Workspace } from "../../linalg/workspace.js";
import { defineOperator, type Operator } from "../contract.js";
import { basisOf, resolveSettings, type StencilOptions, stencilOptions } from "../options.js";
import { chartsOn } from "../surface/charts.js";
import { usualStencil } from "../surface/tangent-plane.js";
import { VALUE } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import { matricesOf } from "./matrices.js";
import { leastSquaresLayout, oversample } from "./oversampling.js";

/**
 * The evaluation points are the nodes and the middles of the triangles, which makes three per node. The nodes stand for
 * a third of the area, and the middles for two thirds.
 */
function onSurface(options: StencilOptions, geometry: Geometry, workspace: Workspace): Operator {
  const { nodes, count, triangles, intrinsic } = geometry;
  const settings = resolveSettings(options, 2, usualStencil(isQuasiUniform(geometry)));
  const faces = Array.from(indices(triangles.length / 3), (face) => {
    const corners = Array.from(triangles.subarray(3 * face, 3 * face + 3));
    const middle = corners.reduce<Vec3>((sum, corner) => plus(sum, pointAt(nodes, corner), 1 / 3), [0, 0, 0]);
    const [nearest] = corners.sort(
      (a, b) => norm(minus(pointAt(nodes, a), middle)) - norm(minus(pointAt(nodes, b), middle)),
    );
    return { middle, nearest, weight: norm(faceNormal(nodes, triangles, face)) / 3 };
  });
  const { matrix, normals, points } = chartsOn(
    geometry,
    workspace,
    basisOf(settings),
    { centres: indices(count), members: geometry.neighbours(settings.stencil) },
    {
      points: Float64Array.from([...nodes, ...faces.flatMap(({ middle }) => middle)]),
      patchOf: Int32Array.from([...indices(count), ...faces.map(({ nearest }) => nearest)]),
    },
  );
  points.set(nodes);
  const pointWeights = Float64Array.from([
    ...intrinsic.areas.map((area) => area / 3),
    ...faces.map(({ weight }) => weight),
  ]);
  const dofs = leastSquaresLayout(workspace, { evaluationPoints: points, pointWeights }, () => matrix("value"));
  return { settings: { ...settings, oversampling: 3 }, order: settings.degree, normals, matrix, dofs };
}

export const leastSquares = defineOperator({
  name: "least-squares",
  summary: "RBF-FD with more equations than nodes; steadier than collocation at boundaries, and slower",
  supports: ["domain", "surface"],
  options: {
    ...stencilOptions,
    oversampling: z
      .number()
      .min(1.1)
      .max(30)
      .optional()
      .describe("in a domain: equations per node; by default 3, in space 6"),
  },
  create(options, { geometry, workspace }) {
    if (geometry.kind === "surface") return onSurface(options, geometry, workspace);
    const { nodes, dimension, domain } = geometry;
    const { oversampling = dimension === 3 ? 6 : 3 } = options;
    const settings = resolveSettings(options, dimension, (_, polynomials) => ({ stencil: 2 * polynomials, power: 3 }));
    const samples = oversample(geometry, oversampling);
    const patches = {
      nodes,
      centres: nodes,
      members: geometry.neighbours(settings.stencil),
      sizes: settings.stencil,
      dimension,
      period: domain?.period,
    };
    const matrix = matricesOf(
      new Stencils(workspace, patches, { points: samples.evaluationPoints, patchOf: samples.nearestNodes }),
      basisOf(settings),
      { hasValue: true },
    );
    return {
      settings: { ...settings, oversampling },
      order: settings.degree,
      matrix,
      valuesAt: (targets) => new Stencils(workspace, patches, targets).weights(basisOf(settings), [VALUE])[0],
      dofs: leastSquaresLayout(workspace, samples, () => matrix("value")),
    };
  },
});
