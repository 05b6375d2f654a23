import type { Choices, Factory, OptionSchemas, Reporter } from "../core/plugin.js";
import type { Derivative } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import type { CompressedRows } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Stencils } from "./local-weights.js";

export interface OperatorContext {
  geometry: Geometry;
  workspace: Workspace;
  report: Reporter;
}

/** A way to differentiate values given at the nodes. */
export interface Operator extends Choices {
  /** Errors fall like (node spacing)^order. The default is 2. */
  order?: number;
  /** One row and one column per node. Each matrix is asked for at most once, and only if it is needed. */
  matrix(derivative: Derivative): CompressedRows;
  /** Set this if the Laplacian is known to have no growing mode. Otherwise its spectrum is examined before a run. */
  isStable?: boolean;
  /** Better normals than the geometry's estimate, if the method finds them. */
  normals?: Float64Array;
  /** @internal The stencils behind the matrices, if there is one per node. */
  stencils?: Stencils;
}

export type OperatorPlugin<Schemas extends OptionSchemas = OptionSchemas> = Factory<Schemas, OperatorContext, Operator>;

export function defineOperator<Schemas extends OptionSchemas = Record<never, never>>(plugin: OperatorPlugin<Schemas>) {
  return { ...plugin, kind: "operator" as const };
}
