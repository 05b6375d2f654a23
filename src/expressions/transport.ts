import { partial } from "./chain-rule.js";
import {
  AXES,
  add,
  apply,
  FIELDS,
  isConstant,
  length,
  multiply,
  reachable,
  type Scalar,
  sum,
  triple,
  ZERO,
} from "./scalar.js";

/**
 * The velocity w that carries field `carried` in an equation: linearised, the equation has the term -w . grad(field).
 * Each first derivative D_j(g) in it contributes -(d equation / d D_j(g)) (d g / d field) to w_j; the sign is dropped.
 */
export function velocity(equation: Scalar, carried: number) {
  const byField = partial((node) => node.op === "field" && node.index === carried);
  const derivatives = reachable([equation]).filter(
    (node) => node.op === "derivative" && !node.isDiffusive && !node.isFlux && node.varies & FIELDS,
  );
  const contribution = (derivative: Scalar) =>
    multiply(partial((node) => node === derivative)(equation), byField(derivative.args[0]));
  return triple((axis) =>
    sum(derivatives.filter((node) => node.op === "derivative" && node.derivative === AXES[axis]).map(contribution)),
  );
}

/**
 * For each field, how fast it is carried; zero if it is not. Where u is driven by the gradient of v and v by that
 * of u, waves travel at the geometric mean of the two coefficients, and that is added.
 */
export function transportSpeeds(equations: readonly Scalar[]): Scalar[] {
  const speeds = equations.map((equation) => equations.map((_, carried) => length(velocity(equation, carried))));
  return speeds.map((row, i) =>
    row.reduce((total, speed, j) => {
      if (isConstant(speed, 0)) return total;
      return add(total, i === j ? speed : apply("sqrt", multiply(speed, speeds[j][i])));
    }, ZERO),
  );
}
