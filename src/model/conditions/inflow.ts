// A field that is carried and does not diffuse takes its condition only where the flow comes in, and takes it weakly.
import { rateOf } from "../../expressions/calculus.js";
import { coefficientsOf, splitAllLinear } from "../../expressions/linear.js";
import {
  add,
  apply,
  constant,
  divide,
  dot,
  FIELDS,
  length,
  multiply,
  negate,
  ONE,
  OUTWARD,
  type Scalar,
  subtract,
  ZERO,
} from "../../expressions/scalar.js";
import { velocity } from "../../expressions/transport.js";
import { reachable } from "../../expressions/traverse.js";
import type { Condition } from "../contract.js";
import type { ConditionContext } from "./written.js";

/** The penalty is this times the inward speed over the spacing: that of upwinding into half a cell. */
const PENALTY = 2;
/** The sine of the angle to the wall from which a flow counts as coming in fully. */
const GRAZING = 0.2;
/** Keeps 0 / 0 away where the flow stands still. */
const LEAST_SPEED = 1e-300;

/** The speed at which an equation carries its field in through the wall. */
export const inwardSpeed = (equation: Scalar, index: number) => dot(velocity(equation, index), OUTWARD);

/**
 * What is added to the equation where the flow comes in: a pull towards the condition. A given value g also trades the
 * equation, whose stencil lies downwind there, for dg/dt. Both fade out as the flow turns along the wall.
 * In weak form it is the upwind flux.
 */
export function inflowTerm(
  index: number,
  { kind, residual }: Pick<Condition, "kind" | "residual">,
  context: ConditionContext,
): Scalar {
  const { equation } = context.fields[index];
  const inward = apply("max", ZERO, inwardSpeed(equation, index));
  if (context.isWeak) return negate(multiply(inward, residual));
  const pull = multiply(divide(multiply(constant(PENALTY), inward), context.shape.spacing), residual);
  const { terms, rest } = splitAllLinear(residual);
  const isGivenValue = kind === "value" && terms.length === 1 && !(rest.varies & FIELDS);
  // The points of a wall cannot evaluate an integral.
  if (!isGivenValue || reachable([equation]).some(({ op }) => op === "integral")) return negate(pull);
  const speed = add(length(velocity(equation, index)), constant(LEAST_SPEED));
  const share = apply("min", ONE, divide(inward, multiply(constant(GRAZING), speed)));
  const rate = context.problem.steady ? ZERO : rateOf(divide(negate(rest), coefficientsOf(terms[0])[0] ?? ONE));
  return subtract(multiply(share, subtract(rate, equation)), pull);
}
