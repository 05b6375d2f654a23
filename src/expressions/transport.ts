// What an equation, linearised, does to short waves: how fast it carries them, and how it damps and disperses them.
import { chainRule, partial } from "./chain-rule.js";
import {
  AXES,
  AXES_OF,
  add,
  apply,
  constant,
  divide,
  isConstant,
  isGlobal,
  length,
  multiply,
  negate,
  ONE,
  orderOfDerivative,
  power,
  type Scalar,
  select,
  subtract,
  sum,
  type Triple,
  triple,
  ZERO,
} from "./scalar.js";
import { reachable } from "./traverse.js";

/** The right side for each field, by the field's index. That of a steady field is held at zero. */
export type Equations = readonly { equation: Scalar; isSteady: boolean }[];

/** Derivatives of a higher order than this are not looked for. */
const HIGHEST_ORDER = 4;

const isField = (index: number) => (node: Scalar) => node.op === "field" && node.index === index;

/** max(0, a), and 0 where a is not a number, as the speed of |grad u| is where u is flat. */
export const positivePart = (a: Scalar): Scalar => select(apply("less", ZERO, a), a, ZERO);

/**
 * The velocity w that carries field `carried` in an equation: linearised, the equation has the term -w . grad(field).
 * Each first derivative D_j(g) in it contributes -(d equation / d D_j(g)) (d g / d field) to w_j; the sign is dropped.
 */
export function velocity(equation: Scalar, carried: number, { withFlux = false } = {}) {
  const byField = partial(isField(carried));
  const along = (axis: number) =>
    chainRule((node) => {
      if (node.op === "primitive" || node.op === "user") return undefined;
      const carries =
        node.op === "derivative" && node.derivative === AXES[axis] && !node.isDiffusive && (withFlux || !node.isFlux);
      return carries ? byField(node.args[0]) : ZERO;
    });
  return triple((axis) => along(axis)(equation));
}

/**
 * For each field, how fast it is carried; zero if it is not. Where u is driven by the gradient of v and v by that
 * of u, waves travel at the geometric mean of the two coefficients, and that is added.
 */
export function transportSpeeds(equations: readonly Scalar[]): Scalar[] {
  const speeds = equations.map((equation) => equations.map((_, carried) => length(velocity(equation, carried))));
  return speeds.map((row, i) =>
    row.reduce((total, speed, j) => {
      if (isConstant(speed, 0)) return total;
      return add(total, i === j ? speed : apply("sqrt", multiply(speed, speeds[j][i])));
    }, ZERO),
  );
}

/**
 * The symbol of an expression, with its coefficients frozen: if the fields change by waves exp(ik n . x) for a unit
 * vector n, it changes by the sum over m of c_m (ik)^m times that wave. `ofFields` has the c_m of the fields that change.
 * Derivatives may be of bare fields or of whole expressions.
 */
function symbolOf(expression: Scalar, direction: Triple, ofFields: ReadonlyMap<number, readonly Scalar[]>): Scalar[] {
  const below = (order: number, node: Scalar) => (order < 0 ? ZERO : coefficients[order](node));
  const coefficients: ((node: Scalar) => Scalar)[] = Array.from({ length: HIGHEST_ORDER + 1 }, (_, order) =>
    chainRule((node) => {
      if (node.op === "primitive" || node.op === "user") return undefined;
      if (node.op === "field") return ofFields.get(node.index)?.[order] ?? ZERO;
      if (node.op === "diffusion") return multiply(node.args[0], below(order - 2, node.args[1]));
      if (node.op !== "derivative" || node.derivative === "across") return ZERO;
      const axes = node.derivative === "lap" ? [] : AXES_OF[node.derivative][0];
      const inner = below(order - orderOfDerivative(node.derivative), node.args[0]);
      return axes.reduce((product, axis) => multiply(direction[axis], product), inner);
    }),
  );
  return coefficients.map((coefficientOf) => coefficientOf(expression));
}

/**
 * The symbol of one field's equation, for a wave in the field `changed`. A steady field follows that wave if its own
 * equation takes no derivative of it: so it is with the auxiliary field that stands for lap(u), or a chemical potential.
 */
