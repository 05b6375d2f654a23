import { counted } from "../core/format.js";
import { suggestion } from "../core/suggest.js";
import type { Calculus } from "./calculus.js";
import type { Call, LibraryFunction } from "./library.js";
import { parse, type Syntax } from "./parse.js";
import { add, apply, constant, divide, multiply, negate, ONE, power, type Scalar, select, ZERO } from "./scalar.js";
import { faultIn } from "./tokens.js";
import { type Value, Vector } from "./values.js";

/** What the names in an expression stand for. */
export interface Names {
  value(name: string): Value | undefined;
  valueNames(): string[];
  /** Whether the name stands for more than another name. */
  isFormula(name: string): boolean;
  functions: ReadonlyMap<string, LibraryFunction>;
  /** Absent where there is no geometry yet. `noise` is given a number that tells its occurrences apart. */
  geometry?: { calculus: Calculus; noise(occurrence: number): Scalar };
}

const truth = (a: Scalar) => select(a, ONE, ZERO);
const not = (a: Scalar) => select(a, ZERO, ONE);

const SCALAR_OPERATORS: Record<string, (a: Scalar, b: Scalar) => Scalar> = {
  "^": power,
  "<": (a, b) => apply("less", a, b),
  ">": (a, b) => apply("less", b, a),
  "<=": (a, b) => apply("atMost", a, b),
  ">=": (a, b) => apply("atMost", b, a),
  "==": (a, b) => apply("equal", a, b),
  "!=": (a, b) => not(apply("equal", a, b)),
  and: (a, b) => select(a, truth(b), ZERO),
  or: (a, b) => select(a, ONE, truth(b)),
};

const scale = (value: Value, by: (part: Scalar) => Scalar) => (value instanceof Vector ? value.scaled(by) : by(value));

/** Where the operations that can fail were written. */
const origins = new WeakMap<Scalar, { text: string; offset: number }>();
const FALLIBLE = ["divide", "power", "log", "sqrt"];

export const originOf = (node: Scalar) => origins.get(node);

/** Parses and type-checks an expression, and lowers it to the scalar graph. */
export function lower(text: string, names: Names): Value {
  return new Lowering(text, names).value(parse(text));
}

class Lowering {
  private noises = 0;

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
        return this.vectorOf(node, node.items);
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
    for (const part of value instanceof Vector ? value.rest : [value])
      if (part.op === "primitive" && FALLIBLE.includes(part.name) && !origins.has(part))
        origins.set(part, { text: this.text, offset });
    return value;
  }

  private argumentsOf(node: Syntax, name: string, args: Syntax[]): Call {
    const values = args.map((arg) => this.value(arg));
    const geometry = () => {
      if (this.names.geometry) return this.names.geometry;
      throw this.typeFault(node, `${name}() cannot be used here`, 'It belongs in a field\'s keys, or under "define".');
    };
    return {
      count: args.length,
      value: (index) => values[index],
      scalar: (index) => this.scalar(args[index], values[index], name),
      vector: (index) => this.vector(args[index], values[index], name),
      isName: (index) =>
        args[index].kind === "index" || (args[index].kind === "name" && !this.names.isFormula(args[index].name)),
      calculus: () => geometry().calculus,
      noise: () => geometry().noise(this.noises++),
    };
  }

  private vectorOf(node: Syntax, items: Syntax[]): Vector {
    if (items.length < 1 || items.length > 3) {
      throw this.typeFault(node, `a vector has 1 to 3 components, not ${items.length}`, "Write [a, b] or [a, b, c].");
    }
    return Vector.of(items.map((item) => this.scalar(item, this.value(item), "a vector's component")));
  }

  private component(target: Syntax, index: Syntax): Scalar {
    const { components } = this.vector(target, this.value(target), "indexing");
    const axis = this.scalar(index, this.value(index), "an index");
    if (axis.op === "constant" && [0, 1, 2].includes(axis.value)) return components[axis.value];
    throw this.typeFault(index, "an index must be 0, 1 or 2", "v[0] is the x component.");
  }

  private prefix(operator: string, operand: Syntax): Value {
    const value = this.value(operand);
    if (operator === "not") return not(this.scalar(operand, value, '"not"'));
    return operator === "-" ? scale(value, negate) : value;
  }

  private infix(node: Syntax, operator: string, left: Value, right: Value): Value {
    if (operator === "+") return this.sum(node, left, right);
    if (operator === "-") return this.sum(node, left, scale(right, negate));
    if (operator === "*") return this.product(node, left, right);
    const b = this.scalar(node, right, `the right side of "${operator}"`);
    if (operator === "/") return scale(left, (part) => divide(part, b));
    return SCALAR_OPERATORS[operator](this.scalar(node, left, `"${operator}"`), b);
  }

  private sum(node: Syntax, left: Value, right: Value): Value {
    if (left instanceof Vector && right instanceof Vector) return left.plus(right);
    if (!(left instanceof Vector || right instanceof Vector)) return add(left, right);
    throw this.typeFault(node, "a vector and a scalar cannot be added or subtracted", TO_SCALAR);
  }

  private product(node: Syntax, left: Value, right: Value): Value {
    if (!(left instanceof Vector)) return scale(right, (part) => multiply(left, part));
    if (!(right instanceof Vector)) return left.scaled((part) => multiply(part, right));
    throw this.typeFault(node, 'two vectors cannot be multiplied with "*"', "Did you mean dot(a, b) or cross(a, b)?");
  }

  private scalar(node: Syntax, value: Value, user: string): Scalar {
    if (value instanceof Vector) throw this.typeFault(node, `${user} needs a scalar, not a vector`, TO_SCALAR);
    return value;
  }

  private vector(node: Syntax, value: Value, user: string): Vector {
    if (value instanceof Vector) return value;
    throw this.typeFault(node, `${user} needs a vector, not a scalar`, "Make one with [a, b, c] or grad(u).");
  }

  private typeFault(node: Syntax, reason: string, remedy: string) {
    return faultIn(this.text, node.offset, "EXPRESSION_TYPE", reason, remedy);
  }
}

export const TO_SCALAR = "Make a scalar of the vector with dot(a, b), norm(v), div(v) or v[0].";
