// The graph that all expressions are lowered to. Every node is one number per mesh node; vectors are triples of them.
// Nodes are immutable and shared, so passes over the graph remember what they have visited.
import type { Series, Slices } from "./measured/timeline.js";
import { PRIMITIVES, type Primitive } from "./primitives.js";

export const AXES = ["dx", "dy", "dz"] as const;
/**
 * What an operator supplies a matrix for, each as a sum of derivatives along axes. Surfaces need only dx, dy, dz and lap.
 * `across` takes each node's value from its twin beyond a cut; no operator is asked for it.
 */
export const AXES_OF = {
  value: [[]],
  across: [[]],
  dx: [[0]],
  dy: [[1]],
  dz: [[2]],
  lap: [0, 1, 2].map((axis) => [axis, axis]),
  dxx: [[0, 0]],
  dyy: [[1, 1]],
  dzz: [[2, 2]],
  dxy: [[0, 1]],
  dxz: [[0, 2]],
  dyz: [[1, 2]],
} as Record<Derivative, number[][]>;
export type Derivative =
  (typeof AXES)[number] | "lap" | "value" | "across" | "dxx" | "dyy" | "dzz" | "dxy" | "dxz" | "dyz";

export const orderOfDerivative = (derivative: Derivative) => AXES_OF[derivative][0].length;

/** What a node's value varies with, as bits. `OPERATORS` marks nodes that apply a matrix to a field. */
export const [SPACE, TIME, FIELDS, OPERATORS] = [1, 2, 4, 8];

export interface UserFunction {
  name: string;
  call: (...args: number[]) => number;
  /** @internal Set if it interpolates measurements in time. */
  series?: Series;
}

/** For points between the nodes, given by their x, y and z: overwrites the values there with those of a slice, where it has some. */
export type Between = (coordinates: readonly Float64Array[]) => (out: Float64Array, sample: number) => void;

export type DataSource =
  | { kind: "constant"; between: Between }
  /** Of `count` nodes, in a run from `start`. The argument of its node is t. */
  | ({ kind: "slices"; start: number; count: number; between?: Between } & Slices)
  /** A linear map of the values at the nodes of a formula, which is the argument of its node. */
  | {
      kind: "formula";
      valuesAt(time: number): ArrayLike<number>;
      /** The same map, and then `next`, of another formula. */
      withFormula(formula: Scalar, next?: (values: Float64Array) => Float64Array): Scalar;
    };

type Operation =
  | { op: "constant"; value: number }
  | { op: "time" }
  | { op: "coordinate"; axis: number }
  /** A component of the wall's outward normal, which is zero off the wall; and WALL_DEPTH. */
  | { op: "normal"; axis: number }
  | { op: "depth" }
  | { op: "field"; index: number }
  /**
   * Values given per node, such as normals, noise or a column of a file. They are fetched only if used. Measurements may have a
   * `source`; if they change in time, `values` are those at the start.
   */
  | { op: "data"; values: () => ArrayLike<number>; source?: DataSource }
  | { op: "primitive"; name: Primitive }
  | { op: "user"; callee: UserFunction }
  /**
   * `isDiffusive` marks a first derivative that is a part of div(k grad u): it is stiff, and no transport.
   * `isFlux` marks one that is a part of div(flux): it is taken of the flux's values at the nodes, and never expanded.
   * `isDivergence` marks one that was written as a part of div(G), in an equation that is not expanded yet.
   */
  | { op: "derivative"; derivative: Derivative; isDiffusive?: boolean; isFlux?: boolean; isDivergence?: boolean }
  /** div(k grad u), with args = [k, u]. */
  | { op: "diffusion" }
  | { op: "integral" };

export type Scalar = Operation & { args: readonly Scalar[]; varies: number };
export type Triple = readonly [Scalar, Scalar, Scalar];

export function triple(component: (axis: number) => Scalar): Triple {
  return [component(0), component(1), component(2)];
}

function variesOf(args: readonly Scalar[]): number {
  return args.reduce((bits, arg) => bits | arg.varies, 0);
}

export const constant = (value: number): Scalar => ({ op: "constant", value, args: [], varies: 0 });
export const field = (index: number): Scalar => ({ op: "field", index, args: [], varies: SPACE | FIELDS });
export const data = (values: () => ArrayLike<number>): Scalar => ({ op: "data", values, args: [], varies: SPACE });
export const ZERO = constant(0);
export const ONE = constant(1);
export const NOW: Scalar = { op: "time", args: [], varies: TIME };
export const POSITION = triple((axis) => ({ op: "coordinate", axis, args: [], varies: SPACE }));

export const OUTWARD = triple((axis) => ({ op: "normal", axis, args: [], varies: SPACE }));

/** At a point of a wall: the measure that it stands for, over its share of the wall. */
export const WALL_DEPTH: Scalar = { op: "depth", args: [], varies: SPACE };

export function isConstant(node: Scalar, value: number): boolean {
  return node.op === "constant" && node.value === value;
}

export function isPrimitive(node: Scalar, name: Primitive): boolean {
  return node.op === "primitive" && node.name === name;
}

/** Whether its value at one point needs its argument at others. */
export function isGlobal(node: Scalar): boolean {
  return node.op === "derivative" || node.op === "diffusion" || node.op === "integral";
}

