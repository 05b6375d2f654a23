import type { Choices, Factory, OptionSchemas, Reporter } from "../core/plugin.js";
import type { Derivative } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import type { Wall } from "../geometry/domain/contract.js";
import type { RowWriter } from "../linalg/assemble.js";
import type { Regions } from "../linalg/solvers/band-and-core.js";
import type { CompressedRows, SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { RowMemory } from "./weights/row-memory.js";
import type { Stencils, Targets } from "./weights/stencils.js";

export interface OperatorContext {
  geometry: Geometry;
  workspace: Workspace;
  report: Reporter;
  /** For each entry of the wall: 0, or the kind of condition on a derivative that some field has there. */
  slopes: ArrayLike<number>;
  /** Whether the equations have first derivatives and no others. */
  isTransport?: boolean;
  /** In a domain that moves. */
  rowMemory?: RowMemory;
}

/** No flux, by default; and any other condition on a derivative. */
export const [NATURAL, GIVEN] = [1, 2];

/**
 * What a method's matrices map from and to, where that is not simply from the nodes to the nodes: their
 * columns are its unknowns, and their rows its evaluationPoints.
 */
export interface DofLayout {
  /** x, y, z of each unknown. */
  unknowns: Float64Array;
  /** Whether the first unknowns are the values at the nodes. Any that follow are then ghosts. */
  hasNodes: boolean;
  /** For each entry of the domain's wall, its ghost among the unknowns, or -1. */
  ghostOf: Int32Array;
  /** A row for each ghost, which gives it from the nodes. */
  extrapolation?(): SparseMatrix;
  /** x, y, z of each point at which equations are evaluated. The nodes come first. */
  evaluationPoints: Float64Array;
  /** The boundary among the evaluationPoints. The domain's own entries come first. */
  wall?: Wall;
  /** Turns values at the evaluationPoints into one equation per unknown. Without it, the equations are those at the nodes. */
  test?(): SparseMatrix;
  /** The measure that each site stands for, if the equations are met in the least-squares sense. */
  pointWeights?: Float64Array;
  /**
   * Makes the ghosts Lagrange multipliers, one for each node of the wall. Those nodes are then in no stencil, and their
   * values follow from the others by the rows of `extension`.
   */
  multipliers?: { extension(): SparseMatrix; locationOf(unknown: number): number; regions?: Regions };
  /** Whether the Laplacian lets nothing through an edge, unless a condition says otherwise. */
  isInsulated?: boolean;
}

/** A way to differentiate values given at the nodes. */
export interface Operator extends Choices {
  /** Errors fall like (node spacing)^order. The default is 2. */
  order?: number;
  /** One row and one column per node. Each matrix is asked for at most once, and only if it is needed; `value` never is. */
  matrix(derivative: Derivative): CompressedRows;
  /** Set this if the Laplacian is known to have no growing mode. Otherwise its spectrum is examined before a run. */
  isStable?: boolean;
  /** Better normals than the geometry's estimate, if the method finds them. */
  normals?: Float64Array;
  /** The stencils behind the matrices, if there is one per node. */
  stencils?: Stencils;
  dofs?: Partial<DofLayout>;
  /** For a method whose matrices are too large to keep: a product, and single rows. */
  apply?(out: Float64Array, derivative: Derivative, values: Float64Array): void;
  rows?(derivative: Derivative): RowWriter;
  /** Where each node has a patch: the values that those patches give at any points. */
  valuesAt?(targets: Targets): SparseMatrix;
  /** A sturdier operator, to be taken if this one has a growing mode. */
  fallback?(): Operator;
}

export type OperatorPlugin<Schemas extends OptionSchemas = OptionSchemas> = Factory<Schemas, OperatorContext, Operator>;

export function defineOperator<Schemas extends OptionSchemas = Record<never, never>>(plugin: OperatorPlugin<Schemas>) {
  return { ...plugin, kind: "operator" as const };
}
