// Generalized Gaussian rules for exp(i b x) W(x) over [-1, 1], for all |b| up to a band limit (Reynolds, Beylkin and
// Monzon 2013). The pencil of their Toeplitz matrix of moments is taken in its real form (Haardt and Nossek 1995).
import { Matrix, QrDecomposition, solve } from "ml-matrix";
import { StippleError } from "../core/errors.js";
import { gaussLegendre, type LineRule } from "../core/gauss.js";
import { converged, eigensystem, leastSquares } from "../linalg/decompositions.js";

export interface BandOptions {
  /** The largest error over the band, relative to the integral of |W|; by default 1e-7. */
  tolerance?: number;
  /** The norm of the error over the band that the weights make least; by default l2. */
  norm?: "l2" | "max";
  /** W, which is 1 by default. It may change its sign, and must be smooth on either side of 0. */
  weight?(x: number): number;
}

/** Points and weights, with the largest error that they make over the band, relative to the integral of |W|. */
export interface BandRule extends LineRule {
  error: number;
}

/** Moments per unit of the band limit; with fewer, the error grows between them. */
const OVERSAMPLING = 4;
/** The dense decompositions take a time that grows like the cube of the band limit. */
const MOST_BAND = 500;
/** Much below this, the method needs more than double precision. */
const LEAST_TOLERANCE = 1e-11;
/** Lawson's iteration converges slowly. This many passes reproduce the paper's errors up to a band limit of 100. */
const LAWSON_PASSES = 200;

/** Gauss-Legendre points on both halves, which get the moments to rounding. */
function referenceRule(limit: number, weight: (x: number) => number): LineRule {
  const half = gaussLegendre(Math.ceil(limit / 4 + 3 * Math.cbrt(limit)) + 20);
  const points = [-1, 1].flatMap((sign) => half.points.map((point) => sign * point));
  return { points, weights: points.map((point, k) => half.weights[k % half.points.length] * weight(point)) };
}

/** The real and the imaginary parts of exp(i b x): a row for each b, and a column for each x. */
function waves(frequencies: readonly number[], points: readonly number[]): Matrix {
  return new Matrix([Math.cos, Math.sin].flatMap((wave) => frequencies.map((b) => points.map((x) => wave(b * x)))));
}

/**
 * The singular values and vectors of the moments' matrix, largest first, in the basis cos and sin of (k + 1/2) step x.
 */
function singularVectors({ points, weights }: LineRule, count: number, step: number) {
  const { orthogonalMatrix: q, upperTriangularMatrix: r } = new QrDecomposition(
    waves(
      Array.from({ length: count }, (_, k) => (k + 0.5) * step),
      points,
    ),
  );
  const small = r.clone().mulRowVector(weights).mmul(r.transpose());
  const { realEigenvalues, eigenvectorMatrix } = converged(eigensystem(small, { assumeSymmetric: true }));
  const order = [...realEigenvalues.keys()].sort((a, b) => Math.abs(realEigenvalues[b]) - Math.abs(realEigenvalues[a]));
  return {
    values: order.map((k) => Math.abs(realEigenvalues[k])),
    first: (rank: number) => q.mmul(eigenvectorMatrix.subMatrixColumn(order.slice(0, rank))),
  };
}

/**
 * The rule's points, from the leading singular vectors. In the column of one point x, the differences of neighbouring
 * rows are tan(step x / 2) times their sums; so these tangents are the eigenvalues of the map from sums to differences.
 */
function pointsOf(vectors: Matrix, step: number): number[] {
  const count = vectors.rows / 2;
  const mix = (first: number, second: number, sign: number) =>
    vectors.getRow(first).map((value, m) => value + sign * vectors.get(second, m));
  const [sums, differences] = [0, count].map((row) => [vectors.getRow(row).map((value) => Math.SQRT2 * value)]);
  for (let k = 1; k < count; k++) {
    sums.push(mix(k, k - 1, 1), mix(count + k, count + k - 1, 1));
    differences.push(mix(count + k, count + k - 1, -1), mix(k - 1, k, -1));
  }
  const { realEigenvalues } = converged(
    eigensystem(new QrDecomposition(new Matrix(sums)).solve(new Matrix(differences))),
  );
  return realEigenvalues.map((tangent) => (2 * Math.atan(tangent)) / step).sort((a, b) => a - b);
}

