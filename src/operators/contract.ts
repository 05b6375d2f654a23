// The contract of an operator plugin: a way to turn the unknowns of a field into its derivatives, as sparse matrices.
// The simplest operator returns only `matrix`. configs/own-operator.ts is a complete example.
import type { Choices, Factory, OptionSchemas, Reporter } from "../core/plugin.js";
import type { Derivative } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import type { Wall } from "../geometry/domain/contract.js";
import type { RowWriter } from "../linalg/assemble.js";
import type { Regions } from "../linalg/solvers/band-and-core.js";
import type { CompressedRows, SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Elements } from "./elements/contract.js";
import type { RowMemory } from "./weights/row-memory.js";
import type { Stencils, Targets } from "./weights/stencils.js";

/** Given two nodes for each of some edges, marks those along which a coefficient of the fluxes jumps. */
export type FindJumps = (ends: Int32Array) => Uint8Array;

/** Why a problem is better solved in weak form. */
export interface WeakFormNeed {
  /** In words that follow "because". */
  reason: string;
  /** Whether collocation would be wrong however many nodes it had, and not only less accurate. */
  isEssential: boolean;
  /** Whether the gain is too small to be worth a lower order. */
  isSlight?: boolean;
  /** Whether it has waves that no diffusion damps. */
  hasWaves?: boolean;
}

/** What an operator's `create` is given. */
export interface OperatorContext {
  geometry: Geometry;
  /** The memory that the threads share. Matrices are made in it, and live as long as it does. */
  workspace: Workspace;
  report: Reporter;
  /**
   * For each entry of `geometry.wall`: NATURAL or GIVEN if some field has a condition on a derivative there, and
   * otherwise 0. An operator that uses ghosts needs them only at the entries that are not 0.
   */
  conditionKinds: ArrayLike<number>;
  /** Whether the equations have first derivatives and no others, so that no diffusion damps the finest modes. */
  isTransport?: boolean;
  /** Whether the problem may be solved in weak form; and why it should be, if it should. Both take some work to find out. */
  allowsWeakForm?(): boolean;
  weakFormNeed?(): WeakFormNeed | undefined;
  /** Absent where there is no problem, and so no flux. */
  findJumps?: FindJumps;
  /** In a domain that moves, the operator is made anew at each step. This keeps the last step's weights for reuse. */
  rowMemory?: RowMemory;
}

/** In `conditionKinds`: the condition is the default one, that nothing flows through the wall. */
export const NATURAL = 1;
/** In `conditionKinds`: any other condition on a derivative, such as Neumann's or Robin's. It outranks NATURAL. */
export const GIVEN = 2;

/**
 * What an operator's matrices map from and to. Each has one column per unknown and one row per evaluation point. By
 * default both are the nodes; an operator states only the members that differ from that.
 */
export interface DofLayout {
  /** x, y, z of each unknown. */
  unknowns: Float64Array;
  /** Whether the first unknowns are the values at the nodes. Any that follow are then ghosts. */
  hasNodes: boolean;
  /**
   * For each entry of the wall, the index of its ghost among the unknowns, or -1 if it has none. A condition on a
   * derivative then sets the ghost, and the node of the wall keeps its equation.
   */
  ghostOf: Int32Array;
  /** One row per ghost and one column per node. It gives the ghosts of a field that has no condition to set them. */
  extrapolation?(): SparseMatrix;
  /** x, y, z of each point at which equations are evaluated. The nodes come first. */
  evaluationPoints: Float64Array;
  /** The wall, with `members` that index the evaluation points. The entries of the geometry's own wall come first. */
  wall?: Wall;
  /**
   * The test matrix T, with one row per unknown and one column per evaluation point. With E = matrix("value"), the
   * equation du/dt = F becomes T E du/dt = T F. Without T, the equations are collocated at the nodes.
   */
  test?(): SparseMatrix;
  /** The length, area or volume that each evaluation point stands for. Giving it asks for least squares. */
  pointWeights?: Float64Array;
  /**
   * Makes the ghosts Lagrange multipliers, one for each node of the wall. Those nodes are then in no stencil, and their
   * values follow from the others by the rows of `extension`. `locationOf` gives a node inside that is near an unknown,
   * and `regions` splits the unknowns into a band along the wall and a core, for the iterative solver.
   */
  multipliers?: { extension(): SparseMatrix; locationOf(unknown: number): number; regions?: Regions };
  /**
   * Whether the Laplacian itself lets nothing through the edge of a surface, so that NATURAL needs no row of its own.
   */
  isInsulated?: boolean;
}

/** What an operator's `create` returns. */
export interface Operator extends Choices {
  /** Errors fall like (node spacing)^order. The default is 2. */
  order?: number;
  /**
   * The matrix of a derivative, with one row per evaluation point and one column per unknown. Each is asked for at most
   * once, and only if it is needed.
   *
   * On a surface or a curve, `dx`, `dy` and `dz` are the components in space of the gradient along it, and `lap` is the
   * Laplace-Beltrami operator. In a domain, second derivatives such as `dxy` may be asked for too. `value` is asked for
   * only if the evaluation points are not the nodes, or the unknowns do not start with them.
   *
   * Plain arrays will do for a matrix from the nodes to the nodes; they are checked and copied. Any other must be a
   * SparseMatrix, as `Stencils.weights` and `assemble` return.
   */
  matrix(derivative: Derivative): CompressedRows;
  /** Set this if the Laplacian is known to have no growing mode. Otherwise its spectrum is examined before a run. */
  isStable?: boolean;
  /** Unit normals, x, y, z per node, if the method finds better ones than the geometry's. They then replace those. */
  normals?: Float64Array;
  /** The stencils behind the matrices, if there is one per node. Hyperviscosity reuses them. */
  stencils?: Stencils;
  /** Giving these asks for the weak form. `matrix` then serves only for what is saved or measured at the nodes. */
  elements?: Elements;
  /** How the unknowns and evaluation points differ from the nodes. */
  dofs?: Partial<DofLayout>;
  /** For matrices that are too large to keep: writes the derivative of `values` to `out`, without a matrix. */
  apply?(out: Float64Array, derivative: Derivative, values: Float64Array): void;
  /** Goes with `apply`: writes single rows of a matrix, as boundary conditions need them. */
  rows?(derivative: Derivative): RowWriter;
  /** If patch k is that of node k: one row per target, which evaluates the fit on the target's patch there. */
  valuesAt?(targets: Targets): SparseMatrix;
  /** Makes a more robust operator, which is taken if this one's Laplacian has a growing mode. */
  fallback?(): Operator;
}

export type OperatorPlugin<Schemas extends OptionSchemas = OptionSchemas> = Factory<Schemas, OperatorContext, Operator>;

/** Declares an operator. A config lists its file under `plugins`, and chooses it by name under `operator`. */
export function defineOperator<Schemas extends OptionSchemas = Record<never, never>>(plugin: OperatorPlugin<Schemas>) {
  return { ...plugin, kind: "operator" as const };
}
