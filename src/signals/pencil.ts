// Fits a sum of exponentials to equally spaced samples, by the matrix pencil (Hua and Sarkar 1990, as in Reynolds
// 2012). Sample k is modelled as the sum of weight * ratio^k, with complex weights and ratios.
import { Matrix } from "ml-matrix";
import { StippleError } from "../core/errors.js";
import { converged, eigensystem, leastSquares, singularSystem } from "../linalg/decompositions.js";
import { angle, type Complex, size } from "./complex.js";

/** Without a tolerance, singular values below this share of the largest are dropped. */
const DEFAULT_CUT = 1e-7;
/** A term that shrinks by this from one sample to the next is seen at one sample only, and has no rate. */
const SMALLEST_RATIO = 1e-12;

/** amplitude * exp(growth * t) * cos(frequency * t + phase), with t = 0 at the first sample. */
export interface Exponential {
  growth: number;
  frequency: number;
  amplitude: number;
  phase: number;
}

export interface ExponentialSum {
  /** The largest over the samples comes first. */
  terms: Exponential[];
  /** The largest miss at a sample, over the largest sample. */
  error: number;
}

export interface SumOptions {
  /** The time between samples; by default 1. */
  step?: number;
  /** Singular values below this share of the largest are dropped. */
  tolerance?: number;
}

/** Of the Hankel matrix. It bounds the cost of the SVD, and so the number of terms; longer signals only add rows. */
const MOST_COLUMNS = 200;
/** One oscillation has four parameters, and the pencil needs one sample more. */
export const FEWEST_SAMPLES = 5;

export const sumAt = (terms: readonly Exponential[], time: number) =>
  terms.reduce(
    (sum, term) => sum + term.amplitude * Math.exp(term.growth * time) * Math.cos(term.frequency * time + term.phase),
    0,
  );

/** The largest error of the sum at a sample, over the largest sample. */
export function missOf(terms: readonly Exponential[], samples: readonly number[], step: number): number {
  const largest = (values: readonly number[]) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(samples.map((sample, k) => sample - sumAt(terms, k * step))) / (largest(samples) || 1);
}

export function checkOptions(step: number, tolerance = 0.5): void {
  if (!(step > 0 && step < Infinity && tolerance > 0 && tolerance < 1))
    throw new StippleError("INVALID_VALUE", "the step or the tolerance is out of range", {
      remedy: "Give a step above 0, and a tolerance between 0 and 1.",
    });
}

/**
 * The number of singular values to keep. Noise makes them level off: if the one three quarters down the list is within
 * a factor of 10 of the middle one, the default cut is raised to four times the middle one.
 */
function rankOf(values: readonly number[], tolerance?: number): number {
  const [middle, late] = [0.5, 0.75].map((share) => values[Math.floor(share * values.length)]);
  const cut = tolerance
    ? tolerance * values[0]
    : Math.max(DEFAULT_CUT * values[0], values.length > 8 && middle < 10 * late ? 4 * middle : 0);
  return values.slice(0, -1).filter((value) => value > cut).length;
}

/** The factors by which the terms change from one sample to the next; of a conjugate pair, one. */
function ratiosOf(samples: readonly number[], tolerance?: number): Complex[] {
  const columns = Math.min(MOST_COLUMNS, (samples.length + 1) >> 1);
  const hankel = new Matrix(
    Array.from({ length: samples.length - columns + 1 }, (_, row) => samples.slice(row, row + columns)),
  );
  const { diagonal, leftSingularVectors: left } = converged(
    singularSystem(hankel, {
      computeRightSingularVectors: false,
    }),
  );
  const rank = rankOf(diagonal, tolerance);
  if (rank === 0) return [];
  const [before, after] = [0, 1].map((first) => left.subMatrix(first, left.rows - 2 + first, 0, rank - 1));
  const { realEigenvalues, imaginaryEigenvalues } = converged(eigensystem(leastSquares(before, after)));
  return realEigenvalues
    .map((real, k): Complex => [real, Math.abs(imaginaryEigenvalues[k])])
    .filter((ratio, k) => imaginaryEigenvalues[k] >= 0 && size(ratio) > SMALLEST_RATIO);
}

/** Finds the growth rates, frequencies, amplitudes and phases in a series of equally spaced samples. */
export function fitExponentials(values: ArrayLike<number>, { step = 1, tolerance }: SumOptions = {}): ExponentialSum {
  const samples = Array.from(values);
  checkOptions(step, tolerance);
  if (samples.length < FEWEST_SAMPLES || !samples.every(Number.isFinite))
    throw new StippleError("INVALID_VALUE", "these samples cannot be fitted", {
      remedy: `Give at least ${FEWEST_SAMPLES}, all of them finite.`,
    });
  const ratios = ratiosOf(samples, tolerance);
  // Each column is 1 where it is largest: at the last sample, if it grows.
  const peaks = ratios.map((ratio) => (size(ratio) > 1 ? samples.length - 1 : 0));
  const rowAt = (k: number) =>
    ratios.flatMap((ratio, m) =>
      [Math.cos(k * angle(ratio)), ratio[1] > 0 ? -Math.sin(k * angle(ratio)) : 0].map(
        (wave) => wave * size(ratio) ** (k - peaks[m]),
      ),
    );
  const parts =
    ratios.length > 0
      ? leastSquares(new Matrix(samples.map((_, k) => rowAt(k))), Matrix.columnVector(samples)).to1DArray()
      : [];
  const terms = ratios
    .map((ratio, m) => ({
      ratio,
      weight: [parts[2 * m], ratio[1] > 0 ? parts[2 * m + 1] : 0] as const,
      shrink: size(ratio) ** -peaks[m],
    }))
    .sort((a, b) => size(b.weight) - size(a.weight))
    .map(({ ratio, weight, shrink }) => termOf(ratio, [shrink * weight[0], shrink * weight[1]], step));
  return { terms, error: missOf(terms, samples, step) };
}

/** The real part of weight * ratio^(t / step). Without an oscillation, the amplitude has the sign. */
export function termOf(ratio: Complex, weight: Complex, step: number): Exponential {
  const growth = Math.log(size(ratio)) / step;
  const frequency = angle(ratio) / step;
  return {
    growth,
    frequency,
    amplitude: ratio[1] > 0 ? size(weight) : weight[0],
    phase: ratio[1] > 0 ? angle(weight) : 0,
  };
}
