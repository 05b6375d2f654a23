import type { Config } from "../config/schema.js";
import { StippleError } from "../core/errors.js";
import { AXES } from "../expressions/scalar.js";
import type { CompressedRows } from "../linalg/sparse.js";
import type { ElementSpace } from "../operators/elements/space.js";
import type { Discretization } from "../stabilizers/contract.js";
import { withDiscretization } from "../system/discretize.js";
import { axesOf } from "../system/shape-symbols.js";
import { withRowsScaled } from "../system/weak/mass.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";

export interface DifferentiationMatrices extends Record<"dx" | "dy" | "dz" | "lap", CompressedRows> {
  /** x, y, z of one node after another. */
  nodes: Float64Array;
  normals: Float64Array;
  weights: Float64Array;
}

/** The weak form's Laplacian with no flux through the wall, over the weights: W^-1 K, where K is symmetric. */
function weakLaplacian({ geometry, workspace, weights }: Discretization, space: ElementSpace): CompressedRows {
  const matrix = space.newMatrix();
  const coefficient = workspace.vector(space.quadrature.weights.length).fill(-1);
  space.assemble(
    matrix,
    AXES.slice(0, axesOf(geometry)).map((axis) => ({ test: axis, trial: axis, coefficient })),
  );
  const scales = space.measures.map((measure, node) => measure / (weights[node] || 1));
  return withRowsScaled(matrix, scales, workspace).toCompressedRows();
}

/** The matrices of a config's geometry and operator, in ordinary memory. The config needs no other key. */
export function differentiationMatrices(
  config: string | Config,
  options: LoadOptions = {},
): Promise<DifferentiationMatrices> {
  return withConfig(config, options, (resolved) =>
    withDiscretization(
      resolved.spaceSetup(),
      reporterFor(options),
      { threads: options.threads, isInsulated: false },
      ({ discretization }) => {
        const { geometry, operators, weights } = discretization;
        if (operators.dofs.evaluationPoints.length !== geometry.nodes.length || !operators.dofs.hasNodes) {
          const details = { key: ["operator"], remedy: "Use rbf-fd or direct-pum." };
          throw new StippleError("UNSUPPORTED", "this operator has no square matrices on the nodes", details);
        }
        const [dx, dy, dz, lap] = (["dx", "dy", "dz", "lap"] as const).map((name) =>
          name === "lap" && operators.space
            ? weakLaplacian(discretization, operators.space)
            : operators.matrix(name).toCompressedRows(),
        );
        return {
          nodes: geometry.nodes,
          normals: geometry.normals,
          weights: Float64Array.from(weights),
          dx,
          dy,
          dz,
          lap,
        };
      },
    ),
  );
}