function responseOf(equations: Equations, index: number, changed: number, direction: Triple): Scalar[] {
  const ofFields = new Map([[changed, [ONE]]]);
  for (const [other, { equation, isSteady }] of equations.entries()) {
    if (!isSteady || reachable(reachable([equation]).filter(isGlobal)).some(isField(other))) continue;
    const slope = negate(partial(isField(other))(equation));
    if (isConstant(slope, 0)) continue;
    const follow = (part: Scalar) => (isConstant(part, 0) ? ZERO : divide(part, slope));
    ofFields.set(other, symbolOf(equation, direction, ofFields).map(follow));
  }
  return symbolOf(equations[index].equation, direction, ofFields);
}

/** The unit vector along a field's velocity, that of its flux included. Where the field is at rest, it is zero. */
function driftDirection(equations: Equations, index: number): Triple {
  const drift = velocity(equations[index].equation, index, { withFlux: true });
  const speed = length(drift);
  return triple((axis) => select(apply("less", ZERO, speed), divide(drift[axis], speed), ZERO));
}

/**
 * A field's diffusivity along its drift: n . K n, if its linearised equation has the terms K_ij D_i D_j u, and n is the
 * drift's direction. It is negative where the equation is antidiffusive.
 */
export function diffusivityAlongDrift(equations: Equations, index: number): Scalar {
  return responseOf(equations, index, index, driftDirection(equations, index))[2];
}

/**
 * How fast terms of second to fourth order act on a wave along `direction`, over its wavenumber k. Those of
 * u_t = nu u'' + beta u''' - gamma u'''' damp it by max(0, nu k + gamma k^3), and disperse it by |beta| k^2. Two fields
 * with u_t = a v'' and v_t = -b u'', as in Schroedinger's equation, disperse it by sqrt(ab) k.
 */
function effectsAlong(equations: Equations, index: number, direction: Triple, wavenumber: Scalar) {
  const response = (of: number, to: number) => responseOf(equations, of, to, direction);
  const scaled = (factor: Scalar, exponent: number) => multiply(factor, power(wavenumber, constant(exponent)));
  const [, , second, third, fourth] = response(index, index);
  const exchanges = equations.map(({ isSteady }, other) => {
    const driven = isSteady || other === index ? ZERO : response(index, other)[2];
    if (isConstant(driven, 0)) return ZERO;
    return apply("sqrt", positivePart(negate(multiply(driven, response(other, index)[2]))));
  });
  return {
    damping: positivePart(subtract(scaled(second, 1), scaled(fourth, 3))),
    dispersion: add(scaled(positivePart(apply("abs", third)), 2), scaled(sum(exchanges), 1)),
  };
}

/** Whether a field's equation disperses waves. The direction that is tried lies in no plane of symmetry. */
export function disperses(equations: Equations, index: number): boolean {
  const oblique = triple((axis) => constant([2, 3, 6][axis] / 7));
  return !isConstant(effectsAlong(equations, index, oblique, ONE).dispersion, 0);
}

/** Whether first derivatives of other fields that evolve drive this one, so that waves may leave in any direction. */
function isCoupled(equations: Equations, index: number): boolean {
  const drives = (other: number) =>
    velocity(equations[index].equation, other, { withFlux: true }).some((part) => !isConstant(part, 0));
  return equations.some(({ isSteady }, other) => !isSteady && other !== index && drives(other));
}

/**
 * The speed up to which diffusion, and dispersion if it is to count, outweigh a field's transport at a wavenumber. It is
 * taken along the drift; for waves between fields, it is the least along the first `axes` axes.
 */
export function resolvedSpeed(
  equations: Equations,
  index: number,
  { wavenumber, axes, withDispersion }: { wavenumber: Scalar; axes: number; withDispersion: boolean },
): Scalar {
  const directions = isCoupled(equations, index)
    ? AXES.slice(0, axes).map((_, along) => triple((axis) => (axis === along ? ONE : ZERO)))
    : [driftDirection(equations, index)];
  return directions
    .map((direction) => effectsAlong(equations, index, direction, wavenumber))
    .map(({ damping, dispersion }) => (withDispersion ? add(damping, dispersion) : damping))
    .reduce((a, b) => apply("min", a, b));
}
