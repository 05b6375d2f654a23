import { at, type Key, type Place, StippleError } from "../core/errors.js";
import type { Calculus } from "./calculus.js";
import { LIBRARY, type LibraryFunction, scalarsOf } from "./library.js";
import { lower, type Names, TO_SCALAR } from "./lower.js";
import { callUser, constant, NOW, POSITION, type Scalar, type Triple, type UserFunction } from "./scalar.js";
import { type Value, Vector } from "./values.js";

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
  /** Brings t, `normal`, derivatives and noise. Noise is named by the place where it occurs. */
  geometry?: { calculus: Calculus; noise(occurrence: string): Scalar };
}

/** The names that expressions may use. Nothing else can be reached from their text. */
export class Scope {
  private readonly values: Map<string, Value>;
  private readonly definitions: Map<string, Source>;
  private readonly functions = new Map<string, LibraryFunction>(LIBRARY);
  /** The definitions being lowered, outermost first. */
  private readonly underway: string[] = [];

  constructor(private readonly contents: ScopeContents = {}) {
    const { values = [], definitions = [], functions = [], geometry } = contents;
    this.values = new Map([...values, ["pi", constant(Math.PI)]]);
    this.definitions = new Map(definitions);
    if (geometry) {
      const normal = new Vector(geometry.calculus.normal);
      for (const [name, value] of coordinatesOf(POSITION)) this.values.set(name, value);
      this.values.set("t", NOW).set("normal", normal);
      if (!this.values.has("conormal") && !this.definitions.has("conormal"))
        this.values.set("conormal", new Vector(geometry.calculus.conormal));
    }
    for (const callee of functions) {
      const arity = [callee.call.length, Infinity] as const;
      this.functions.set(callee.name, { arity, lower: (call) => callUser(callee, scalarsOf(call)) });
    }
  }

  /** A scope for formulas in x, y and z, such as level sets. */
  static spatial(parameters: Readonly<Record<string, number>>, position = POSITION): Scope {
    return new Scope({ values: [...constantsOf(parameters), ...coordinatesOf(position)] });
  }

  value({ text, place }: Source): Value {
    const { geometry } = this.contents;
    const names: Names = {
      value: (name) => this.lookUp(name),
      valueNames: () => [...new Set([...this.definitions.keys(), ...this.values.keys()])],
      functions: this.functions,
      geometry: geometry && {
        calculus: geometry.calculus,
        noise: (occurrence) => geometry.noise(`${place.key.join(".")}#${occurrence}`),
      },
    };
    return at(place, () => lower(text, names));
  }

  scalar(source: Source): Scalar {
    const value = this.value(source);
    if (!(value instanceof Vector)) return value;
    const details = { ...source.place, remedy: TO_SCALAR };
    throw new StippleError("EXPRESSION_TYPE", `"${source.text}" is a vector, where a scalar is needed`, details);
  }

  /** A scalar stands for a vector along x. */
  vector(source: Source): Vector {
    const value = this.value(source);
    return value instanceof Vector ? value : Vector.of([value]);
  }

  number(source: Source): number {
    const value = this.scalar(source);
    if (value.op === "constant" && Number.isFinite(value.value)) return value.value;
    const remedy = "Give a number, or a constant expression such as 2*pi.";
    throw new StippleError("INVALID_VALUE", `"${source.text}" is not a finite number`, { ...source.place, remedy });
  }

  lookUp(name: string): Value | undefined {
    const source = this.definitions.get(name);
    if (name === "π" && !source && !this.values.has(name)) return this.values.get("pi");
    if (this.values.has(name) || !source) return this.values.get(name);
    if (this.underway.includes(name)) {
      const circle = [...this.underway.slice(this.underway.indexOf(name)), name].join(" -> ");
      const remedy = "Give one of them a value that does not use the others.";
      throw new StippleError("EXPRESSION_TYPE", `"${name}" is defined by itself: ${circle}`, { remedy });
    }
    this.underway.push(name);
    try {
      this.values.set(name, this.value(source));
    } finally {
      this.underway.pop();
    }
    return this.values.get(name);
  }
}

export function constantsOf(parameters: Readonly<Record<string, number>>): [string, Value][] {
  return Object.entries(parameters).map(([name, value]) => [name, constant(value)]);
}
