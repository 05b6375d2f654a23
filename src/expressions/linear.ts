// Finds the terms of an equation that are linear in a field's derivatives, so that they can become matrices.
import {
  add,
  type Derivative,
  diffusion,
  discrete,
  divide,
  FIELDS,
  field,
  multiply,
  negate,
  ONE,
  OPERATORS,
  orderOfDerivative,
  type Scalar,
  select,
  ZERO,
} from "./scalar.js";

/** One linear operation. Coefficients hold no field, but may vary in space and time. */
export type Step =
  | { kind: "scale"; coefficient: Scalar }
  | { kind: "diffusion"; coefficient: Scalar }
  | { kind: "derivative"; derivative: Derivative; isDiffusive?: boolean };

/** A field, with operations applied to it. The outermost comes first. */
export interface LinearTerm {
  field: number;
  steps: readonly Step[];
}

export interface Split {
  terms: LinearTerm[];
  /** The expression less the terms. */
  rest: Scalar;
}

export function orderOf({ steps }: LinearTerm): number {
  const orders = steps.map((step) => {
    if (step.kind === "scale") return 0;
    return step.kind === "derivative" && !step.isDiffusive ? orderOfDerivative(step.derivative) : 2;
  });
  return orders.reduce((total: number, order) => total + order, 0);
}

export function coefficientsOf({ steps }: LinearTerm): Scalar[] {
  return steps.flatMap((step) => (step.kind === "derivative" ? [] : [step.coefficient]));
}

export function expressionOf(term: LinearTerm): Scalar {
  return term.steps.reduceRight((operand, step) => applyStep(step, operand), field(term.field));
}

function applyStep(step: Step, operand: Scalar): Scalar {
  if (step.kind === "derivative") return discrete(step.derivative, operand, step.isDiffusive);
  return (step.kind === "scale" ? multiply : diffusion)(step.coefficient, operand);
}

/** Distributes sums, coefficients and derivatives: lap(u^3 - a*lap(u)) has the term -a lap lap u, and rest lap(u^3). */
export function splitLinear(expression: Scalar): Split {
  return split(expression, OPERATORS);
}

/** Like splitLinear, but bare fields make terms too. */
export function splitAllLinear(expression: Scalar): Split {
  return split(expression, FIELDS);
}

/** Looks only into nodes with the bit `sought`: outside a derivative, a bare field is of no interest. */
function split(node: Scalar, sought: number): Split {
  const whole = { terms: [], rest: node };
  if (!(node.varies & sought)) return whole;
  const found = splitNode(node, sought);
  return found && found.terms.length > 0 ? found : whole;
}

function splitNode(node: Scalar, sought: number): Split | undefined {
  const [a, b, c] = node.args;
  const isGiven = (arg: Scalar) => !(arg.varies & FIELDS);
  const scaled = (operand: Scalar, coefficient: Scalar) => wrap({ kind: "scale", coefficient }, split(operand, sought));
  if (node.op === "field") return { terms: [{ field: node.index, steps: [] }], rest: ZERO };
  if (node.op === "derivative" && !node.isFlux)
    return wrap({ kind: "derivative", derivative: node.derivative, isDiffusive: node.isDiffusive }, split(a, FIELDS));
  if (node.op === "diffusion" && isGiven(a)) return wrap({ kind: "diffusion", coefficient: a }, split(b, FIELDS));
  if (node.op !== "primitive") return undefined;
  if (node.name === "add") return join(split(a, sought), split(b, sought));
  if (node.name === "negate") return scaled(a, negate(ONE));
  if (node.name === "multiply" && isGiven(a)) return scaled(b, a);
  if (node.name === "multiply" && isGiven(b)) return scaled(a, b);
  if (node.name === "divide" && isGiven(b)) return scaled(a, divide(ONE, b));
  if (node.name !== "select" || !isGiven(a)) return undefined;
  const [yes, no] = [split(b, sought), split(c, sought)];
  const masked = (side: Split, mask: (part: Scalar) => Scalar) => side.terms.map((term) => rescale(term, mask));
  const terms = [...masked(yes, (part) => select(a, part, ZERO)), ...masked(no, (part) => select(a, ZERO, part))];
  return { terms, rest: select(a, yes.rest, no.rest) };
}

function join(a: Split, b: Split): Split {
  return { terms: [...a.terms, ...b.terms], rest: add(a.rest, b.rest) };
}

/** Changes a term's outermost coefficient, which is 1 if it has none. */
function rescale(term: LinearTerm, change: (coefficient: Scalar) => Scalar): LinearTerm {
  const [first, ...others] = term.steps;
  const [old, inner] = first?.kind === "scale" ? [first.coefficient, others] : [ONE, term.steps];
  return { ...term, steps: [{ kind: "scale", coefficient: change(old) }, ...inner] };
}

function wrap(step: Step, { terms, rest }: Split): Split {
  const wrapped = terms.map((term) =>
    step.kind === "scale"
      ? rescale(term, (old) => multiply(step.coefficient, old))
      : { ...term, steps: [step, ...term.steps] },
  );
  return { terms: wrapped, rest: applyStep(step, rest) };
}
