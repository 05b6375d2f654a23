import { rateOfMeasured, sourceOf } from "./measured/nodes.js";
import type { Primitive } from "./primitives.js";
import {
  add,
  apply,
  callUser,
  constant,
  divide,
  FIELDS,
  isConstant,
  isPrimitive,
  multiply,
  negate,
  ONE,
  power,
  type Scalar,
  select,
  subtract,
  sum,
  TIME,
  type UserFunction,
  ZERO,
} from "./scalar.js";
import { pass, sharing } from "./traverse.js";

/** The derivative of f = primitive(a, b, c), from the arguments and their derivatives. */
type Rule = (args: readonly Scalar[], slopes: readonly Scalar[], f: Scalar) => Scalar;

const square = (a: Scalar) => multiply(a, a);
const flat: Rule = () => ZERO;
const outer =
  (slope: (a: Scalar, f: Scalar) => Scalar): Rule =>
  ([a], [da], f) =>
    multiply(slope(a, f), da);
const arcsineSlope = (a: Scalar) => divide(ONE, apply("sqrt", subtract(ONE, square(a))));

export function isSumOfSquares(node: Scalar): boolean {
  const [a, b] = node.args;
  if (isPrimitive(node, "add")) return node.args.every(isSumOfSquares);
  return (isPrimitive(node, "multiply") && a === b) || (isPrimitive(node, "power") && isConstant(b, 2));
}

/** The norm of a vector that changes has no slope where it is zero, and 0 is taken, as for abs. */
function rootSlope(a: Scalar, root: Scalar): Scalar {
  const slope = divide(constant(0.5), root);
  return a.varies & (FIELDS | TIME) && isSumOfSquares(a) ? select(root, slope, ZERO) : slope;
}

const RULES: Record<Primitive, Rule> = {
  add: (_, [da, db]) => add(da, db),
  negate: (_, [da]) => negate(da),
  multiply: ([a, b], [da, db]) => add(multiply(da, b), multiply(a, db)),
  divide: ([, b], [da, db], f) => divide(subtract(da, multiply(f, db)), b),
  power: ([a, b], [da, db], f) =>
    add(multiply(multiply(b, power(a, subtract(b, ONE))), da), multiply(multiply(f, apply("log", a)), db)),
  sin: outer((a) => apply("cos", a)),
  cos: outer((a) => negate(apply("sin", a))),
  tan: outer((_, f) => add(ONE, square(f))),
  asin: outer(arcsineSlope),
  acos: outer((a) => negate(arcsineSlope(a))),
  atan: outer((a) => divide(ONE, add(ONE, square(a)))),
  sinh: outer((a) => apply("cosh", a)),
  cosh: outer((a) => apply("sinh", a)),
  tanh: outer((_, f) => subtract(ONE, square(f))),
  exp: outer((_, f) => f),
  log: outer((a) => divide(ONE, a)),
  sqrt: outer(rootSlope),
  abs: outer((a) => apply("sign", a)),
  erf: outer((a) => multiply(constant(2 / Math.sqrt(Math.PI)), apply("exp", negate(square(a))))),
  atan2: ([y, x], [dy, dx]) => divide(subtract(multiply(x, dy), multiply(y, dx)), add(square(x), square(y))),
  mod: ([a, b], [da, db]) => subtract(da, multiply(apply("floor", divide(a, b)), db)),
  min: ([a, b], [da, db]) => select(apply("atMost", a, b), da, db),
  max: ([a, b], [da, db]) => select(apply("atMost", b, a), da, db),
  select: ([condition], [, da, db]) => select(condition, da, db),
  sign: flat,
  floor: flat,
  less: flat,
  atMost: flat,
  equal: flat,
};

/** A function in code has no formula to differentiate, so it gets central differences, good to about 1e-10. */
function userSlope(callee: UserFunction, args: readonly Scalar[], which: number): Scalar {
  const step = multiply(constant(1e-5), add(ONE, apply("abs", args[which])));
  const shifted = (shift: Scalar) => callUser(callee, args.with(which, add(args[which], shift)));
  return divide(subtract(shifted(step), shifted(negate(step))), add(step, step));
}

/** The derivative of a primitive, a user's function or data in time, given those of its arguments. */
export function slopeThrough(node: Scalar, slopes: readonly Scalar[]): Scalar {
  if (node.op === "primitive") return RULES[node.name](node.args, slopes, node);
  const source = sourceOf(node);
  if (source?.kind === "formula") return source.withFormula(slopes[0]);
  const rate = rateOfMeasured(node);
  if (rate) return multiply(rate, slopes[0]);
  if (node.op !== "user") throw new Error(`no rule to differentiate ${node.op}`);
  return sum(slopes.map((slope, which) => multiply(userSlope(node.callee, node.args, which), slope)));
}

/**
 * Differentiation by the chain rule. `base` is asked first about every node; it answers for those where the
 * chain ends, and returns undefined to go on into a primitive or a user's function. Rules that are applied to one another's
 * results should be given the same `share`.
 */
export function chainRule(base: (node: Scalar) => Scalar | undefined, share = sharing()): (node: Scalar) => Scalar {
  const slopeOf: (node: Scalar) => Scalar = pass((node) => {
    const known = base(node);
    if (known) return share(known);
    const slopes = node.args.map(slopeOf);
    if (slopes.every((slope) => isConstant(slope, 0))) return ZERO;
    return share(slopeThrough(node, slopes));
  });
  return slopeOf;
}

/** The partial derivative with respect to the nodes that `isVariable` picks; all that is not pointwise is held fixed. */
export function partial(isVariable: (node: Scalar) => boolean): (node: Scalar) => Scalar {
  return chainRule((node) => {
    if (isVariable(node)) return ONE;
    return node.op === "primitive" || node.op === "user" ? undefined : ZERO;
  });
}
