// What an operator hands over to have the equations solved in weak form.
import type { Triangulation } from "../../geometry/triangulation/contract.js";
import type { SparseMatrix } from "../../linalg/sparse.js";

/** Lagrange elements on the cells between the nodes. Their points are the nodes, and then those on the cells' edges and faces. */
export interface ElementMesh extends Triangulation {
  /** From 1 to 3. */
  degree: number;
  /** The indices of each cell's points. They go by their shares of the corners, in the order of `latticeOf` in reference.ts. */
  points: Int32Array;
  /** x, y, z for each point: how far it lies from its place in a flat cell. This is what makes a cell curved. */
  shifts: Float64Array;
}

export interface Elements extends ElementMesh {
  /** E, with a row for each point and a column for each node. The points have the values E u, and so no unknowns of their own. */
  ties: SparseMatrix;
  /** Whether steady equations are to be tested upwind, where drift outruns diffusion. */
  upwinds?: boolean;
  /** Whether each row of the mass matrix is to be summed onto its diagonal. That is not done unless all the sums are positive. */
  lumps?: boolean;
}
