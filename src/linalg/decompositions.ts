// Eigenvalues and singular values of small dense matrices, in bounded time.
//
// ml-matrix iterates until it has converged, with no limit. Its QR iteration can cycle for ever, as it does on some matrices
// whose eigenvalues all lie on the imaginary axis. So these decompositions are called from here alone.
import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from "ml-matrix";
import { StippleError } from "../core/errors.js";

/** A decomposition reads about 30 n^3 entries. This many more times n^3 allow for LAPACK's limit of 30 sweeps to an eigenvalue. */
const READS_PER_CUBE = 400;
/** Defective eigenvalues converge slowly, however small the matrix. */
const LEAST_READS = 1e5;

class OutOfSweeps extends Error {}

/** Every sweep reads entries through `Matrix.get`, so for the time of the call that counts them. */
function bounded<T>(matrix: Matrix, decompose: () => T): T | undefined {
  if (!Number.isFinite(matrix.sum())) return undefined;
  const { rows, columns } = matrix;
  const { get } = Matrix.prototype;
  let reads = LEAST_READS + READS_PER_CUBE * rows * columns * Math.min(rows, columns);
  Matrix.prototype.get = function (row, column) {
    if (--reads < 0) throw new OutOfSweeps();
    return get.call(this, row, column);
  };
  try {
    return decompose();
  } catch (error) {
    if (error instanceof OutOfSweeps) return undefined;
    throw error;
  } finally {
    Matrix.prototype.get = get;
  }
}

/** A complex pair keeps the real and the imaginary part of its eigenvector in two neighbouring columns. */
export type Eigensystem = Pick<
  EigenvalueDecomposition,
  "realEigenvalues" | "imaginaryEigenvalues" | "eigenvectorMatrix"
>;

/** The same from Q (A + sI) Q, for a reflection Q and a shift s, which break the patterns on which the iteration cycles. */
function disguisedEigensystem(matrix: Matrix): Eigensystem | undefined {
  const direction = Matrix.columnVector(Array.from({ length: matrix.rows }, (_, k) => Math.sqrt(k + 2)));
  const reflection = Matrix.eye(matrix.rows).sub(direction.mmul(direction.transpose()).mul(2 / direction.norm() ** 2));
  const shift = matrix.norm();
  const similar = reflection.mmul(matrix).mmul(reflection).add(Matrix.eye(matrix.rows).mul(shift));
  const found = bounded(similar, () => new EigenvalueDecomposition(similar));
  return (
    found && {
      realEigenvalues: found.realEigenvalues.map((value) => value - shift),
      imaginaryEigenvalues: found.imaginaryEigenvalues,
      eigenvectorMatrix: reflection.mmul(found.eigenvectorMatrix),
    }
  );
}

/** Undefined if an entry is not finite, or the iteration does not converge. */
export function eigensystem(matrix: Matrix, options?: { assumeSymmetric: boolean }): Eigensystem | undefined {
  return bounded(matrix, () => new EigenvalueDecomposition(matrix, options)) ?? disguisedEigensystem(matrix);
}

/** For a decomposition that the work cannot do without. */
export function converged<T>(decomposition: T | undefined): T {
  if (decomposition) return decomposition;
  throw new StippleError("SOLVER_FAILED", "the eigenvalues of a small matrix did not converge", {
    remedy: "Check that the values are finite, and not extremely large or small.",
  });
}

/** Undefined if an entry is not finite, or the iteration does not converge. */
export function singularSystem(matrix: Matrix, options?: ConstructorParameters<typeof SingularValueDecomposition>[1]) {
  return bounded(matrix, () => new SingularValueDecomposition(matrix, options));
}

/** The least-squares solution of least norm. */
export function leastSquares(matrix: Matrix, right: Matrix): Matrix {
  return converged(singularSystem(matrix, { autoTranspose: true })).solve(right);
}
