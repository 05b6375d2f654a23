// Conservation laws, du/dt + div(flux) = source.
import type { Calculus } from "./calculus.js";
import { partial } from "./chain-rule.js";
import {
  AXES,
  add,
  apply,
  constant,
  discrete,
  FIELDS,
  length,
  multiply,
  OPERATORS,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
  ZERO,
} from "./scalar.js";
import { splitSum } from "./traverse.js";
import type { Vector } from "./values/tensors.js";

/** A derivative that the operator takes of an expression's values at the nodes. It is never expanded, and is no transport. */
function ofNodalValues(expression: Scalar, axis: number): Scalar {
  const node = discrete(AXES[axis], expression);
  return node.op === "derivative" ? { ...node, isFlux: true } : node;
}

export const nodalDivergence = (vector: Triple): Scalar => sum(vector.map(ofNodalValues));

/** The chain rule would give shocks the wrong speed, so the flux itself is differentiated. Its terms with derivatives are diffusion. */
export function fluxDivergence({ rest, gradients }: Vector, calculus: Calculus, isByCalculus: boolean): Scalar {
  const along = (part: Scalar, axis: number): Scalar => {
    if (!(part.varies & FIELDS) || axis >= calculus.space.axes) return calculus.along(axis, part);
    const [diffusive, others] = splitSum(part, ({ varies }) => (varies & OPERATORS) !== 0);
    return add(ofNodalValues(others, axis), calculus.along(axis, diffusive));
  };
  return sum([
    ...(isByCalculus ? [calculus.divergence(rest)] : [...rest.map(along), calculus.spreading(rest[0])]),
    ...gradients.map(({ coefficient, potential }) => calculus.diffusion(coefficient, potential)),
  ]);
}

/** A field's flux, without its diffusion. */
export interface Flux {
  field: number;
  components: Triple;
}

/** For each axis, the matrix d(flux of field i) / d(field j). */
export function fluxJacobians(fluxes: readonly Flux[]): Scalar[][][] {
  const byField = fluxes.map(({ field }) => partial((node) => node.op === "field" && node.index === field));
  return [0, 1, 2].map((axis) => fluxes.map(({ components }) => byField.map((slopeOf) => slopeOf(components[axis]))));
}

export const makesShocks = (fluxes: readonly Flux[]) =>
  fluxJacobians(fluxes)
    .flat(2)
    .some(({ varies }) => varies & FIELDS);

/**
 * A bound on the wave speeds in any direction. Those of m fields lie within sqrt(m - 1) standard deviations of their mean
 * (Wolkowicz and Styan 1980), and both follow from traces. It is exact for one or two fields; for Euler's equations in the
 * plane it is |v| + 1.22 c.
 */
export function speedBound(fluxes: readonly Flux[], axes: number): Scalar {
  const [jacobians, count] = [fluxJacobians(fluxes).slice(0, axes), fluxes.length];
  const average = (terms: Scalar[]) => multiply(constant(1 / count), sum(terms));
  const means = jacobians.map((matrix) => average(matrix.map((row, i) => row[i])));
  const covariance = (a: number, b: number) =>
    apply(
      "abs",
      subtract(
        average(jacobians[a].flatMap((row, i) => row.map((entry, j) => multiply(entry, jacobians[b][j][i])))),
        multiply(means[a], means[b]),
      ),
    );
  const variance = means
    .map((_, a) => sum(means.map((_, b) => covariance(Math.min(a, b), Math.max(a, b)))))
    .reduce((a, b) => apply("max", a, b));
  return add(length(triple((axis) => means[axis] ?? ZERO)), apply("sqrt", multiply(constant(count - 1), variance)));
}
