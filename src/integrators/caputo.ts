// The fractional backward quadrature formula (Lawrence 2024) for the Caputo derivative of order a of z = u - u(0).
//
// Its steps are equal in r = 0, 1, 2, ..., at the times t = eta(r). The derivative at step n is a / Gamma(1 - a) times
// a trapezoidal sum over k, corrected at both ends, of
//
//     -kappa_k z_k (n - k)^(-1 - a),    where kappa_k = eta'(k) ((n - k) / (t_n - t_k))^(1 + a).
import { Matrix, solve } from "ml-matrix";
import { slopeWeights } from "../core/lagrange.js";
import { gamma, zeta } from "../core/special.js";

/** The samples beyond the first that are corrected at each end. More would make diffusion unstable. */
export const CORRECTED = 5;
/** The latest levels, which nearly cancel against the corrections, are summed as they are. */
export const RECENT = 8;
/** Earlier levels are summed through this many exponentials. With RATE_STEP, their rates span 19 decades. */
export const EXPONENTIALS = 128;
/**
 * The step in the logarithm of the rates. A smaller one is more accurate, and needs more exponentials for that span.
 */
const RATE_STEP = 0.35;
/** Solutions start like t^a, and a start like r^6 leaves the formula its order. */
const GRADING = 6;

/** The map t = eta(r). Its steps grow like r^5 until about r = `knee`, and then tend to `dt`. */
export class TimeMap {
  constructor(
    private readonly dt: number,
    private readonly knee: number,
  ) {}

  at(r: number): number {
    return this.dt * r * (r / Math.hypot(r, this.knee)) ** (GRADING - 1);
  }

  /** The derivative eta'(r). */
  slope(r: number): number {
    return (this.at(r) / r) * (GRADING - ((GRADING - 1) * r * r) / (r * r + this.knee ** 2));
  }

  /** The r of a time, by bisection between two that enclose it. */
  find(time: number, low: number, high: number): number {
    const middle = (low + high) / 2;
    if (middle === low || middle === high) return middle;
    return this.at(middle) < time ? this.find(time, middle, high) : this.find(time, low, middle);
  }
}

/** The weights w_j for which the sum of w_j j^l is moment(l). */
function endWeights(moment: (power: number) => number): number[] {
  const powers = Array.from({ length: CORRECTED + 1 }, (_, power) => power);
  return solve(
    new Matrix(powers.map((power) => powers.map((j) => j ** power))),
    Matrix.columnVector(powers.map(moment)),
  ).to1DArray();
}

/** The derivative at step n is a weighted sum of z, apart from the levels that the exponentials hold. */
export interface Weights {
  /** Entry k is the weight of z at step n - k. */
  recent: number[];
  /** Entry k is the correction to the weight of z at step k + 1. */
  first: number[];
}

/** The formula for one order a. `base` and `end` are its corrections at t = 0 and at the current time. */
export class Caputo {
  private readonly base = endWeights((power) => zeta(-power));
  private readonly end: number[];
  private readonly factor: number;

  /** The order 1 stands for the plain derivative, and gets backward differences. */
  constructor(readonly order: number) {
    this.end = order < 1 ? endWeights((power) => zeta(1 + order - power)) : slopeWeights([0, -1, -2, -3, -4, -5]);
    this.factor = order < 1 ? order / gamma(1 - order) : 1;
  }

  weights(n: number, map: TimeMap): Weights {
    const { order, end, base, factor } = this;
    // The first steps are so short that z is still a multiple of t^a.
    if (n <= CORRECTED) return { recent: [gamma(1 + order) / map.at(n) ** order], first: [] };
    if (order === 1) return { recent: end.map((weight) => weight / map.slope(n)), first: [] };
    const kernel = (k: number) => (factor * map.slope(k)) / (map.at(n) - map.at(k)) ** (1 + order);
    return {
      recent: Array.from({ length: Math.min(n, RECENT + 1) }, (_, back) =>
        back === 0
          ? (factor * end[0]) / map.slope(n) ** order
          : kernel(n - back) * ((end[back] ?? 0) * back ** (1 + order) - 1),
      ),
      first: base.slice(1).map((weight, k) => weight * kernel(k + 1)),
    };
  }

  /**
   * The rates and weights of the exponentials whose sum is -a s^(-1 - a) / Gamma(1 - a), to 1e-10 for s from 1e-12 to a
   * thousand times `duration`: the trapezoidal rule for s^-p = integral of exp(p x - s e^x) dx / Gamma(p).
   */
  exponentials(duration: number): { rate: number; weight: number }[] {
    const power = 1 + this.order;
    return Array.from({ length: EXPONENTIALS }, (_, k) => {
      const rate = (1e-6 / duration) * Math.exp(k * RATE_STEP);
      // The slowest stands for all that would be slower.
      const share = k === 0 ? 1 / (1 - Math.exp(-power * RATE_STEP)) : 1;
      return { rate, weight: (-this.factor * share * RATE_STEP * rate ** power) / gamma(power) };
    });
  }
}
