// A steady system with each row multiplied by a weight: to make all rows of one size, or as a least-squares fit weighs them.
import { quantile, total } from "../../core/arrays.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { PdeSystem } from "../../system/system.js";

/**
 * The weights of a fit are meant for the Laplacian on a shape of about unit radius. Each equation is scaled to that, so that
 * neither its coefficient nor the unit of length changes the solution.
 */
function balanced(weights: Float64Array, jacobian: SparseMatrix, { context }: PdeSystem): Float64Array {
  const { points, layout, discretization } = context;
  const medianRow = (matrix: SparseMatrix, first: number) =>
    quantile(
      new Float64Array(points.count).map((_, point) => matrix.rowNorm(first + point)),
      0.5,
    );
  const laplacian = medianRow(points.matrix("lap"), 0);
  const radius = (total(discretization.weights) / Math.PI) ** (1 / discretization.geometry.dimension);
  const factors = layout.names.map(
    (_, field) => (Math.sqrt(radius) * laplacian) / (medianRow(jacobian, field * points.count) || laplacian),
  );
  return weights.map((weight, row) => weight * (factors[Math.floor(row / points.count)] ?? 1));
}

export class ScaledSystem {
  /** At the state of the last `linearise`, or else the first. */
  readonly jacobian: SparseMatrix;
  readonly isLinear: boolean;
  readonly isLeastSquares: boolean;
  private readonly weights: Float64Array;

  /** The rows are weighed as they are at `state`. A square system's get the norm 2: a diagonal of 1, for a Laplacian. */
  constructor(
    private readonly system: PdeSystem,
    state: Float64Array,
  ) {
    const { fitWeights } = system.rows;
    const jacobian = system.jacobian(state, system.start);
    this.jacobian = jacobian;
    this.isLinear = system.isLinear;
    this.isLeastSquares = fitWeights !== undefined;
    this.weights = fitWeights
      ? balanced(fitWeights, jacobian, system)
      : new Float64Array(jacobian.rows).map((_, row) => 2 / (jacobian.rowNorm(row) || 2));
    this.scaleJacobian();
  }

  residual(out: Float64Array, state: Float64Array): void {
    this.system.residual(out, state, this.system.start);
    for (let row = 0; row < out.length; row++) out[row] *= this.weights[row];
  }

  linearise(state: Float64Array): void {
    this.system.jacobian(state, this.system.start);
    this.scaleJacobian();
  }

  private scaleJacobian(): void {
    const { rows, rowStart, values } = this.jacobian;
    for (let row = 0; row < rows; row++)
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) values[k] *= this.weights[row];
  }
}
