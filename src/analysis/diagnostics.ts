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

/** Errors relative to the same norm of `size`, weighted by area. Where that is zero throughout, they are absolute. */
export function errorNorms(
  values: Float64Array,
  exact: Float64Array,
  weights: Float64Array,
  ranks = SOLO,
  size = exact,
): ErrorNorms {
  const normsOf = (valueAt: (node: number) => number) => {
    let [l1, squares, max] = [0, 0, 0];
    for (let node = 0; node < weights.length; node++) {
      const [value, weight] = [Math.abs(valueAt(node)), Math.abs(weights[node])];
      l1 += weight * value;
      squares += weight * value * value;
      max = Math.max(max, value);
    }
    return { l1: ranks.sum(l1), l2: Math.sqrt(ranks.sum(squares)), max: ranks.max(max) };
  };
  const error = normsOf((node) => values[node] - exact[node]);
  const scale = normsOf((node) => size[node]);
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

/** If the field is a component of a vector or of a complex number, `whole` has the exact values of all, which then measure it. */
export function diagnose(
  halo: Halo,
  all: Float64Array,
  allWeights: Float64Array,
  exact?: Float64Array,
  whole?: readonly Float64Array[],
): FieldDiagnostics {
  const size = exact && whole ? exact.map((_, node) => Math.hypot(...whole.map((part) => part[node]))) : exact;
  const [values, weights] = [halo.owned(all), halo.owned(allWeights)];
  let integral = 0;
  for (let node = 0; node < weights.length; node++) integral += weights[node] * values[node];
  return {
    ...halo.rangeOf(all),
    integral: halo.ranks.sum(integral),
    ...(exact && size && { error: errorNorms(values, halo.owned(exact), weights, halo.ranks, halo.owned(size)) }),
  };
}