export function isSecondOrder(node: Scalar): boolean {
  return node.op === "diffusion" || (node.op === "derivative" && orderOfDerivative(node.derivative) === 2);
}

/** A primitive applied to its arguments, worked out at once if they are constants. */
export function apply(name: Primitive, ...args: Scalar[]): Scalar {
  const values = args.flatMap((arg) => (arg.op === "constant" ? [arg.value] : []));
  const evaluate: (...args: number[]) => number = PRIMITIVES[name];
  if (values.length === args.length) return constant(evaluate(...values));
  return { op: "primitive", name, args, varies: variesOf(args) };
}

export function add(a: Scalar, b: Scalar): Scalar {
  if (isConstant(a, 0)) return b;
  return isConstant(b, 0) ? a : apply("add", a, b);
}

export const sum = (terms: readonly Scalar[]): Scalar => terms.reduce(add, ZERO);
export const negate = (a: Scalar): Scalar => (isPrimitive(a, "negate") ? a.args[0] : apply("negate", a));
export const subtract = (a: Scalar, b: Scalar): Scalar => add(a, negate(b));

export function multiply(a: Scalar, b: Scalar): Scalar {
  if (isConstant(a, 0) || isConstant(b, 0)) return ZERO;
  if (isConstant(a, 1)) return b;
  return isConstant(b, 1) ? a : apply("multiply", a, b);
}

export function divide(a: Scalar, b: Scalar): Scalar {
  return isConstant(b, 1) || (isConstant(a, 0) && b.op !== "constant") ? a : apply("divide", a, b);
}

export function power(base: Scalar, exponent: Scalar): Scalar {
  if (isConstant(exponent, 0)) return ONE;
  return isConstant(exponent, 1) ? base : apply("power", base, exponent);
}

export function select(condition: Scalar, a: Scalar, b: Scalar): Scalar {
  if (condition.op === "constant") return condition.value !== 0 ? a : b;
  return isConstant(a, 0) && isConstant(b, 0) ? ZERO : apply("select", condition, a, b);
}

export const dot = (a: Triple, b: Triple): Scalar => sum(triple((axis) => multiply(a[axis], b[axis])));
export const length = (a: Triple): Scalar => apply("sqrt", dot(a, a));

export function cross(a: Triple, b: Triple): Triple {
  return triple((axis) => {
    const [j, k] = [(axis + 1) % 3, (axis + 2) % 3];
    return subtract(multiply(a[j], b[k]), multiply(a[k], b[j]));
  });
}

export function callUser(callee: UserFunction, args: readonly Scalar[]): Scalar {
  return { op: "user", callee, args, varies: variesOf(args) };
}

function appliedBits(args: readonly Scalar[], operand: Scalar): number {
  return variesOf(args) | (operand.varies & FIELDS ? OPERATORS : 0);
}

/** A derivative taken by the operator's matrix. */
export function discrete(derivative: Derivative, operand: Scalar, isDiffusive = false): Scalar {
  if (!(operand.varies & SPACE)) return derivative === "across" ? operand : ZERO;
  return { op: "derivative", derivative, isDiffusive, args: [operand], varies: appliedBits([operand], operand) };
}

/** div(coefficient * grad(operand)), taken by the operator's Laplacian. */
export function diffusion(coefficient: Scalar, operand: Scalar): Scalar {
  if (!(coefficient.varies & SPACE)) return multiply(coefficient, discrete("lap", operand));
  if (!(operand.varies & SPACE)) return ZERO;
  const args = [coefficient, operand];
  return { op: "diffusion", args, varies: appliedBits(args, operand) };
}

/** A component of div(G) as it was written. It is kept even if G is constant, as that still flows through a wall. */
export function divergenceAlong(axis: number, component: Scalar): Scalar {
  if (isConstant(component, 0)) return ZERO;
  const varies = SPACE | appliedBits([component], component);
  return { op: "derivative", derivative: AXES[axis], isDivergence: true, args: [component], varies };
}

/** div(coefficient * grad(potential)) as it was written. */
export function writtenDiffusion(coefficient: Scalar, potential: Scalar): Scalar {
  if (isConstant(coefficient, 0) || !(potential.varies & SPACE)) return ZERO;
  return { op: "diffusion", args: [coefficient, potential], varies: appliedBits([coefficient, potential], potential) };
}

/** The same operation on other arguments, with zeros and constants worked out. */
export function withArguments(node: Scalar, args: readonly Scalar[]): Scalar {
  const [a, b, c] = args;
  if (args.every((arg, k) => arg === node.args[k])) return node;
  if (node.op === "integral") return integral(a);
  if (node.op !== "primitive")
    return { ...node, args, varies: isGlobal(node) ? SPACE | appliedBits(args, b ?? a) : variesOf(args) };
  if (node.name === "add") return add(a, b);
  if (node.name === "multiply") return multiply(a, b);
  if (node.name === "divide") return divide(a, b);
  return node.name === "select" ? select(a, b, c) : apply(node.name, ...args);
}

export function integral(integrand: Scalar): Scalar {
  if (isConstant(integrand, 0)) return ZERO;
  return { op: "integral", args: [integrand], varies: integrand.varies & ~SPACE };
}