/** The size of each complex number, from a column of real parts and then imaginary ones. */
const sizesOf = (parts: number[]) =>
  parts.slice(0, parts.length / 2).map((real, k) => Math.hypot(real, parts[k + parts.length / 2]));

/**
 * The change of the weights that minimises the largest residual. It is found by Lawson's iteration, in place of the
 * paper's cone program: repeated least squares, in which each row's weight is multiplied by the size of its residual.
 */
function towardsMinimax(matrix: Matrix, residual: Matrix): Matrix {
  const { orthogonalMatrix: q, upperTriangularMatrix: r } = new QrDecomposition(matrix);
  const rows = q.to2DArray();
  const wanted = residual.to1DArray();
  const count = matrix.rows / 2;
  let rowWeights = Array<number>(count).fill(1);
  let change = Matrix.zeros(q.columns, 1);
  for (let pass = 0; pass < LAWSON_PASSES; pass++) {
    const normal = Array.from({ length: q.columns }, () => new Float64Array(q.columns + 1));
    for (const [k, row] of rows.entries()) {
      for (let i = 0; i < row.length; i++) {
        const factor = rowWeights[k % count] * row[i];
        for (let j = 0; j < row.length; j++) normal[i][j] += factor * row[j];
        normal[i][row.length] += factor * wanted[k];
      }
    }
    change = solve(
      normal.map((row) => [...row.subarray(0, -1)]),
      normal.map((row) => [row[q.columns]]),
    );
    const grown = sizesOf(q.mmul(change).sub(residual).to1DArray()).map((size, k) => size * rowWeights[k]);
    const largest = Math.max(...grown);
    rowWeights = grown.map((share) => share / largest + 1e-12);
  }
  return leastSquares(r, change);
}

/** A rule with nearly the fewest points that integrates exp(i b x) W(x) over [-1, 1] for all |b| up to `limit`. */
export function bandLimitedRule(
  limit: number,
  { tolerance = 1e-7, norm = "l2", weight = () => 1 }: BandOptions = {},
): BandRule {
  const refuse = (reason: string, remedy: string) => new StippleError("INVALID_VALUE", reason, { remedy });
  if (!(limit > 0 && limit <= MOST_BAND))
    throw refuse(`the band limit cannot be ${limit}`, `Give more than 0, and at most ${MOST_BAND}.`);
  if (!(tolerance >= LEAST_TOLERANCE && tolerance < 1))
    throw refuse(`the tolerance cannot be ${tolerance}`, `Give ${LEAST_TOLERANCE} or more, and less than 1.`);
  const reference = referenceRule(limit, weight);
  const mass = reference.weights.reduce((sum, value) => sum + Math.abs(value), 0);
  if (!(mass > 0 && mass < Infinity))
    throw refuse("the weight is zero, or not finite", "Give a function of x from -1 to 1.");
  const count = Math.ceil(Math.max(OVERSAMPLING * limit, reference.points.length) / 2);
  const step = limit / (2 * count - 1);
  const band = Array.from({ length: 2 * count }, (_, n) => n * step);
  const moments = waves(band, reference.points).mmul(Matrix.columnVector(reference.weights));
  const { values, first } = singularVectors(reference, count, step);
  // The error is within a digit or two of the first singular value that is left out.
  const firstSmall = values.findIndex((value) => value < 100 * tolerance * values[0]);
  // Points are added until the rule is good enough, or the singular values are down to rounding.
  for (let rank = Math.max(1, firstSmall); values[rank - 1] > 1e-15 * values[0]; rank++) {
    const points = pointsOf(first(rank), step);
    const matrix = waves(band, points);
    const weights = leastSquares(matrix, moments);
    const errorOf = () => Math.max(...sizesOf(matrix.mmul(weights).sub(moments).to1DArray())) / mass;
    if (norm === "max" && errorOf() < 2 * tolerance)
      weights.add(towardsMinimax(matrix, moments.clone().sub(matrix.mmul(weights))));
    if (errorOf() <= tolerance) return { points, weights: weights.to1DArray(), error: errorOf() };
  }
  throw refuse(`no rule meets the tolerance ${tolerance} in double precision`, "Give a larger one.");
}
