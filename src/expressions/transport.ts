import { chainRule, partial } from "./chain-rule.js";
import { AXES, add, apply, isConstant, length, multiply, type Scalar, triple, ZERO } from "./scalar.js";

/**
 * The velocity w that carries field `carried` in an equation: linearised, the equation has the term -w . grad(field).
 * Each first derivative D_j(g) in it contributes -(d equation / d D_j(g)) (d g / d field) to w_j; the sign is dropped.
 */
export function velocity(equation: Scalar, carried: number) {
  const byField = partial((node) => node.op === "field" && node.index === carried);
  const along = (axis: number) =>
    chainRule((node) => {
      if (node.op === "primitive" || node.op === "user") return undefined;
      const carries = node.op === "derivative" && node.derivative === AXES[axis] && !node.isDiffusive && !node.isFlux;
      return carries ? byField(node.args[0]) : ZERO;
    });
  return triple((axis) => along(axis)(equation));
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
