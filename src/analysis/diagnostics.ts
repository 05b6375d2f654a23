import { SOLO } from "../core/ranks.js";
import type { Halo } from "../linalg/halo.js";

export interface ErrorNorms {
  l1: number;
  l2: number;
  max: number;
}

export interface FieldDiagnostics {
  min: number;
  max: number;
  integral: number;
  /** Present where the exact solution is known. */
  error?: ErrorNorms;
}

/** Errors relative to the same norm of `exact`, weighted by area. Where `exact` is zero throughout, they are absolute. */
export function errorNorms(values: Float64Array, exact: Float64Array, weights: Float64Array, ranks = SOLO): ErrorNorms {
  const normsOf = (valueAt: (node: number) => number) => {
    let [l1, squares, max] = [0, 0, 0];
    for (let node = 0; node < weights.length; node++) {
      const [size, weight] = [Math.abs(valueAt(node)), Math.abs(weights[node])];
      l1 += weight * size;
      squares += weight * size * size;
      max = Math.max(max, size);
    }
    return { l1: ranks.sum(l1), l2: Math.sqrt(ranks.sum(squares)), max: ranks.max(max) };
  };
  const error = normsOf((node) => values[node] - exact[node]);
  const scale = normsOf((node) => exact[node]);
  return scale.max === 0 ? error : { l1: error.l1 / scale.l1, l2: error.l2 / scale.l2, max: error.max / scale.max };
}

/** Of a field that is NaN where it is not known yet, as a first time is. Those nodes are left out. */
export function diagnoseKnown(halo: Halo, values: Float64Array, weights: Float64Array): FieldDiagnostics {
  const filled = (filler: number) => values.map((value) => (Number.isNaN(value) ? filler : value));
  const [min, max] = [halo.rangeOf(filled(Infinity)).min, halo.rangeOf(filled(-Infinity)).max];
  return {
    ...diagnose(halo, filled(0), weights),
    ...(min <= max ? { min, max } : { min: Number.NaN, max: Number.NaN }),
  };
}

export function diagnose(
  halo: Halo,
  all: Float64Array,
  allWeights: Float64Array,
  exact?: Float64Array,
): FieldDiagnostics {
  const [values, weights] = [halo.owned(all), halo.owned(allWeights)];
  let integral = 0;
  for (let node = 0; node < weights.length; node++) integral += weights[node] * values[node];
  return {
    ...halo.rangeOf(all),
    integral: halo.ranks.sum(integral),
    ...(exact && { error: errorNorms(values, halo.owned(exact), weights, halo.ranks) }),
  };
}
