// The functions that expressions can call, with their types.
import type { Calculus } from "./calculus.js";
import { type Primitive, UNARY } from "./primitives.js";
import {
  AXES,
  add,
  apply,
  cross,
  dot,
  integral,
  length,
  ONE,
  type Scalar,
  select,
  sum,
  triple,
  ZERO,
} from "./scalar.js";
import { type Value, Vector } from "./values.js";

/** The arguments of a call. The typed accessors refuse an argument of the other type, pointing at it. */
export interface Call {
  count: number;
  value(index: number): Value;
  scalar(index: number): Scalar;
  vector(index: number): Vector;
  /** Whether it was written as a name, and is no formula under another name. */
  isName(index: number): boolean;
  /** These two refuse a call in a place where there is no geometry. */
  calculus(): Calculus;
  noise(): Scalar;
}

export interface LibraryFunction {
  /** The least and the most arguments. */
  arity: readonly [number, number];
  lower(call: Call): Value;
}

type Entry = [string, LibraryFunction];

const fixed = (name: string, count: number, lower: LibraryFunction["lower"]): Entry => [
  name,
  { arity: [count, count], lower },
];

export function scalarsOf(call: Call): Scalar[] {
  return Array.from({ length: call.count }, (_, index) => call.scalar(index));
}

const primitive = (name: Primitive, count: number) => fixed(name, count, (call) => apply(name, ...scalarsOf(call)));

const extreme = (name: "min" | "max"): Entry => [
  name,
  { arity: [2, Infinity], lower: (call) => scalarsOf(call).reduce((a, b) => apply(name, a, b)) },
];

/** A function of a scalar that acts on each component of a vector. */
const componentwise = (name: string, lower: (f: Scalar, calculus: Calculus, isName: boolean) => Scalar) =>
  fixed(name, 1, (call) => {
    const [value, calculus] = [call.value(0), call.calculus()];
    if (!(value instanceof Vector)) return lower(value, calculus, call.isName(0));
    return Vector.of(value.components.map((component) => lower(component, calculus, true)));
  });

function choice(call: Call): Value {
  const condition = call.scalar(0);
  if (!(call.value(1) instanceof Vector)) return select(condition, call.scalar(1), call.scalar(2));
  const first = call.vector(1).scaled((part) => select(condition, part, ZERO));
  return first.plus(call.vector(2).scaled((part) => select(condition, ZERO, part)));
}

function gradient(call: Call): Vector {
  const potential = call.scalar(0);
  const term = { coefficient: ONE, potential, gradient: call.calculus().gradient(potential) };
  return new Vector(
    triple(() => ZERO),
    [term],
  );
}

function divergence(call: Call): Scalar {
  const { rest, gradients } = call.vector(0);
  const calculus = call.calculus();
  const diffusive = gradients.map(({ coefficient, potential }) => calculus.diffusion(coefficient, potential));
  return add(sum(diffusive), calculus.divergence(rest));
}

function curl(call: Call): Value {
  const [value, calculus] = [call.value(0), call.calculus()];
  return (value instanceof Vector ? undefined : calculus.flowOf(value)) ?? calculus.curl(call.vector(0).components);
}

export const LIBRARY: ReadonlyMap<string, LibraryFunction> = new Map([
  ...(Object.keys(UNARY) as Primitive[]).map((name) => primitive(name, 1)),
  primitive("atan2", 2),
  primitive("mod", 2),
  extreme("min"),
  extreme("max"),
  fixed("clamp", 3, (call) => apply("min", apply("max", call.scalar(0), call.scalar(1)), call.scalar(2))),
  fixed("if", 3, choice),
  fixed("dot", 2, (call) => dot(call.vector(0).components, call.vector(1).components)),
  fixed("cross", 2, (call) => new Vector(cross(call.vector(0).components, call.vector(1).components))),
  fixed("norm", 1, (call) => length(call.vector(0).components)),
  fixed("grad", 1, gradient),
  fixed("div", 1, divergence),
  fixed("curl", 1, curl),
  componentwise("lap", (f, calculus) => calculus.diffusion(ONE, f)),
  ...AXES.map((name, axis) => componentwise(name, (f, calculus, isName) => calculus.written(axis, f, isName))),
  componentwise("across", (f, calculus) => calculus.across(f)),
  componentwise("integral", integral),
  fixed("noise", 0, (call) => call.noise()),
]);
