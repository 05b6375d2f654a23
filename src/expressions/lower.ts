import { counted } from "../core/format.js";
import { suggestion } from "../core/suggest.js";
import { isSumOfSquares } from "./chain-rule.js";
import { parse, type Syntax } from "./parse.js";
import { apply, constant, isPrimitive, negate, ONE, power, type Scalar, select, ZERO } from "./scalar.js";
import { faultIn } from "./tokens.js";
import { complexPower, quotient, scalarProduct } from "./values/complex.js";
import type { Call, LibraryFunction, Surroundings } from "./values/library.js";
import { Matrix, NO_VECTOR, type Rank, type Tensor, Vector } from "./values/tensors.js";
import {
  assembled,
  bilinear,
  Complex,
  howToMake,
  linear,
  plus,
  rankOfValue,
  scalarsIn,
  scaled,
  typeOf,
  type Value,
} from "./values/value.js";

/** What the names in an expression stand for. */
export interface Names {
  value(name: string): Value | undefined;
  valueNames(): string[];
  /** Whether the name stands for more than another name. */
  isFormula(name: string): boolean;
  functions: ReadonlyMap<string, LibraryFunction>;
  /** Absent where there is no geometry yet. */
  surroundings?: Surroundings;
  /** Names the expression's place in the config. */
  origin: string;
}

const truth = (a: Scalar) => select(a, ONE, ZERO);
const not = (a: Scalar) => select(a, ZERO, ONE);

const SCALAR_OPERATORS: Record<string, (a: Scalar, b: Scalar) => Scalar> = {
  "<": (a, b) => apply("less", a, b),
  ">": (a, b) => apply("less", b, a),
  "<=": (a, b) => apply("atMost", a, b),
  ">=": (a, b) => apply("atMost", b, a),
  "==": (a, b) => apply("equal", a, b),
  "!=": (a, b) => not(apply("equal", a, b)),
  and: (a, b) => select(a, truth(b), ZERO),
  or: (a, b) => select(a, ONE, truth(b)),
};

/** An even power of a norm needs no root, and so is smooth where the norm is zero. */
function realPower(base: Scalar, exponent: Scalar): Scalar {
  const isEven = exponent.op === "constant" && exponent.value > 0 && exponent.value % 2 === 0;
  if (isEven && isPrimitive(base, "sqrt") && isSumOfSquares(base.args[0]))
    return power(base.args[0], constant(exponent.value / 2));
  return power(base, exponent);
}

const matrixProduct = (left: Tensor, right: Tensor): Tensor =>
  right instanceof Matrix ? (left as Matrix).timesMatrix(right) : (left as Matrix).timesVector(right as Vector);

/** Where the operations that can fail were written. */
const origins = new WeakMap<Scalar, { text: string; offset: number }>();
const FALLIBLE = ["divide", "power", "log", "sqrt"];

export const originOf = (node: Scalar) => origins.get(node);

/** Parses and type-checks an expression, and lowers it to the scalar graph. */
export function lower(text: string, names: Names): Value {
  return new Lowering(text, names).value(parse(text));
}

class Lowering {
  private occurrences = 0;

  constructor(
    private readonly text: string,
    private readonly names: Names,
  ) {}

  value(node: Syntax): Value {
    switch (node.kind) {
      case "number":
        return constant(node.value);
      case "name":
        return this.name(node, node.name);
      case "call":
        return this.call(node, node.name, node.args);
      case "vector":
        return this.list(node, node.items);
      case "index":
        return this.component(node.target, node.index);
      case "prefix":
        return this.prefix(node.operator, node.operand);
      case "infix":
        return this.chain(node);
    }
  }

  /** a + b + c leans to the left, as deep as it is long, so it is taken from its first term on without recursion. */
  private chain(last: Syntax): Value {
    const links: (Syntax & { kind: "infix" })[] = [];
    let first = last;
    for (; first.kind === "infix"; first = first.left) links.push(first);
    return links.reduceRight(
      (left, link) => this.noted(link, this.infix(link, link.operator, left, this.value(link.right))),
      this.value(first),
    );
  }

