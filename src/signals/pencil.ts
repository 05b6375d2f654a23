// Fits a sum of exponentials to equally spaced samples, by the matrix pencil (Hua and Sarkar 1990, as in Reynolds 2012).
import { Matrix } from "ml-matrix";
import { StippleError } from "../core/errors.js";
import { converged, eigensystem, leastSquares, singularSystem } from "../linalg/decompositions.js";
import { angle, type Complex, size } from "./complex.js";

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

/** Longer signals get a Hankel matrix that is not square. */
const MOST_ROWS = 200;
export const FEWEST_SAMPLES = 5;

export const sumAt = (terms: readonly Exponential[], time: number) =>
  terms.reduce(
    (sum, own) => sum + own.amplitude * Math.exp(own.growth * time) * Math.cos(own.frequency * time + own.phase),
    0,
  );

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

/** Without a tolerance, the cut is at 1e-7, or above the level at which noise makes the singular values flatten. */
function rankOf(values: readonly number[], tolerance?: number): number {
  const [middle, late] = [0.5, 0.75].map((share) => values[Math.floor(share * values.length)]);
  const cut = tolerance
    ? tolerance * values[0]
    : Math.max(1e-7 * values[0], values.length > 8 && middle < 10 * late ? 4 * middle : 0);
  return values.slice(0, -1).filter((value) => value > cut).length;
}

/** The factors by which the terms change from one sample to the next; of a conjugate pair, one. */
function nodesOf(samples: readonly number[], tolerance?: number): Complex[] {
  const columns = Math.min(MOST_ROWS, (samples.length + 1) >> 1);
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
    .filter((node, k) => imaginaryEigenvalues[k] >= 0 && size(node) > 1e-12);
}

export function fitExponentials(values: ArrayLike<number>, { step = 1, tolerance }: SumOptions = {}): ExponentialSum {
  const samples = Array.from(values);
  checkOptions(step, tolerance);
  if (samples.length < FEWEST_SAMPLES || !samples.every(Number.isFinite))
    throw new StippleError("INVALID_VALUE", "these samples cannot be fitted", {
      remedy: `Give at least ${FEWEST_SAMPLES}, all of them finite.`,
    });
  const nodes = nodesOf(samples, tolerance);
  // Each column is 1 where it is largest: at the last sample, if it grows.
  const peaks = nodes.map((node) => (size(node) > 1 ? samples.length - 1 : 0));
  const rowAt = (k: number) =>
    nodes.flatMap((node, m) =>
      [Math.cos(k * angle(node)), node[1] > 0 ? -Math.sin(k * angle(node)) : 0].map(
        (wave) => wave * size(node) ** (k - peaks[m]),
      ),
    );
  const parts =
    nodes.length > 0
      ? leastSquares(new Matrix(samples.map((_, k) => rowAt(k))), Matrix.columnVector(samples)).to1DArray()
      : [];
  const terms = nodes
    .map((node, m) => ({
      node,
      weight: [parts[2 * m], node[1] > 0 ? parts[2 * m + 1] : 0] as const,
      shrink: size(node) ** -peaks[m],
    }))
    .sort((a, b) => size(b.weight) - size(a.weight))
    .map(({ node, weight, shrink }) => termOf(node, [shrink * weight[0], shrink * weight[1]], step));
  return { terms, error: missOf(terms, samples, step) };
}

/** The real part of weight * node^(t / step). Without an oscillation, the amplitude has the sign. */
export function termOf(node: Complex, weight: Complex, step: number): Exponential {
  const [growth, frequency] = [Math.log(size(node)) / step, angle(node) / step];
  return {
    growth,
    frequency,
    amplitude: node[1] > 0 ? size(weight) : weight[0],
    phase: node[1] > 0 ? angle(weight) : 0,
  };
}
