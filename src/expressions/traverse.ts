// Walks over the graph of an expression, in time that is linear in its nodes, and on a stack of bounded depth.
import { MOST_OPERATIONS, tooManyOperations } from "./limits.js";
import { isPrimitive, POSITION, type Scalar, withArguments, ZERO } from "./scalar.js";

/** Passes run within one another, each a few calls deep for a node, and all must fit the stack. */
const DEEPEST = 100;

/**
 * A recursive pass over the graph that visits each node once. Where it gets too deep, the visits that are under way are
 * abandoned, and begun again from the deepest. So `visit` must have no effect before it has asked for its arguments.
 */
export function pass<T>(visit: (node: Scalar) => T): (node: Scalar) => T {
  const known = new Map<Scalar, T>();
  const underWay: Scalar[] = [];
  const tooDeep = Symbol("too deep");
  const descend = (node: Scalar): T => {
    if (underWay.push(node) > DEEPEST) throw tooDeep;
    const value = visit(node);
    underWay.pop();
    known.set(node, value);
    return value;
  };
  const begin = (root: Scalar): T => {
    const waiting = [root];
    for (let node = waiting.pop(); node; node = waiting.pop()) {
      try {
        if (!known.has(node)) descend(node);
      } catch (thrown) {
        if (thrown !== tooDeep) throw thrown;
        waiting.push(...underWay);
      } finally {
        underWay.length = 0;
      }
    }
    return known.get(root) as T;
  };
  return (node) => {
    if (known.has(node)) return known.get(node) as T;
    return underWay.length > 0 ? descend(node) : begin(node);
  };
}

/** Copies expressions, with what `replace` returns in place of a node. Where that is nothing, it goes on into the arguments. */
export function rewriting(replace: (node: Scalar) => Scalar | undefined): (node: Scalar) => Scalar {
  const rewritten: (node: Scalar) => Scalar = pass(
    (node) => replace(node) ?? withArguments(node, node.args.map(rewritten)),
  );
  return rewritten;
}

/** Every node that the roots depend on, each after its arguments. */
export function reachable(roots: readonly Scalar[]): Scalar[] {
  const order: Scalar[] = [];
  const visit: (node: Scalar) => void = pass((node) => {
    node.args.forEach(visit);
    order.push(node);
  });
  roots.forEach(visit);
  return order;
}

/** Numbers things in the order in which they are first seen. */
export function numbering(): (thing: unknown) => number {
  const numbers = new Map<unknown, number>();
  return (thing) => numbers.get(thing) ?? numbers.set(thing, numbers.size).size - 1;
}

/**
 * Returns one node for all sums, products and functions that are built alike. Without it, each derivative of a formula would
 * make anew what the others have made, such as cos(x) for sin(x), and the graph would double with each order.
 */
export function sharing(): (node: Scalar) => Scalar {
  const numberOf = numbering();
  const shared = new Map<string, Scalar>();
  const share: (node: Scalar) => Scalar = pass((node) => {
    if (node.op !== "primitive" && node.op !== "constant") return node;
    const args = node.args.map(share);
    const key = node.op === "primitive" ? `${node.name} ${args.map(numberOf)}` : `${node.value} ${1 / node.value > 0}`;
    const found = shared.get(key);
    if (found) return found;
    if (shared.size >= MOST_OPERATIONS) throw tooManyOperations();
    const first = args.every((arg, k) => arg === node.args[k]) ? node : { ...node, args };
    shared.set(key, first);
    return first;
  });
  return share;
}

/** Numbers nodes so that two get the same number when they are built alike, as lap(u) written twice is. */
export function identities(): (node: Scalar) => number {
  const numberOf = numbering();
  const identityOf: (node: Scalar) => number = pass(({ args, varies: _, ...operation }) => {
    const details = Object.values(operation).map(numberOf);
    return numberOf(`${details}(${args.map(identityOf)})`);
  });
  return identityOf;
}

/** Splits a sum in two: its terms that pass a test, and the others. */
export function splitSum(expression: Scalar, passes: (term: Scalar) => boolean): [Scalar, Scalar] {
  const split: (node: Scalar) => [Scalar, Scalar] = pass((node) => {
    if (!isPrimitive(node, "add") && !isPrimitive(node, "negate")) return passes(node) ? [node, ZERO] : [ZERO, node];
    const parts = node.args.map(split);
    const joined = (k: number) =>
      withArguments(
        node,
        parts.map((part) => part[k]),
      );
    return [joined(0), joined(1)];
  });
  return split(expression);
}

/** The quotients within an expression whose divisors hold x. With a symmetry, they may have no value on the axis. */
export const quotientsByX = (expression: Scalar): Scalar[] =>
  reachable([expression]).filter(
    (node) => isPrimitive(node, "divide") && reachable([node.args[1]]).includes(POSITION[0]),
  );
