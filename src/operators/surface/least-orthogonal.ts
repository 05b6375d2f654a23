// The least orthogonal polynomials of a set of points (Narayan and Xiu 2012). On a patch of a surface, the polynomials
// in x, y and z are nearly dependent. This finds, degree by degree, a basis of those that are independent on the
// points.
import { boundsOf, type Vec3 } from "../../geometry/vec3.js";
import { monomialCount, monomialTable } from "../weights/basis.js";
import type { Appended } from "./iterated.js";

/** A bounding box is at least this wide, for a patch of radius 1, so that a flat patch can be mapped from it. */
const THINNEST = 1e-6;

/** The orthonormal Chebyshev polynomials at s, and `stretch` times their slopes. */
function chebyshev(s: number, degree: number, stretch: number): [number[], number[]] {
  const values = [1, s];
  const slopes = [0, 1];
  for (let q = 1; q < degree; q++) {
    values.push(2 * s * values[q] - values[q - 1]);
    slopes.push(2 * values[q] + 2 * s * slopes[q] - slopes[q - 1]);
  }
  return [
    values.map((value, q) => (q > 0 ? Math.SQRT2 * value : 1)),
    slopes.map((slope) => Math.SQRT2 * stretch * slope),
  ];
}

/** Products of Chebyshev polynomials on the points' bounding box: per point, their values and three derivatives. */
function products(points: readonly Vec3[], degree: number, dimension: number): Float64Array[][] {
  const { low, high } = boundsOf(points.flat());
  const table = monomialTable(degree, dimension);
  const count = monomialCount(degree, dimension);
  return points.map((point) => {
    const [[x, dx], [y, dy], [z, dz]] = point.map((coordinate, axis) => {
      const stretch = 2 / Math.max(THINNEST, high[axis] - low[axis]);
      return chebyshev(stretch * (coordinate - (low[axis] + high[axis]) / 2), degree, stretch);
    });
    return [
      [x, y, z],
      [dx, y, z],
      [x, dy, z],
      [x, y, dz],
    ].map(([a, b, c]) => {
      const row = new Float64Array(count);
      for (let m = 0; m < count; m++) row[m] = a[table[5 * m]] * b[table[5 * m + 1]] * c[table[5 * m + 2]];
      return row;
    });
  });
}

/** The dot product of `direction` with the entries of `row` from `first` on. */
function dotFrom(first: number, direction: Float64Array, row: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < direction.length; k++) sum += direction[k] * row[first + k];
  return sum;
}

/**
 * Gaussian elimination on the matrix with one row per point, in blocks of columns of equal degree. The pivot is the row
 * with the largest norm within the block, and a block ends when that norm is below `tolerance`.
 */
export function leastOrthogonal(
  points: readonly Vec3[],
  degree: number,
  dimension: number,
  tolerance: number,
): Appended[] {
  const table = products(points, degree, dimension);
  const rows = table.map(([values]) => values.slice());
  const found: Appended[] = [];
  for (let current = 0; current <= degree; current++) {
    const first = current > 0 ? monomialCount(current - 1, dimension) : 0;
    const end = monomialCount(current, dimension);
    for (let taken = first; taken < end; taken++) {
      const sizes = rows.map((row) => Math.sqrt(dotFrom(first, row.subarray(first, end), row)));
      const largest = Math.max(...sizes);
      if (largest < tolerance) break;
      const pivot = rows[sizes.indexOf(largest)].slice();
      const direction = pivot.slice(first, end).map((value) => value / largest);
      for (const row of rows) {
        const factor = dotFrom(first, direction, row) / largest;
        for (let m = first; m < row.length; m++) row[m] -= factor * pivot[m];
      }
      found.push({
        values: table.map(([values]) => dotFrom(first, direction, values)),
        gradients: table.map(([, dx, dy, dz]) => [
          dotFrom(first, direction, dx),
          dotFrom(first, direction, dy),
          dotFrom(first, direction, dz),
        ]),
      });
    }
  }
  return found;
}
