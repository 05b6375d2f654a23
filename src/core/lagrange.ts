// Weights of Lagrange interpolation and differentiation in one variable.

/** The weights that give, from values at `times`, the value of their interpolating polynomial at `at`. */
export function valueWeights(times: readonly number[], at: number): number[] {
  return times.map((timeJ, j) =>
    times.reduce((product, time, k) => (k === j ? product : (product * (at - time)) / (timeJ - time)), 1),
  );
}

/** The weights that give its slope at times[0]. */
export function slopeWeights([at, ...others]: readonly number[]): number[] {
  const weights = valueWeights(others, at).map((weight, j) => weight / (others[j] - at));
  return [-weights.reduce((sum, weight) => sum + weight), ...weights];
}
