// The contract of a quadrature plugin: one weight per node, for integrals over the whole geometry.
import type { Choices, Factory, OptionSchemas, Reporter } from "../core/plugin.js";
import type { Geometry } from "../geometry/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Operators } from "../operators/operators.js";

/** What a quadrature's `create` is given. The operator is made first, so a rule may use its matrices. */
export interface QuadratureContext {
  geometry: Geometry;
  operators: Operators;
  workspace: Workspace;
  report: Reporter;
}

/** What a quadrature's `create` returns. */
export interface Quadrature extends Choices {
  /** One per node: the integral of u is the sum of weights[i] * u[i]. Some may be negative. */
  weights: ArrayLike<number>;
  /** With a symmetry: whether they are those of the solid already. Otherwise they are taken as those of its section. */
  isOfSolid?: boolean;
}

export type QuadraturePlugin<Schemas extends OptionSchemas = OptionSchemas> = Factory<
  Schemas,
  QuadratureContext,
  Quadrature
>;

/** Declares a quadrature rule. A config lists its file under `plugins`, and chooses it by name under `quadrature`. */
export function defineQuadrature<Schemas extends OptionSchemas = Record<never, never>>(
  plugin: QuadraturePlugin<Schemas>,
) {
  return { ...plugin, kind: "quadrature" as const };
}
