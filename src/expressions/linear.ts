// Finds the terms of an equation that are linear in a field's derivatives, so that they can become matrices.

import { FEW_TERMS, MOST_TERMS, tooManyTerms } from "./limits.js";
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
import { numbering, pass } from "./traverse.js";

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
  return splitter(OPERATORS, splitter(FIELDS))(expression);
}

/** Like splitLinear, but bare fields make terms too. */
export function splitAllLinear(expression: Scalar): Split {
  return splitter(FIELDS)(expression);
}

type Splitter = (node: Scalar) => Split;

/** Looks only into nodes with the bit `sought`. Under a derivative a bare field is a term, and `splitOperand` takes over. */
function splitter(sought: number, splitOperand?: Splitter): Splitter {
  const split: Splitter = pass((node) => {
    const found = node.varies & sought ? splitNode(node, split, splitOperand ?? split) : undefined;
    return found && found.terms.length > 0 ? { ...found, terms: collected(found.terms) } : { terms: [], rest: node };
  });
  return split;
}

/** Adds up the terms that differ only in their outermost coefficient. */
function collected(terms: LinearTerm[]): LinearTerm[] {
  if (terms.length <= FEW_TERMS) return terms;
  const numberOf = numbering();
  const nameOf = (step: Step) =>
    step.kind === "derivative"
      ? `${step.derivative} ${step.isDiffusive}`
      : `${step.kind} ${numberOf(step.coefficient)}`;
  const sums = new Map<string, LinearTerm>();
  for (const term of terms) {
    const { coefficient, inner } = factored(term);
    const key = `${term.field} ${inner.map(nameOf)}`;
    const like = sums.get(key);
    sums.set(key, like ? rescale(like, (old) => add(old, coefficient)) : term);
  }
  if (sums.size > MOST_TERMS) throw tooManyTerms();
  return [...sums.values()];
}

function splitNode(node: Scalar, split: Splitter, splitOperand: Splitter): Split | undefined {
  const [a, b, c] = node.args;
  const isGiven = (arg: Scalar) => !(arg.varies & FIELDS);
  const scaled = (operand: Scalar, coefficient: Scalar) => wrap({ kind: "scale", coefficient }, split(operand));
  if (node.op === "field") return { terms: [{ field: node.index, steps: [] }], rest: ZERO };
  if (node.op === "derivative" && !node.isFlux && !node.isDivergence)
    return wrap({ kind: "derivative", derivative: node.derivative, isDiffusive: node.isDiffusive }, splitOperand(a));
  if (node.op === "diffusion" && isGiven(a)) return wrap({ kind: "diffusion", coefficient: a }, splitOperand(b));
  if (node.op !== "primitive") return undefined;
  if (node.name === "add") return join(split(a), split(b));
  if (node.name === "negate") return scaled(a, negate(ONE));
  if (node.name === "multiply" && isGiven(a)) return scaled(b, a);
  if (node.name === "multiply" && isGiven(b)) return scaled(a, b);
  if (node.name === "divide" && isGiven(b)) return scaled(a, divide(ONE, b));
  if (node.name !== "select" || !isGiven(a)) return undefined;
  const [yes, no] = [split(b), split(c)];
  const masked = (side: Split, mask: (part: Scalar) => Scalar) => side.terms.map((term) => rescale(term, mask));
  const terms = [...masked(yes, (part) => select(a, part, ZERO)), ...masked(no, (part) => select(a, ZERO, part))];
  return { terms, rest: select(a, yes.rest, no.rest) };
}

function join(a: Split, b: Split): Split {
  return { terms: [...a.terms, ...b.terms], rest: add(a.rest, b.rest) };
}

/** A term's outermost coefficient, which is 1 if it has none, and the steps within that. */
function factored({ steps }: LinearTerm): { coefficient: Scalar; inner: readonly Step[] } {
  const [first, ...others] = steps;
  return first?.kind === "scale"
    ? { coefficient: first.coefficient, inner: others }
    : { coefficient: ONE, inner: steps };
}

function rescale(term: LinearTerm, change: (coefficient: Scalar) => Scalar): LinearTerm {
  const { coefficient, inner } = factored(term);
  return { ...term, steps: [{ kind: "scale", coefficient: change(coefficient) }, ...inner] };
}

function wrap(step: Step, { terms, rest }: Split): Split {
  const wrapped = terms.map((term) =>
    step.kind === "scale"
      ? rescale(term, (old) => multiply(step.coefficient, old))
      : { ...term, steps: [step, ...term.steps] },
  );
  return { terms: wrapped, rest: applyStep(step, rest) };
}