  private name(node: Syntax, name: string): Value {
    const value = this.names.value(name);
    if (value) return value;
    const isFunction = this.names.functions.has(name);
    const remedy = isFunction ? `It is a function: write ${name}(...).` : suggestion(name, this.names.valueNames());
    throw faultIn(this.text, node.offset, "UNKNOWN_NAME", `unknown name "${name}"`, remedy);
  }

  private call(node: Syntax, name: string, args: Syntax[]): Value {
    const callee = this.names.functions.get(name);
    if (!callee) {
      const isValue = this.names.valueNames().includes(name);
      const remedy = isValue ? `To multiply, write ${name}*(...).` : suggestion(name, [...this.names.functions.keys()]);
      throw faultIn(this.text, node.offset, "UNKNOWN_NAME", `unknown function "${name}"`, remedy);
    }
    const [least, most] = callee.arity;
    if (args.length < least || args.length > most) {
      const wanted = `${least < most ? "at least " : ""}${counted(least, "argument")}`;
      throw this.typeFault(node, `${name} takes ${wanted}, not ${args.length}`, "Separate arguments with commas.");
    }
    return this.noted(node, callee.lower(this.argumentsOf(node, name, args)));
  }

  private noted({ offset }: Syntax, value: Value): Value {
    for (const part of value instanceof Vector ? value.rest : scalarsIn(value))
      if (part.op === "primitive" && FALLIBLE.includes(part.name) && !origins.has(part))
        origins.set(part, { text: this.text, offset });
    return value;
  }

  private argumentsOf(node: Syntax, name: string, args: Syntax[]): Call {
    const values = args.map((arg) => this.value(arg));
    const refuse = (reason: string, remedy: string) => {
      throw this.typeFault(node, reason, remedy);
    };
    return {
      count: args.length,
      value: (index) => values[index],
      ranked: (index, ...ranks) => this.ranked(args[index], values[index], ranks, name),
      scalar: (index) => this.scalar(args[index], values[index], name),
      vector: (index) => this.real(args[index], values[index], "vector", name) as Vector,
      isName: (index) =>
        args[index].kind === "index" || (args[index].kind === "name" && !this.names.isFormula(args[index].name)),
      surroundings: () =>
        this.names.surroundings ??
        refuse(`${name}() cannot be used here`, 'It belongs in a field\'s keys, or under "define".'),
      occurrence: () => `${this.names.origin}#${this.occurrences++}`,
      refuse,
    };
  }

  /** A list of scalars is a vector, and a list of vectors has them as the rows of a matrix. */
  private list(node: Syntax, items: Syntax[]): Value {
    if (items.length < 1 || items.length > 3) {
      throw this.typeFault(node, `a vector has 1 to 3 components, not ${items.length}`, "Write [a, b] or [a, b, c].");
    }
    const values = items.map((item) => this.value(item));
    const isMatrix = rankOfValue(values[0]) === "vector";
    for (const [k, item] of items.entries())
      this.ranked(
        item,
        values[k],
        [isMatrix ? "vector" : "scalar"],
        isMatrix ? "a matrix's row" : "a vector's component",
      );
    if (!isMatrix) return assembled(values, (components) => Vector.of(components as Scalar[]));
    const uneven = items.find((item) => item.kind === "vector" && item.items.length !== items.length);
    if (uneven)
      throw this.typeFault(
        uneven,
        `a matrix is square, so each of its rows needs ${counted(items.length, "entry", "entries")}`,
        "Write [[a, b], [c, d]].",
      );
    return assembled(values, (rows) => new Matrix([0, 1, 2].map((k) => (rows[k] as Vector) ?? new Vector(NO_VECTOR))));
  }

