import { SmallFit, symmetricEigen } from "../../linalg/small.js";
import { dot, minus, norm, plus, tangentsOf, times, unit, type Vec3 } from "../vec3.js";

/** The direction in which the centre and its nearest `count` neighbours spread least. */
function flattestDirection(offsets: readonly Vec3[], count: number): Vec3 {
  const points: Vec3[] = [[0, 0, 0], ...offsets.slice(0, count)];
  const mean = times(
    points.reduce((sum, point) => plus(sum, point)),
    1 / points.length,
  );
  const covariance: number[] = Array(9).fill(0);
  for (const point of points) {
    const d = minus(point, mean);
    for (let k = 0; k < 9; k++) covariance[k] += d[(k / 3) | 0] * d[k % 3];
  }
  const [least, middle, most] = symmetricEigen(covariance);
  // Along a scan line the nearest points say nothing about the plane.
  const isLine = middle.value < 0.05 * most.value && count < offsets.length;
  return isLine ? flattestDirection(offsets, offsets.length) : least.vector;
}

/** Two sheets are told apart when each is this many times smoother than they are far apart. */
const CLEAR_GAP = 12;
const FEWEST_ON_SHEET = 6;
/** How many terms each kind of polynomial has. */
const [CONSTANT, QUADRATIC, CUBIC] = [1, 6, 10];

/** A point over the tangent plane: its height, and the terms of a cubic there. Lengths are in units of the whole patch. */
interface Sample {
  terms: number[];
  height: number;
}

const evaluated = (terms: readonly number[], coefficients: readonly number[]) =>
  terms.reduce((sum, term, k) => sum + term * coefficients[k], 0);

/** The residuals of a fit of the heights. With `sides`, the points of side 1 may lie higher or lower by a gap. */
function fitHeights(samples: readonly Sample[], termCount: number, sides?: readonly number[]) {
  const rows = samples.map(({ terms }, k) => [...terms.slice(0, termCount), sides?.[k] ?? 0]);
  const fit = new SmallFit(termCount + 1);
  for (const [k, row] of rows.entries()) fit.add(row, samples[k].height);
  const coefficients = fit.solve();
  const residuals = rows.map((row, k) => samples[k].height - evaluated(row, coefficients));
  return { coefficients, residuals, gap: coefficients[termCount] };
}

/**
 * If the samples lie on two parallel sheets, the side of each and the fit. The first guess is the sign of what one
 * surface leaves over; then fitting two and reassigning the points alternate.
 */
function twoSheets(samples: readonly Sample[], firstTerms: number) {
  let sides = fitHeights(samples, firstTerms).residuals.map((residual) => Number(residual > 0));
  for (let round = 0; round < 6; round++) {
    const fit = fitHeights(samples, round < 2 ? QUADRATIC : CUBIC, sides);
    const scatter = Math.hypot(...fit.residuals) / Math.sqrt(samples.length - CUBIC);
    const upper = sides.filter(Boolean).length;
    const isClear = Math.abs(fit.gap) > Math.max(CLEAR_GAP * scatter, 1e-5);
    if (isClear) return Math.min(upper, samples.length - upper) >= FEWEST_ON_SHEET ? { sides, ...fit } : undefined;
    const next = sides.map((side, k) => (fit.residuals[k] / fit.gap + side > 0.5 ? 1 : 0));
    if (round >= 2 && next.every((side, k) => side === sides[k])) break;
    sides = next;
  }
  return undefined;
}

/**
 * The normal at the centre, and which of its neighbours, given as offsets with the nearest first, lie on its sheet.
 * Another sheet, even one far closer than the points are to each other, is recognised by the step in the heights. The
 * signs of given normals are not used: files get them wrong too often.
 */
export function fitSheet(offsets: readonly Vec3[], known?: Vec3): { normal: Vec3; members: number[] } {
  const all = offsets.map((_, k) => k);
  const up = known ?? flattestDirection(offsets, offsets.length);
  const [east, north] = tangentsOf(up);
  const reach = norm(offsets[offsets.length - 1]);
  const samples = [[0, 0, 0] as Vec3, ...offsets].map((to) => {
    const [x, y, height] = [east, north, up].map((axis) => dot(to, axis) / reach);
    return { terms: [1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y], height };
  });
  const split =
    samples.length > 2 * CUBIC ? (twoSheets(samples, QUADRATIC) ?? twoSheets(samples, CONSTANT)) : undefined;
  if (!split) return { normal: known ?? flattestDirection(offsets, 10), members: all };
  const [, alongEast, alongNorth] = split.coefficients;
  const normal = known ?? unit(plus(plus(up, east, -alongEast), north, -alongNorth));
  return { normal, members: all.filter((k) => split.sides[k + 1] === split.sides[0]) };
}
