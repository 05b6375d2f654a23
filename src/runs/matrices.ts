import type { Config } from "../config/schema.js";
import type { Derivative } from "../expressions/scalar.js";
import type { CompressedRows } from "../linalg/sparse.js";
import { withDiscretization } from "../simulation/discretize.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";

export interface DifferentiationMatrices extends Record<Derivative, CompressedRows> {
  /** x, y, z of one node after another. */
  nodes: Float64Array;
  normals: Float64Array;
  weights: Float64Array;
}

/** The matrices of a config's geometry and operator, in ordinary memory. The config needs no other key. */
export function differentiationMatrices(
  config: string | Config,
  options: LoadOptions = {},
): Promise<DifferentiationMatrices> {
  return withConfig(config, options, (resolved) =>
    withDiscretization(resolved.spaceSetup(), reporterFor(options), options.threads, ({ discretization }) => {
      const { geometry, operators, weights } = discretization;
      const [dx, dy, dz, lap] = (["dx", "dy", "dz", "lap"] as const).map((name) =>
        operators.matrix(name).toCompressedRows(),
      );
      return { nodes: geometry.nodes, normals: geometry.normals, weights: Float64Array.from(weights), dx, dy, dz, lap };
    }),
  );
}
