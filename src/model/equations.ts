// The right side of each unknown's equation, with one meaning of its derivatives.
import type { Calculus } from "../expressions/calculus.js";
import { fluxDivergence, nodalDivergence } from "../expressions/flux.js";
import { FormalCalculus } from "../expressions/formal-calculus.js";
import {
  add,
  dot,
  multiply,
  OPERATORS,
  type Scalar,
  subtract,
  type Triple,
  triple,
  ZERO,
} from "../expressions/scalar.js";
import type { Scope, Source } from "../expressions/scope.js";
import { divergenceOf, projected } from "../expressions/values/derivatives.js";
import { type GradientTerm, Matrix, NO_VECTOR, Vector } from "../expressions/values/tensors.js";
import type { ShapeSymbols } from "./contract.js";
import type { Problem } from "./problem.js";
import { componentsFor, fluxesFor, suited, type Variable } from "./variables.js";

/** A problem's names, with one meaning of its derivatives. */
export interface Lowering {
  problem: Problem;
  variables: readonly Variable[];
  shape: ShapeSymbols;
  calculus: Calculus;
  scope: Scope;
  /** What the unknowns stand for: themselves, or the exact solution. */
  unknownAt(index: number): Scalar;
}

/** A term such as grad(div(u)), whose potential holds a slope of a field. */
export const isGradientOfSlope = ({ potential }: GradientTerm) => (potential.varies & OPERATORS) !== 0;

/** In a domain, the weak form takes such a term as div(potential*identity), which needs no auxiliary field. */
function withSlopesAsFluxes(v: Vector, calculus: Calculus): Vector {
  if (!(calculus instanceof FormalCalculus && calculus.space.isFlat)) return v;
  const asFlux = (potential: Scalar) =>
    triple((axis) => (axis < calculus.space.axes ? calculus.asDivergence(axis, potential) : ZERO));
  const gradients = v.gradients.map((term) =>
    isGradientOfSlope(term) ? { ...term, gradient: asFlux(term.potential) } : term,
  );
  return new Vector(v.rest, gradients, v.unprojected);
}

/** The components of an expression of a variable's kind. On a surface, a vector's are those of its tangential part. */
export function componentsIn(
  { scope, calculus }: Pick<Lowering, "scope" | "calculus">,
  variable: Variable,
  source: Source,
): Scalar[] {
  const value = suited(scope.value(source), variable, source, calculus.space);
  return componentsFor(
    variable,
    value instanceof Vector ? projected(withSlopesAsFluxes(value, calculus), calculus) : value,
  );
}

/** Of a surface that moves. A scalar is the speed along the normal. */
export function velocityIn({ problem, shape, calculus, scope }: Lowering): Triple | undefined {
  if (!shape.isMoving || !problem.motion) return undefined;
  const { velocity } = problem.motion;
  const value = scope.value(velocity);
  return value instanceof Vector
    ? value.components
    : triple((axis) => multiply(scope.scalar(velocity), calculus.normal[axis]));
}

/** The flux of each component, if the variable has one. */
export function fluxesIn({ scope, calculus }: Lowering, variable: Variable): Vector[] | undefined {
  const { flux } = variable.sources;
  return flux && fluxesFor(variable, scope.value(flux), flux, calculus.space);
}

/** div(flux). Newton's method needs it by the chain rule. */
function outflowsOf(variable: Variable, lowering: Lowering): readonly Scalar[] | undefined {
  const { calculus, problem } = lowering;
  const fluxes = fluxesIn(lowering, variable);
  const ofRow = (row: Vector) => fluxDivergence(row, calculus, problem.steady || calculus instanceof FormalCalculus);
  if (!fluxes || variable.kind !== "vector") return fluxes?.map(ofRow);
  const matrix = new Matrix([0, 1, 2].map((row) => fluxes[row] ?? new Vector(NO_VECTOR)));
  return (divergenceOf(matrix, calculus, ofRow) as Vector).components;
}

/**
 * What the motion of a surface takes from each component's rate. A field thins out by the divergence of the velocity w. A vector v
 * also tilts with the surface, at the rate n (n . grad(w) v).
 */
function lossesToMotion({ kind, indices, sources, role }: Variable, lowering: Lowering): Scalar[] | undefined {
  const { problem, calculus, unknownAt } = lowering;
  const velocity = sources.steady ? undefined : velocityIn(lowering);
  if (!velocity) return undefined;
  const dilution = problem.motion?.dilution && role !== "displacement" ? nodalDivergence(velocity) : ZERO;
  const components = indices.map((index) => unknownAt(index));
  const alongVector = (part: Scalar) => dot(Vector.of(components).components, calculus.gradient(part));
  const tilt =
    kind === "vector"
      ? dot(
          calculus.normal,
          triple((axis) => alongVector(velocity[axis])),
        )
      : ZERO;
  return components.map((component, k) => subtract(multiply(dilution, component), multiply(calculus.normal[k], tilt)));
}

/** equation - div(flux) - u div(velocity), for each unknown. A displacement's rate is the variable after it. */
export function rightSidesIn(lowering: Lowering): Scalar[] {
  return lowering.variables.flatMap((variable, place) => {
    const isDisplacement = variable.role === "displacement";
    const outflows = isDisplacement ? undefined : outflowsOf(variable, lowering);
    const losses = lossesToMotion(variable, lowering);
    const written = isDisplacement
      ? lowering.variables[place + 1].indices.map((index) => lowering.unknownAt(index))
      : componentsIn(lowering, variable, variable.sources.equation);
    return written.map((part, k) => subtract(part, add(outflows?.[k] ?? ZERO, losses?.[k] ?? ZERO)));
  });
}
