// Shortens a sum of decaying exponentials to nearly the fewest terms, on the half line (Reynolds 2012, algorithm 5.1).
import { Matrix } from "ml-matrix";
import { StippleError } from "../core/errors.js";
import { converged, eigensystem, leastSquares } from "../linalg/decompositions.js";
import {
  add,
  angle,
  type Complex,
  conjugate,
  divide,
  fromParts,
  inverse,
  multiply,
  ONE,
  polar,
  realForm,
  size,
  subtract,
  sum,
} from "./complex.js";
import {
  checkOptions,
  type Exponential,
  type ExponentialSum,
  missOf,
  type SumOptions,
  sumAt,
  termOf,
} from "./pencil.js";

/** Bounds Aberth's iteration, where rounding keeps clustered zeros from settling. */
const MOST_ROUNDS = 500;
/** That iteration ends when no zero moves by more than this share of itself, which is near rounding. */
const ZERO_TOLERANCE = 1e-14;
/**
 * A ratio is real if its imaginary part is below this share of its distance from the unit circle: it decays before it
 * turns.
 */
const REAL_TOLERANCE = 1e-5;
/** The error is measured until the slowest term has decayed by this power of e. */
const DECAY_SPAN = 30;

/** The error is measured over this many samples at most. */
const MOST_SAMPLES = 20_000;

/** The sum over k of (a conj(b))^k. */
const kernel = (a: Complex, b: Complex) => inverse(subtract(ONE, multiply(a, conjugate(b))));

/** The terms as weight * ratio^k at sample k, with each oscillation as a conjugate pair. Equal ratios are merged. */
function complexTerms(terms: readonly Exponential[], step: number): { ratios: Complex[]; weights: Complex[] } {
  const merged = new Map<string, [Complex, Complex]>();
  for (const { growth, frequency, amplitude, phase } of terms) {
    for (const sign of [1, -1]) {
      const ratio = polar(Math.exp(growth * step), sign * frequency * step);
      merged.set(ratio.join(), [
        ratio,
        add(merged.get(ratio.join())?.[1] ?? [0, 0], polar(amplitude / 2, sign * phase)),
      ]);
    }
  }
  const kept = [...merged.values()].filter(([, weight]) => size(weight) > 0);
  return { ratios: kept.map(([ratio]) => ratio), weights: kept.map(([, weight]) => weight) };
}

/** The zeros of the sum of residue / (z - pole), by Aberth's iteration on its numerator. */
function zerosOf(poles: readonly Complex[], residues: readonly Complex[]): Complex[] {
  const zeros = poles.slice(1).map((pole, k) => add(pole, polar(0.3 * (1 - size(pole)), 1 + k)));
  for (let round = 0, largest = 1; round < MOST_ROUNDS && largest > ZERO_TOLERANCE; round++) {
    largest = 0;
    for (const [k, zero] of zeros.entries()) {
      const near = poles.map((pole) => inverse(subtract(zero, pole)));
      const parts = near.map((reciprocal, m) => multiply(residues[m], reciprocal));
      const slope = subtract(sum(near), divide(sum(parts.map((part, m) => multiply(part, near[m]))), sum(parts)));
      const move = inverse(
        subtract(slope, sum(zeros.flatMap((other, j) => (j === k ? [] : [inverse(subtract(zero, other))])))),
      );
      if (!Number.isFinite(size(move))) continue;
      zeros[k] = subtract(zero, move);
      largest = Math.max(largest, size(move) / size(zero));
    }
  }
  return zeros;
}

/**
 * The ratios of the shorter sum. They are the zeros, within the unit disk, of the singular function whose singular
 * value is the first below the tolerance. Its coefficients are the roots of the weights times the singular vector; the
 * thesis misprints the weights themselves there.
 */
function fewerRatios(
  ratios: readonly Complex[],
  weights: readonly Complex[],
  tolerance: number,
): Complex[] | undefined {
  const roots = weights.map((weight) => polar(Math.sqrt(size(weight)), angle(weight) / 2));
  const rows = ratios.map((row, k) =>
    ratios.map((ratio, m) => multiply(multiply(conjugate(roots[k]), kernel(ratio, row)), roots[m])),
  );
  // A v = s conj(v), whose values come in pairs s and -s.
  const { realEigenvalues: values, eigenvectorMatrix } = converged(eigensystem(realForm(rows, { isConjugated: true })));
  const order = [...values.keys()].sort((a, b) => values[b] - values[a]).slice(0, ratios.length);
  const chosen = order.find((k) => values[k] < tolerance * values[order[0]]);
  if (chosen === undefined) return undefined;
  const residues = fromParts(eigenvectorMatrix.getColumn(chosen)).map((entry, m) =>
    conjugate(multiply(roots[m], entry)),
  );
  return zerosOf(ratios.map(conjugate), residues)
    .map(inverse)
    .filter((ratio) => size(ratio) < 1);
}

/** A shorter sum that agrees with `terms` at the times 0, step, 2 step, ... to about the tolerance. */
export function reduceExponentials(
  terms: readonly Exponential[],
  { step = 1, tolerance = 1e-6 }: SumOptions = {},
): ExponentialSum {
  checkOptions(step, tolerance);
  if (!terms.every((term) => term.growth < 0 && Number.isFinite(term.growth + sumAt([term], 0) + term.frequency)))
    throw new StippleError("INVALID_VALUE", "only terms that decay can be reduced", {
      remedy: "Keep the others apart.",
    });
  const old = complexTerms(terms, step);
  const ratios = old.ratios.length > 1 ? fewerRatios(old.ratios, old.weights, tolerance) : undefined;
  if (!ratios?.length) return { terms: [...terms], error: 0 };
  // The new weights solve the normal equations of the fit over all samples, whose sums are geometric series.
  const right = ratios.map((row) => sum(old.ratios.map((ratio, m) => multiply(kernel(ratio, row), old.weights[m]))));
  const matrix = realForm(ratios.map((row) => ratios.map((ratio) => kernel(ratio, row))));
  const weights = fromParts(
    leastSquares(matrix, Matrix.columnVector([0, 1].flatMap((part) => right.map((entry) => entry[part])))).to1DArray(),
  );
  const found = ratios
    .flatMap((ratio, m) => {
      const isReal = Math.abs(ratio[1]) < REAL_TOLERANCE * (1 - size(ratio));
      if (isReal) return termOf([ratio[0], 0], weights[m], step);
      return ratio[1] > 0 ? termOf(ratio, add(weights[m], weights[m]), step) : [];
    })
    .sort((a, b) => Math.abs(b.amplitude) - Math.abs(a.amplitude));
  const slowest = terms.reduce((least, { growth }) => Math.min(least, -growth * step), Infinity);
  const samples = Array.from({ length: Math.min(MOST_SAMPLES, Math.ceil(DECAY_SPAN / slowest)) }, (_, k) =>
    sumAt(terms, k * step),
  );
  return { terms: found, error: missOf(found, samples, step) };
}
