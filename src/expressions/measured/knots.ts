// Interpolation along one axis whose knots rise, be it time or a direction in space.

export const INTERPOLATIONS = ["linear", "cubic", "previous"] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

const WIDTHS = { previous: 1, linear: 2, cubic: 4 };

/** How many knots one value depends on. */
export const widthOn = (knots: ArrayLike<number>, method: Interpolation) => Math.min(knots.length, WIDTHS[method]);

/** The last knot that is not beyond `at`; -1 if all are. */
export function knotBefore(knots: ArrayLike<number>, at: number): number {
  let low = -1;
  for (let high = knots.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= at) low = middle;
    else high = middle;
  }
  return low;
}

/** The derivatives of one Lagrange polynomial, from order 0. */
const derivatives = new Float64Array(WIDTHS.cubic);

/**
 * Fills `weights` for the derivative of this order, at `at`, of the polynomial through the `weights.length` knots about it.
 * Returns the first of those knots.
 */
export function weighKnots(weights: Float64Array, knots: ArrayLike<number>, at: number, order = 0): number {
  const width = weights.length;
  const first = Math.max(0, Math.min(knotBefore(knots, at) - ((width - 1) >> 1), knots.length - width));
  for (let j = 0; j < width; j++) {
    derivatives.fill(0)[0] = 1;
    for (let k = 0; k < width; k++) {
      if (k === j) continue;
      // Leibniz's rule, for one more factor (at - x_k) / (x_j - x_k).
      const gap = knots[first + j] - knots[first + k];
      for (let d = width - 1; d >= 0; d--)
        derivatives[d] = (derivatives[d] * (at - knots[first + k]) + (d > 0 ? d * derivatives[d - 1] : 0)) / gap;
    }
    weights[j] = order < width ? derivatives[order] : 0;
  }
  return first;
}
