// Weights that interpolate scattered samples to the origin of a chart. Each sample is given by its two or three coordinates.
import Delaunator from "delaunator";
import { SmallFit } from "../../linalg/small.js";

export type Chart = readonly (readonly number[])[];

/** A barycentric coordinate above minus this is inside its triangle. */
const ON_EDGE = 1e-9;
/** A fit may magnify errors in the samples so many times. Beyond that, one of lower degree is taken. */
const MOST_MAGNIFIED = 8;
/** Of the squared radius of a chart: keeps the weight of a sample at the origin finite. */
const NEAREST = 1e-8;

/** The Delaunay triangle that holds the origin, and how far from the origin its circumcircle reaches. */
export function triangleAbout(chart: Chart): { corners: number[]; weights: number[]; reach: number } | undefined {
  if (chart.length < 3) return undefined;
  const { triangles } = new Delaunator(chart.flat());
  for (let first = 0; first < triangles.length; first += 3) {
    const corners = [triangles[first], triangles[first + 1], triangles[first + 2]];
    const [a, b, c] = corners.map((corner) => chart[corner]);
    const areas = [b[0] * c[1] - b[1] * c[0], c[0] * a[1] - c[1] * a[0], a[0] * b[1] - a[1] * b[0]];
    const area = areas[0] + areas[1] + areas[2];
    if (area === 0 || areas.some((part) => part / area < -ON_EDGE)) continue;
    const [aa, bb, cc] = [a, b, c].map(([x, y]) => x * x + y * y);
    const turned = (axis: number) =>
      (aa * (b[axis] - c[axis]) + bb * (c[axis] - a[axis]) + cc * (a[axis] - b[axis])) / (2 * area);
    const [x, y] = [turned(1), -turned(0)];
    const weights = areas.map((part) => (part / area < ON_EDGE ? 0 : part / area));
    return { corners, weights, reach: Math.hypot(x, y) + Math.hypot(x - a[0], y - a[1]) };
  }
  return undefined;
}

/** The monomials up to a degree, from 1 on. */
function monomials([x, y, z]: readonly number[], degree: number): number[] {
  const row: number[] = [];
  for (let total = 0; total <= degree; total++)
    for (let k = 0; k <= (z === undefined ? 0 : total); k++)
      for (let j = 0; j + k <= total; j++) row.push(x ** (total - j - k) * y ** j * (z ?? 1) ** k);
  return row;
}

/**
 * Interpolating moving least squares (Lancaster and Salkauskas 1981), with the weight 1 / r^4. If the rows of A are the samples'
 * monomials, the weights are W A c, where A^T W A c = (1, 0, 0, ...).
 */
export function fitWeights(chart: Chart, degree: number): number[] {
  const squares = chart.map((point) => point.reduce((sum, value) => sum + value * value, 0));
  const largest = Math.max(...squares) || 1;
  const closeness = squares.map((square) => 1 / (square / largest + NEAREST) ** 2);
  const rows = chart.map((point) =>
    monomials(
      point.map((value) => value / Math.sqrt(largest)),
      degree,
    ),
  );
  const fit = new SmallFit(rows[0].length);
  for (const [k, row] of rows.entries()) fit.add(row, 0, closeness[k]);
  // An observation at the origin, of no weight to speak of, supplies the right side.
  fit.add(
    rows[0].map((_, k) => Number(k === 0)),
    1 / Number.EPSILON,
    Number.EPSILON,
  );
  const solution = fit.solve();
  const weights = rows.map((row, k) => closeness[k] * row.reduce((sum, value, j) => sum + value * solution[j], 0));
  const isSound =
    rows.length >= rows[0].length && weights.reduce((sum, weight) => sum + Math.abs(weight), 0) <= MOST_MAGNIFIED;
  return isSound || degree === 0 ? weights : fitWeights(chart, degree - 1);
}
