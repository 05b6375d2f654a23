// The trapezoidal rule with corrections near limits that may fall between the samples (Fornberg and Lawrence 2023).
import { Matrix, QrDecomposition, solve } from "ml-matrix";
import { gaussLegendre } from "../core/gauss.js";
import { valueWeights } from "../core/lagrange.js";
import { leastCost } from "../linalg/quadratic-program.js";

/** Intervals that differ by less than this share count as equal, since stored times carry rounding. */
const EVEN_TOLERANCE = 1e-7;
/** A time within this share of the window from a limit counts as lying on it. */
const LIMIT_TOLERANCE = 1e-9;

/**
 * The paper's two rules, of the orders 10 and 6: how many conditions each meets, and how many samples it corrects at an
 * end.
 */
export const PRESETS = [
  { conditions: 9, samples: 21 },
  { conditions: 5, samples: 9 },
];
type Preset = (typeof PRESETS)[number];

/** Exact to degree 11, and so for every polynomial that is integrated here. */
const RULE = gaussLegendre(6);

function binomial(s: number, j: number): number {
  return j === 0 ? 1 : (binomial(s, j - 1) * (s - j + 1)) / j;
}

function integralOf(f: (s: number) => number, from: number, to: number): number {
  return (to - from) * RULE.points.reduce((sum, point, k) => sum + RULE.weights[k] * f(from + point * (to - from)), 0);
}

/**
 * What to add to the weight 1 of the samples 0, 1, ..., for a limit at `offset`, from -1 to 0. Of the corrections d
 * that give the order and leave no weight negative, it is the one with the least sum of (k + 1)^8 d_k^2.
 */
export function endCorrections(offset: number, { conditions, samples }: Preset): number[] {
  const scales = Array.from({ length: samples }, (_, k) => (k + 1) ** -4);
  // The order conditions are: the sum over k of C(k, j) d_k is wanted[j].
  const wanted = Array.from(
    { length: conditions },
    (_, j) => integralOf((s) => binomial(s, j), offset, 0) - integralOf((s) => binomial(s, j + 1), 0, 1),
  );
  const columns = new Matrix(scales.map((scale, k) => wanted.map((_, j) => scale * binomial(k, j))));
  // With d = scale * y, the conditions are R^T Q^T y = wanted; the optimiser gets them in their orthonormal form.
  const { orthogonalMatrix: q, upperTriangularMatrix: r } = new QrDecomposition(columns);
  const along = (right: number[]) => solve(r.transpose(), Matrix.columnVector(right));
  const solution = leastCost(
    scales.map(() => 1),
    [...q.transpose().to2DArray(), ...Matrix.eye(samples).to2DArray()],
    [...along(wanted).to1DArray(), ...scales.map((scale) => -1 / scale)],
    conditions,
  );
  if (!solution) throw new Error(`no positive weights meet ${conditions} conditions on ${samples} samples`);
  const y = Matrix.columnVector(solution);
  // One step of refinement makes the conditions hold to rounding, whatever the optimiser's tolerance.
  y.add(q.mmul(along(Matrix.columnVector(wanted).sub(columns.transpose().mmul(y)).to1DArray())));
  return scales.map((scale, k) => scale * y.get(k, 0));
}

/** One weight per time, for equally spaced times within the limits; neither limit may be more than a step from them. */
export function endCorrectedWeights(times: readonly number[], from: number, to: number, preset: Preset): number[] {
  const last = times.length - 1;
  const step = (times[last] - times[0]) / last;
  const [left, right] = [from - times[0], times[last] - to].map((gap) => endCorrections(gap / step, preset));
  return times.map((_, k) => step * (1 + (left[k] ?? 0) + (right[last - k] ?? 0)));
}

/** Unevenly spaced times are integrated interval by interval, with the polynomial through this many of the nearest. */
const NEAREST = 6;

function piecewiseWeights(times: readonly number[], from: number, to: number): number[] {
  const weights = times.map(() => 0);
  for (let k = 0; k + 1 < times.length; k++) {
    const start = Math.max(from, times[k]);
    const end = Math.min(to, times[k + 1]);
    const first = Math.max(0, Math.min(k + 1 - NEAREST / 2, times.length - NEAREST));
    const near = times.slice(first, first + NEAREST);
    for (const j of start < end ? near.keys() : [])
      weights[first + j] += integralOf((time) => valueWeights(near, time)[j], start, end);
  }
  return weights;
}

/** How many of the times, from the first on, are equally spaced. */
export function evenRun(times: readonly number[]): number {
  const step = times[1] - times[0];
  const odd = times.findIndex((time, k) => k > 1 && Math.abs(time - times[k - 1] - step) > EVEN_TOLERANCE * step);
  return odd < 0 ? times.length : odd;
}

/**
 * The weights of rising times for an integral between limits among them. The end-corrected rule uses no time outside
 * the limits, so the integrand may jump there. It needs enough equally spaced times.
 */
export function weightsInTime(
  times: readonly number[],
  from: number,
  to: number,
): { weights: number[]; isEndCorrected: boolean } {
  const slack = LIMIT_TOLERANCE * (to - from);
  const first = times.findIndex((time) => time >= from - slack);
  const within = times.slice(first).filter((time) => time <= to + slack);
  // A run whose length is no multiple of its interval ends with a shorter one.
  const even = within.slice(0, evenRun(within));
  const reach = even[1] - even[0] + slack;
  const preset = PRESETS.find(({ samples }) => even.length >= 2 * samples);
  if (!preset || even[0] - from > reach || to - even[even.length - 1] > reach)
    return { weights: piecewiseWeights(times, from, to), isEndCorrected: false };
  const evenWeights = endCorrectedWeights(even, from, to, preset);
  return { weights: times.map((_, k) => evenWeights[k - first] ?? 0), isEndCorrected: true };
}
