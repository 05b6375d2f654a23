import { add, dot, multiply, ONE, OUTWARD, type Scalar, subtract, ZERO } from "../../expressions/scalar.js";
import type { Source } from "../../expressions/scope.js";
import { quotient, scalarProduct } from "../../expressions/values/complex.js";
import { Complex, imaginaryPart, isZero, realPart, type Value } from "../../expressions/values/value.js";
import { componentsIn } from "../equations.js";
import type { ConditionSource } from "../problem.js";
import { componentsFor, suited, wholeOf } from "../variables.js";

import type { ConditionContext } from "./written.js";

/** a f + b df/dn = value, for a field f. */
export interface LinearCondition {
  a: Scalar;
  b: Scalar;
  /** a f + b df/dn, for any f. */
  leftSide(f: Scalar): Scalar;
  value(): Scalar;
}

/** An unknown's component of an expression of its field's kind. */
export function componentOf(index: number, source: Source, context: ConditionContext): Scalar {
  const { variable } = context.fields[index];
  return componentsIn(context, variable, source)[variable.indices.indexOf(index)];
}

export const isExact = ({ value }: ConditionSource) => value.text.trim() === "exact";

/** A Robin condition with complex coefficients is divided by b. The imaginary part of a then couples the field's two parts. */
function complexCondition(index: number, source: ConditionSource, context: ConditionContext) {
  const { scope, fields, calculus, unknownAt } = context;
  const { variable } = fields[index];
  const [a, b] = [source.a, source.b].map((part) => suited(scope.value(part), variable, part, calculus.space));
  const hasSlope = b instanceof Complex || !isZero(b);
  const divisor = hasSlope ? b : a;
  const ratio = quotient(a, divisor);
  const ownPart = (value: Value) => componentsFor(variable, value)[variable.indices.indexOf(index)];
  const coupling = (partAt: (index: number) => Scalar) =>
    hasSlope
      ? ownPart(
          scalarProduct(
            new Complex(ZERO, imaginaryPart(ratio)),
            wholeOf(
              "complex",
              variable.indices.map((part) => partAt(part)),
            ),
          ),
        )
      : ZERO;
  const given = () =>
    ownPart(quotient(suited(scope.value(source.value), variable, source.value, calculus.space), divisor));
  return {
    a: hasSlope ? (realPart(ratio) as Scalar) : ONE,
    b: hasSlope ? ONE : ZERO,
    value: (ofExact?: Scalar) =>
      subtract(
        ofExact
          ? add(
              ofExact,
              coupling((part) => fields[part].exact ?? ZERO),
            )
          : given(),
        coupling(unknownAt),
      ),
  };
}

function realCondition(index: number, source: ConditionSource, context: ConditionContext) {
  const [a, b] = [source.a, source.b].map((part) => context.scope.scalar(part));
  return { a, b, value: (ofExact?: Scalar) => ofExact ?? componentOf(index, source.value, context) };
}

/** For one unknown. The word "exact" stands for the left side of the solution that `exact` returns. */
export function linearCondition(
  index: number,
  source: ConditionSource,
  exact: () => Scalar,
  context: ConditionContext,
): LinearCondition {
  const isComplex = context.fields[index].variable.kind === "complex" && "robin" in Object(source.given);
  const { a, b, value } = (isComplex ? complexCondition : realCondition)(index, source, context);
  const leftSide = (f: Scalar) => add(multiply(a, f), multiply(b, dot(OUTWARD, context.calculus.gradient(f))));
  return { a, b, leftSide, value: () => value(isExact(source) ? leftSide(exact()) : undefined) };
}
