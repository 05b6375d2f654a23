// Finds the form div(G) + s in an equation that is not expanded. G holds what is written under div, lap or flux.
import type { Calculus } from "../../expressions/calculus.js";
import { axisOf } from "../../expressions/formal-calculus.js";
import { FEW_TERMS } from "../../expressions/limits.js";
import {
  add,
  divide,
  multiply,
  negate,
  ONE,
  OPERATORS,
  type Scalar,
  SPACE,
  select,
  sum,
  type Triple,
  triple,
  ZERO,
} from "../../expressions/scalar.js";
import { pass, sharing } from "../../expressions/traverse.js";

/** factor * div(flux). A factor that is the same everywhere has gone into the flux, and leaves ONE. */
export interface FluxTerm {
  factor: Scalar;
  flux: Triple;
}

/** The sum of the terms, plus the source. No two terms have the same factor. */
export interface Balance {
  terms: FluxTerm[];
  source: Scalar;
}

const scaled = (flux: Triple, scale: (part: Scalar) => Scalar) => triple((axis) => scale(flux[axis]));

/** All that flows, with each term's factor. */
export const wholeFlux = ({ terms }: Balance): Triple =>
  triple((axis) => sum(terms.map(({ factor, flux }) => multiply(factor, flux[axis]))));

/** `calculus` is the formal one. */
export function balancer(calculus: Calculus): (equation: Scalar) => Balance {
  const share = sharing();
  const divergenceOf = (flux: Triple): Balance => ({ terms: [{ factor: ONE, flux }], source: ZERO });

  const joined = (a: Balance, b: Balance): Balance => {
    const fluxes = new Map<Scalar, Triple>();
    for (const { factor, flux } of [...a.terms, ...b.terms]) {
      const before = fluxes.get(factor);
      fluxes.set(factor, before ? triple((axis) => add(before[axis], flux[axis])) : flux);
    }
    return { terms: Array.from(fluxes, ([factor, flux]) => ({ factor, flux })), source: add(a.source, b.source) };
  };

  /** A factor that varies makes a source of a first derivative, as in u*div(w). Only with diffusion does it keep a flux. */
  const times = (operand: Scalar, by: Scalar, scale: (part: Scalar) => Scalar): Balance => {
    const { terms, source } = balanceOf(operand);
    if (!(by.varies & SPACE))
      return { terms: terms.map(({ factor, flux }) => ({ factor, flux: scaled(flux, scale) })), source: scale(source) };
    if (!diffuses(operand)) return { terms: [], source: scale(operand) };
    return { terms: terms.map(({ factor, flux }) => ({ factor: share(scale(factor)), flux })), source: scale(source) };
  };
  const diffuses = (operand: Scalar) =>
    balanceOf(operand).terms.some(({ flux }) => flux.some(({ varies }) => varies & OPERATORS));

  const ofPrimitive = (name: string, [a, b, c]: readonly Scalar[]): Balance | undefined => {
    if (name === "add") return joined(balanceOf(a), balanceOf(b));
    if (name === "negate") return times(a, ONE, negate);
    if (name === "divide") return times(a, b, (part) => divide(part, b));
    if (name === "select")
      return joined(
        times(b, a, (part) => select(a, part, ZERO)),
        times(c, a, (part) => select(a, ZERO, part)),
      );
    if (name !== "multiply") return undefined;
    const [by, operand] = !(b.varies & SPACE) || (a.varies & SPACE && !diffuses(b)) ? [b, a] : [a, b];
    return times(operand, by, (part) => multiply(by, part));
  };

  const balanceOf: (node: Scalar) => Balance = pass((node) => {
    const [a, b] = node.args;
    if (node.op === "diffusion") return divergenceOf(scaled(calculus.gradient(b), (slope) => multiply(a, slope)));
    if (node.op === "derivative" && node.isDivergence)
      return divergenceOf(triple((axis) => (axis === axisOf(node) ? a : ZERO)));
    const found = node.op === "primitive" ? ofPrimitive(node.name, node.args) : undefined;
    // Beyond a few factors, which could double with each definition, the terms are left in the source.
    return found && found.terms.length > 0 && found.terms.length <= FEW_TERMS ? found : { terms: [], source: node };
  });
  return balanceOf;
}
