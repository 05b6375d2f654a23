import type { Config } from "../config/schema.js";
import type { Derivative } from "../expressions/scalar.js";
import type { CompressedRows } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import { buildGeometry, discretize } from "../simulation/discretize.js";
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
  return withConfig(config, options, (resolved) => {
    const [setup, report] = [resolved.spaceSetup(), reporterFor(options)];
    const { geometry } = buildGeometry(setup, report);
    const workspace = new Workspace(options.threads);
    try {
      const { operators, weights } = discretize(setup, geometry, workspace, report).discretization;
      const [dx, dy, dz, lap] = (["dx", "dy", "dz", "lap"] as const).map((name) =>
        operators.matrix(name).toCompressedRows(),
      );
      return { nodes: geometry.nodes, normals: geometry.normals, weights: Float64Array.from(weights), dx, dy, dz, lap };
    } finally {
      workspace.close();
    }
  });
}
