// Conditions as levels: functions that are continuous where the condition switches, and positive where it holds.
import {
  apply,
  constant,
  FIELDS,
  isConstant,
  isPrimitive,
  negate,
  OPERATORS,
  type Scalar,
  select,
  subtract,
} from "../../expressions/scalar.js";

/** A comparison that depends on the fields' values, and on none of their derivatives. */
export const isStateSwitch = (node: Scalar) =>
  (isPrimitive(node, "less") || isPrimitive(node, "atMost")) && (node.varies & (FIELDS | OPERATORS)) === FIELDS;

/** Of anything but comparisons and their combinations, nothing is known between true and false. */
export function levelOf(condition: Scalar): Scalar {
  const [a, b, c] = condition.args;
  const name = condition.op === "primitive" ? condition.name : undefined;
  if (name === "less" || name === "atMost") return subtract(b, a);
  if (name === "select" && isConstant(b, 1) && isConstant(c, 0)) return levelOf(a);
  if (name === "select" && isConstant(b, 0) && isConstant(c, 1)) return negate(levelOf(a));
  if (name === "select" && isConstant(c, 0)) return apply("min", levelOf(a), levelOf(b));
  if (name === "select" && isConstant(b, 1)) return apply("max", levelOf(a), levelOf(c));
  return select(condition, constant(1), constant(-1));
}
