// The functions that expressions can call, with their types.
import type { Calculus } from "../calculus.js";
import { type Primitive, UNARY } from "../primitives.js";
import { AXES, apply, cross, integral, multiply, type Scalar, select, sum, type Triple, ZERO } from "../scalar.js";
import { argument, COMPLEX_FUNCTIONS, modulus } from "./complex.js";
import { divergenceOf, gradientOf, laplacianOf } from "./derivatives.js";
import { componentsOf, eachComponent, isScalar, Matrix, type Rank, type Tensor, Vector } from "./tensors.js";
import {
  bilinear,
  Complex,
  conjugate,
  imaginaryPart,
  linear,
  plus,
  rankOfValue,
  realPart,
  scaled,
  type Value,
} from "./value.js";

/** What only a place with a geometry has. */
export interface Surroundings {
  calculus: Calculus;
  /** Random values, fixed or white in time. Each occurrence has its own. */
  noise(occurrence: string): Scalar;
  whiteNoise(occurrence: string): Scalar;
  /** A unit amount at a point; or why there can be none. */
  delta(point: Triple): Scalar | { reason: string; remedy: string };
}

/** The arguments of a call. The typed accessors refuse an argument of another type, pointing at it. */
export interface Call {
  count: number;
  value(index: number): Value;
  /** Real or complex, of one of these ranks. */
  ranked(index: number, ...ranks: Rank[]): Value;
  /** These two are real. */
  scalar(index: number): Scalar;
  vector(index: number): Vector;
  /** Whether it was written as a name, and is no formula under another name. */
  isName(index: number): boolean;
  /** Refuses a call in a place where there is no geometry. */
  surroundings(): Surroundings;
  /** A name for this call, which no other has. */
  occurrence(): string;
  refuse(reason: string, remedy: string): never;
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

const primitive = (name: Primitive, count: number) =>
  fixed(name, count, (call) => {
    const ofComplex = call.value(0) instanceof Complex && COMPLEX_FUNCTIONS[name];
    return ofComplex ? ofComplex(call.ranked(0, "scalar")) : apply(name, ...scalarsOf(call));
  });

const extreme = (name: "min" | "max"): Entry => [
  name,
  { arity: [2, Infinity], lower: (call) => scalarsOf(call).reduce((a, b) => apply(name, a, b)) },
];

/** A linear function of a tensor of one of these ranks, which needs a geometry. */
const differential = <T extends Tensor>(
  name: string,
  ranks: Rank[],
  lower: (f: T, calculus: Calculus, call: Call) => Tensor,
) =>
  fixed(name, 1, (call) => {
    const { calculus } = call.surroundings();
    return linear(call.ranked(0, ...ranks), (f) => lower(f as T, calculus, call));
  });

const ANY_RANK: Rank[] = ["scalar", "vector", "matrix"];

/** A function of a scalar that acts on each component of a tensor. */
const componentwise = (name: string, lower: (f: Scalar, calculus: Calculus, isName: boolean) => Scalar) =>
  differential(name, ANY_RANK, (f, calculus, call) =>
    eachComponent(f, (part) => lower(part, calculus, !isScalar(f) || call.isName(0))),
  );

const ofVectors = (name: string, product: (a: Vector, b: Vector) => Tensor) =>
  fixed(name, 2, (call) =>
    bilinear(call.ranked(0, "vector"), call.ranked(1, "vector"), (a, b) => product(a as Vector, b as Vector)),
  );

const ofMatrix = (name: string, map: (matrix: Matrix) => Tensor) =>
  fixed(name, 1, (call) => linear(call.ranked(0, "matrix"), (matrix) => map(matrix as Matrix)));

function choice(call: Call): Value {
  const condition = call.scalar(0);
  const [first, second] = [call.value(1), call.ranked(2, rankOfValue(call.value(1)))];
  if ([first, second].every((value) => !(value instanceof Complex) && isScalar(value)))
    return select(condition, call.scalar(1), call.scalar(2));
  return plus(
    scaled(first, (part) => select(condition, part, ZERO)),
    scaled(second, (part) => select(condition, ZERO, part)),
  );
}

/** Of two vectors, or of two matrices. Neither is conjugated. */
function contraction(call: Call): Value {
  const first = call.ranked(0, "vector", "matrix");
  return bilinear(first, call.ranked(1, rankOfValue(first)), (a, b) =>
    sum(componentsOf(a).map((part, k) => multiply(part, componentsOf(b)[k]))),
  );
}

function crossProduct(a: Vector, b: Vector): Vector {
  const components = cross(a.components, b.components);
  return a.isCovariant || b.isCovariant ? Vector.covariant(components) : new Vector(components);
}

function curl(f: Scalar | Vector, calculus: Calculus, call: Call): Tensor {
  if (f instanceof Vector) return calculus.curl(f.components);
  return calculus.flowOf(f) ?? call.vector(0);
}

function delta(call: Call): Scalar {
  if (rankOfValue(call.value(0)) !== "vector")
    call.refuse(
      "delta needs a point",
      "Write its place, as in delta([0.5]) or delta([0.5, 0.2]). For a pulse in time, write (abs(t - 1) < 1e-6)/2e-6.",
    );
  const made = call.surroundings().delta(call.vector(0).components);
  return "reason" in made ? call.refuse(made.reason, made.remedy) : made;
}

export const LIBRARY: ReadonlyMap<string, LibraryFunction> = new Map([
  ...(Object.keys(UNARY) as Primitive[]).map((name) => primitive(name, 1)),
  primitive("atan2", 2),
  primitive("mod", 2),
  extreme("min"),
  extreme("max"),
  fixed("clamp", 3, (call) => apply("min", apply("max", call.scalar(0), call.scalar(1)), call.scalar(2))),
  fixed("if", 3, choice),
  fixed("re", 1, (call) => realPart(call.value(0))),
  fixed("im", 1, (call) => imaginaryPart(call.value(0))),
  fixed("conj", 1, (call) => conjugate(call.value(0))),
  fixed("arg", 1, (call) => argument(call.ranked(0, "scalar"))),
  fixed("dot", 2, contraction),
  ofVectors("cross", crossProduct),
  ofVectors("outer", Matrix.outer),
  fixed("norm", 1, (call) => modulus(call.ranked(0, "vector", "matrix"))),
  ofMatrix("transpose", (matrix) => matrix.transposed()),
  ofMatrix("trace", (matrix) => sum([0, 1, 2].map((axis) => matrix.entry(axis, axis)))),
  differential<Scalar | Vector>("grad", ["scalar", "vector"], gradientOf),
  differential<Vector | Matrix>("div", ["vector", "matrix"], (f, calculus) => divergenceOf(f, calculus)),
  differential("curl", ["vector", "scalar"], curl),
  differential("lap", ANY_RANK, laplacianOf),
  ...AXES.map((name, axis) => componentwise(name, (f, calculus, isName) => calculus.written(axis, f, isName))),
  componentwise("across", (f, calculus) => calculus.across(f)),
  componentwise("integral", integral),
  fixed("delta", 1, delta),
  fixed("noise", 0, (call) => call.surroundings().noise(call.occurrence())),
  fixed("whiteNoise", 0, (call) => call.surroundings().whiteNoise(call.occurrence())),
]);
