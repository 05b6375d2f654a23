import type { Choices, Factory, OptionSchemas, Reporter } from "../core/plugin.js";
import type { Geometry } from "../geometry/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Operators } from "../operators/operators.js";

export interface QuadratureContext {
  geometry: Geometry;
  operators: Operators;
  workspace: Workspace;
  report: Reporter;
}

export interface Quadrature extends Choices {
  /** The integral of u is the sum of weights[i] * u[i]. */
  weights: ArrayLike<number>;
}

export type QuadraturePlugin<Schemas extends OptionSchemas = OptionSchemas> = Factory<
  Schemas,
  QuadratureContext,
  Quadrature
>;

export function defineQuadrature<Schemas extends OptionSchemas = Record<never, never>>(
  plugin: QuadraturePlugin<Schemas>,
) {
  return { ...plugin, kind: "quadrature" as const };
}
