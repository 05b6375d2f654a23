import { chainRule } from "./chain-rule.js";
import { type LinearTerm, splitAllLinear } from "./linear.js";
import {
  add,
  constant,
  diffusion,
  discrete,
  FIELDS,
  field,
  multiply,
  OPERATORS,
  type Scalar,
  subtract,
  TIME,
  ZERO,
} from "./scalar.js";
import { pass } from "./traverse.js";

/**
 * The Jacobian of an expression, as linear terms. Their coefficients still read the fields, but are marked as varying
 * in time instead, which sets them apart from the change that the terms act on. Integrals are held fixed.
 */
export function linearise(expression: Scalar): LinearTerm[] {
  const moving = new Set<Scalar>();
  const frozen: (node: Scalar) => Scalar = pass((node) => {
    if (!(node.varies & FIELDS)) return node;
    const copy = { ...node, args: node.args.map(frozen), varies: (node.varies & ~(FIELDS | OPERATORS)) | TIME };
    moving.add(copy);
    return copy;
  });
  const change: (node: Scalar) => Scalar = chainRule((node) => {
    if (!moving.has(node) || node.op === "integral") return ZERO;
    if (node.op === "field") return field(node.index);
    if (node.op === "derivative") return discrete(node.derivative, change(node.args[0]));
    if (node.op !== "diffusion") return undefined;
    // div(dk grad u) = (lap(dk u) + dk lap(u) - u lap(dk)) / 2, which is how the operator takes it.
    const [k, u] = node.args;
    const dk = change(node.args[0]);
    const byK = subtract(
      add(discrete("lap", multiply(dk, u)), multiply(dk, discrete("lap", u))),
      multiply(u, discrete("lap", dk)),
    );
    return add(diffusion(k, change(u)), multiply(constant(0.5), byK));
  });
  return splitAllLinear(change(frozen(expression))).terms;
}
