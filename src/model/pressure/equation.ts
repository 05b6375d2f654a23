// The equation that sets a pressure. With dv/dt = f, the constraint c = a div(v) + ... = 0 holds if
//
//     rate c + dc/dt = 0,   where dc/dt = div(a f) + ...
//
// As f holds -grad(p), this is a Poisson equation, and so the pressure has no wiggles although it lives on the nodes of the velocity.
// The rate is that of viscosity and of transport across a cell, which makes it the stabilisation of Hughes, Franca and Balestra
// (1986). Viscosity has no divergence, and acts only through the vorticity at the wall, as in Johnston and Liu (2004):
//
//     integral(grad(q) . nu lap(v)) = wall integral(grad(q) . nu (grad(v) - grad(v)^T) n)
//
// That is exact for a constant viscosity in a domain, and on a sphere. Otherwise it leaves a small error of second order.
import { rateOf } from "../../expressions/calculus.js";
import {
  add,
  apply,
  constant,
  divide,
  FIELDS,
  isPrimitive,
  length,
  multiply,
  negate,
  ONE,
  OUTWARD,
  POSITION,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
  ZERO,
} from "../../expressions/scalar.js";
import { rewriting } from "../../expressions/traverse.js";
import { Vector } from "../../expressions/values/tensors.js";
import type { FieldModel } from "../contract.js";
import type { Lowering } from "../equations.js";
import { withoutSlopes } from "../weak/conduction.js";
import { byField, type Flow } from "./flow.js";

/** The rate is these times viscosity / h^2, speed / h, and 1 / the length of the run. */
const OF_VISCOSITY = 30;
const OF_SPEED = 2;
const OF_RUN = 1000;
/** Of the speed that a force would cause. Errors below the tolerance times this are about those of the pressure's solves. */
const NEGLIGIBLE = 0.01;

export class PressureEquation {
  readonly rate: Scalar;
  /** What the equation is multiplied by: a, or -a, so that the pressure diffuses forwards. */
  readonly factor: Scalar;
  private readonly forces: Triple;
  private readonly components: Triple;
  private readonly sign: Scalar;

  constructor(
    readonly flow: Flow,
    private readonly lowering: Lowering,
    /** Of the run. */
    private readonly duration: number,
  ) {
    const { shape, unknownAt } = lowering;
    this.components = Vector.of(flow.velocity.map((index) => unknownAt(index))).components;
    this.forces = triple((axis) => this.inviscidForce(axis));
    this.rate = this.relaxationRate();
    this.sign = shape.rangeOf(flow.density).max > 0 ? negate(ONE) : ONE;
    this.factor = multiply(this.sign, flow.density);
  }

  /** `written` is c, as it was written. */
  rightSide(written: Scalar): Scalar {
    const flux = triple((axis) => multiply(this.factor, this.forces[axis]));
    const relaxation = add(multiply(this.rate, written), rateOf(this.flow.constraint));
    return add(multiply(this.sign, relaxation), this.lowering.calculus.divergence(flux));
  }

  /** What is tested with the gradient of a node's function along the wall. */
  wallMoment(): Triple {
    const slopes = this.components.map((component) => this.lowering.calculus.gradient(component));
    const turning = (row: number) =>
      sum(triple((axis) => multiply(subtract(slopes[row][axis], slopes[axis][row]), OUTWARD[axis])));
    return triple((row) => negate(multiply(multiply(this.factor, this.flow.viscosity), turning(row))));
  }

  /**
   * Where the pressure balances a force, as in a fluid at rest, the velocity is nothing but the error of solves. So its errors are
   * measured against at least a small share of what the force at the start would make of it in the time 1 / rate.
   */
  negligibleSpeed(fields: readonly FieldModel[], finish: (node: Scalar) => Scalar): number {
    const { pressure, velocity } = this.flow;
    const atRest = rewriting((node) => {
      if (node.op !== "field") return undefined;
      return node.index === pressure || velocity.includes(node.index) ? ZERO : fields[node.index].initial;
    });
    const speed = finish(atRest(divide(length(this.forces), apply("abs", this.rate))));
    return NEGLIGIBLE * this.lowering.shape.rangeOf(speed).max || 0;
  }

  /** A component of f, without viscosity. With a symmetry, that has a hoop term in v_x / x too. */
  private inviscidForce(axis: number): Scalar {
    const { momentum, velocity } = this.flow;
    if (axis >= velocity.length) return ZERO;
    const { terms, source } = momentum[axis];
    const isHoopStrain = ({ args: [, quotient] }: Scalar) =>
      isPrimitive(quotient, "divide") && quotient.args[0] === this.components[0] && quotient.args[1] === POSITION[0];
    const withoutHoop = rewriting((node) => (isPrimitive(node, "select") && isHoopStrain(node) ? ZERO : undefined));
    const divergences = terms.map(({ factor, flux }) =>
      multiply(factor, this.lowering.calculus.divergence(withoutSlopes(flux, velocity))),
    );
    return withoutHoop(sum([source, ...divergences]));
  }

  /** It is negative if a steady equation was written with the other sign, as in grad(p) - lap(v). */
  private relaxationRate(): Scalar {
    const { shape, problem } = this.lowering;
    const { viscosity, velocity } = this.flow;
    const { spacing } = shape;
    const drag = negate(byField(velocity[0])(this.forces[0]));
    const damping = add(
      divide(multiply(constant(OF_VISCOSITY), viscosity), multiply(spacing, spacing)),
      drag.varies & FIELDS ? ZERO : drag,
    );
    const isSteady =
      problem.steady ||
      this.lowering.variables.some(({ indices, sources }) => indices.includes(velocity[0]) && sources.steady);
    const isCarried = !isSteady || drag.varies & FIELDS;
    const rate = sum([
      apply("abs", damping),
      isCarried ? divide(multiply(constant(OF_SPEED), length(this.components)), spacing) : ZERO,
      isSteady ? ZERO : constant(OF_RUN / this.duration),
    ]);
    return isSteady && shape.rangeOf(damping).max < 0 ? negate(rate) : rate;
  }
}
