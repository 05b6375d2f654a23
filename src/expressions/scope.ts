import { at, type Key, type Place, StippleError } from "../core/errors.js";
import { MOST_NESTED, nestedTooDeep } from "./limits.js";
import { lower, type Names } from "./lower.js";
import { callUser, constant, isGlobal, NOW, POSITION, type Scalar, type Triple, type UserFunction } from "./scalar.js";
import { isName, tokenize } from "./tokens.js";
import { pass } from "./traverse.js";
import { IMAGINARY_UNIT } from "./values/complex.js";
import { globeNames } from "./values/globe.js";
import { LIBRARY, type LibraryFunction, type Surroundings, scalarsOf } from "./values/library.js";
import { Matrix, type Rank, type Tensor, Vector } from "./values/tensors.js";
import { Complex, howToMake, rankOfValue, scalarsIn, typeOf, type Value } from "./values/value.js";

/** The text of an expression, and where it was written. */
export interface Source {
  text: string;
  place: Place & { key: Key };
}

export const RESERVED_NAMES = ["x", "y", "z", "t", "pi", "normal", "and", "or", "not"];

const coordinatesOf = (position: Triple) =>
  ["x", "y", "z"].map((name, axis): [string, Value] => [name, position[axis]]);

export interface ScopeContents {
  values?: Iterable<[string, Value]>;
  /** Named expressions. They may use each other in any order. */
  definitions?: Iterable<[string, Source]>;
  functions?: readonly UserFunction[];
  /** Built-in names, which give way to all of the above. */
  builtIns?: Iterable<[string, Value]>;
  /** Brings x, y, z and t, `normal`, derivatives and noise. */
  surroundings?: Surroundings;
}

function namesOfShape({ calculus }: Surroundings): [string, Value][] {
  const { axes, hoops } = calculus.space;
  return [
    ["conormal", new Vector(calculus.conormal)],
    ["identity", Matrix.identity(hoops.length > 0 ? 3 : axes)],
    ...globeNames(),
  ];
}

/** The names that expressions may use. Nothing else can be reached from their text. */
export class Scope {
  private readonly values: Map<string, Value>;
  private readonly definitions: Map<string, Source>;
  private readonly functions = new Map<string, LibraryFunction>(LIBRARY);

  constructor(private readonly contents: ScopeContents = {}) {
    const { values = [], definitions = [], functions = [], builtIns = [], surroundings } = contents;
    this.values = new Map([...values, ["pi", constant(Math.PI)]]);
    this.definitions = new Map(definitions);
    if (surroundings) {
      for (const [name, value] of coordinatesOf(POSITION)) this.values.set(name, value);
      this.values.set("t", NOW).set("normal", new Vector(surroundings.calculus.normal));
    }
    for (const [name, value] of new Map([
      ["i", IMAGINARY_UNIT],
      ...builtIns,
      ...(surroundings ? namesOfShape(surroundings) : []),
    ]))
      if (!this.values.has(name) && !this.definitions.has(name)) this.values.set(name, value);
    for (const callee of functions) {
      const arity = [callee.call.length, Infinity] as const;
      this.functions.set(callee.name, { arity, lower: (call) => callUser(callee, scalarsOf(call)) });
    }
  }

  /** A scope for formulas in x, y and z, such as level sets. */
  static spatial(parameters: Readonly<Record<string, number>>, position = POSITION): Scope {
    return new Scope({
      values: [...constantsOf(parameters), ...coordinatesOf(position)],
      builtIns: globeNames(position),
    });
  }

  value({ text, place }: Source): Value {
    const names: Names = {
      value: (name) => this.lookUp(name),
      valueNames: () => [...new Set([...this.definitions.keys(), ...this.values.keys()])],
      isFormula: (name) => this.isFormula(name),
      functions: this.functions,
      surroundings: this.contents.surroundings,
      origin: place.key.join("."),
    };
    return at(place, () => this.checkNesting(lower(text, names)));
  }

  scalar(source: Source): Scalar {
    return realOf(this.value(source), "scalar", source) as Scalar;
  }

  /** A scalar stands for a vector along x. */
  vector(source: Source): Vector {
    const value = this.value(source);
    const tensor = realOf(value, rankOfValue(value) === "scalar" ? "scalar" : "vector", source);
    return tensor instanceof Vector ? tensor : Vector.of([tensor as Scalar]);
  }

  number(source: Source): number {
    const value = this.scalar(source);
    if (value.op === "constant" && Number.isFinite(value.value)) return value.value;
    const remedy = "Give a number, or a constant expression such as 2*pi.";
    throw new StippleError("INVALID_VALUE", `"${source.text}" is not a finite number`, { ...source.place, remedy });
  }

  lookUp(name: string): Value | undefined {
    if (this.isPending(name)) this.define(name);
    return this.values.get(name) ?? (name === "π" ? this.values.get("pi") : undefined);
  }

  private isFormula(name: string): boolean {
    const text = this.definitions.get(name)?.text.trim();
    return text !== undefined && (!isName(text) || this.isFormula(text));
  }

  private isPending(name: string): boolean {
    return this.definitions.has(name) && !this.values.has(name);
  }

  /** Lowers a definition after all that it uses. A chain of them may be thousands long, so this keeps a stack of its own. */
  private define(wanted: string): void {
    const underWay = new Map<string, string[]>();
    const stack = [wanted];
    while (stack.length > 0) {
      const name = stack[stack.length - 1];
      const source = this.definitions.get(name) as Source;
      const used = underWay.get(name) ?? at(source.place, () => namesIn(source.text).reverse());
      underWay.set(name, used);
      const next = used.pop();
      if (next === undefined) {
        this.values.set(name, this.value(source));
        stack.pop();
      } else if (this.isPending(next)) {
        if (underWay.has(next)) throw circular([...stack.slice(stack.indexOf(next)), next], source);
        stack.push(next);
      }
    }
  }

  /** How many derivatives and integrals lie within one another, at most. */
  private readonly nestingOf: (node: Scalar) => number = pass(
    (node) => Math.max(0, ...node.args.map(this.nestingOf)) + Number(isGlobal(node)),
  );

  private checkNesting(value: Value): Value {
    if (scalarsIn(value).some((part) => this.nestingOf(part) > MOST_NESTED)) throw nestedTooDeep();
    return value;
  }
}

/** The value of `source`, which must be real and of this rank. */
function realOf(value: Value, rank: Rank, { text, place }: Source): Tensor {
  if (!(value instanceof Complex) && rankOfValue(value) === rank) return value;
  const reason = `"${text}" is ${typeOf(value)}, where a ${value instanceof Complex ? "real " : ""}${rank} is needed`;
  const remedy =
    place.key[0] === "parameters" ? 'Parameters are real numbers. Put this under "define".' : howToMake(rank, value);
  throw new StippleError("EXPRESSION_TYPE", reason, { ...place, remedy });
}

/** The names of values in an expression; a name before a bracket is a function's. */
function namesIn(text: string): string[] {
  const tokens = tokenize(text);
  return tokens.filter(({ kind }, k) => kind === "name" && tokens[k + 1].text !== "(").map((token) => token.text);
}

function circular(circle: readonly string[], { place }: Source): StippleError {
  const remedy = "Give one of them a value that does not use the others.";
  return new StippleError("EXPRESSION_TYPE", `"${circle[0]}" is defined by itself: ${circle.join(" -> ")}`, {
    ...place,
    remedy,
  });
}

export function constantsOf(parameters: Readonly<Record<string, number>>): [string, Value][] {
  return Object.entries(parameters).map(([name, value]) => [name, constant(value)]);
}