  private component(target: Syntax, index: Syntax): Value {
    const whole = this.ranked(target, this.value(target), ["vector", "matrix"], "indexing");
    const axis = this.scalar(index, this.value(index), "an index");
    if (axis.op !== "constant" || ![0, 1, 2].includes(axis.value))
      throw this.typeFault(index, "an index must be 0, 1 or 2", "v[0] is the x component.");
    return linear(
      whole,
      (tensor) => (tensor instanceof Matrix ? tensor.rows : (tensor as Vector).components)[axis.value],
    );
  }

  private prefix(operator: string, operand: Syntax): Value {
    const value = this.value(operand);
    if (operator === "not") return not(this.scalar(operand, value, '"not"'));
    return operator === "-" ? scaled(value, negate) : value;
  }

  private infix(node: Syntax, operator: string, left: Value, right: Value): Value {
    if (operator === "+") return this.sum(node, left, right);
    if (operator === "-") return this.sum(node, left, scaled(right, negate));
    if (operator === "*") return this.product(node, left, right);
    const [leftUser, rightUser] = [`"${operator}"`, `the right side of "${operator}"`];
    this.ranked(node, right, ["scalar"], rightUser);
    if (operator === "/") return quotient(left, right);
    if (operator === "^" && (left instanceof Complex || right instanceof Complex))
      return complexPower(this.ranked(node, left, ["scalar"], leftUser), right);
    const operation = operator === "^" ? realPower : SCALAR_OPERATORS[operator];
    return operation(this.scalar(node, left, leftUser), this.scalar(node, right, rightUser));
  }

  private sum(node: Syntax, left: Value, right: Value): Value {
    const ranks = [left, right].map(rankOfValue);
    if (ranks[0] === ranks[1]) return plus(left, right);
    const [higher, lower] = ranks[0] === "matrix" || ranks[1] === "scalar" ? [left, right] : [right, left];
    const [high, low] = [higher, lower].map(rankOfValue);
    const remedy = high === "matrix" && low === "scalar" ? "Multiply the scalar by identity." : howToMake(low, higher);
    throw this.typeFault(node, `a ${high} and a ${low} cannot be added or subtracted`, remedy);
  }

  private product(node: Syntax, left: Value, right: Value): Value {
    const ranks = [left, right].map(rankOfValue);
    if (ranks.includes("scalar")) return scalarProduct(left, right);
    if (ranks[0] === "matrix") return bilinear(left, right, matrixProduct);
    if (ranks[1] === "matrix")
      throw this.typeFault(
        node,
        "a vector cannot stand to the left of a matrix",
        "Advection by w is grad(v)*w. For a row times M, write transpose(M)*w.",
      );
    throw this.typeFault(
      node,
      'two vectors cannot be multiplied with "*"',
      "Did you mean dot(a, b) or cross(a, b)? For a matrix, write outer(a, b).",
    );
  }

  /** `user` names what needs a value of one of these ranks. */
  private ranked(node: Syntax, value: Value, ranks: readonly Rank[], user: string): Value {
    if (ranks.includes(rankOfValue(value))) return value;
    throw this.typeFault(
      node,
      `${user} needs a ${ranks.join(" or a ")}, not ${typeOf(value)}`,
      howToMake(ranks[0], value),
    );
  }

  private real(node: Syntax, value: Value, rank: Rank, user: string): Tensor {
    this.ranked(node, value, [rank], user);
    if (!(value instanceof Complex)) return value;
    throw this.typeFault(node, `${user} needs a real ${rank}, not ${typeOf(value)}`, howToMake(rank, value));
  }

  private scalar(node: Syntax, value: Value, user: string): Scalar {
    return this.real(node, value, "scalar", user) as Scalar;
  }

  private typeFault(node: Syntax, reason: string, remedy: string) {
    return faultIn(this.text, node.offset, "EXPRESSION_TYPE", reason, remedy);
  }
}
