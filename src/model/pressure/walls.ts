// What holds for a pressure at a side of the wall. It follows from what holds for the velocity v.
//
//   closed: n . v is given   the pressure has no condition of its own, and n . dv/dt is known
//   open: it is not          the pressure has a value: as written, or that which balances the traction (Liu 2009), or else 0
import { rateOf } from "../../expressions/calculus.js";
import {
  add,
  divide,
  dot,
  FIELDS,
  field,
  isConstant,
  multiply,
  OUTWARD,
  type Scalar,
  subtract,
  sum,
  ZERO,
} from "../../expressions/scalar.js";
import { rewriting } from "../../expressions/traverse.js";
import type { Residual } from "../conditions/influx.js";
import { componentOf, isExact, linearCondition } from "../conditions/linear.js";
import { type ConditionContext, refuseCondition, type Written } from "../conditions/written.js";
import type { ConditionSource } from "../problem.js";
import { bySlope, Conductivity } from "../weak/conduction.js";
import type { PressureEquation } from "./equation.js";
import { byField, type Flow } from "./flow.js";

const isValue = ({ given }: ConditionSource) => "dirichlet" in Object(given);

export class PressureWall {
  private readonly flow: Flow;

  constructor(
    private readonly equation: PressureEquation,
    private readonly side: string,
    private readonly writtenFor: (index: number) => Written,
    private readonly context: ConditionContext,
  ) {
    this.flow = equation.flow;
  }

  /** Adds the pressure's condition to the others on this side. At an open side it may change those of the velocity. */
  complete(others: readonly Residual[]): Residual[] {
    const { pressure, velocity } = this.flow;
    const given = this.givenPressure();
    if (given && this.across().every((axis) => this.isHeld(velocity[axis])))
      refuseCondition(
        this.writtenFor(pressure).sources[0],
        `the flow through ${this.side} is given, so the pressure there cannot be`,
        "Leave it out: a pressure needs a value at no side, and takes one only where the wall is open.",
      );
    const crossing = given ? undefined : this.givenCrossing();
    if (crossing) return [...others, this.closed(crossing)];
    const valued = (value: Scalar): Residual => ({
      field: pressure,
      kind: "value",
      residual: subtract(field(pressure), value),
    });
    const { problem, fields } = this.context;
    const sources = velocity.flatMap((index) => this.writtenFor(index).sources);
    if (problem.manufacture || sources.some(isExact) || isConstant(this.flow.viscosity, 0))
      return [...others, valued(given ?? fields[pressure].exact ?? ZERO)];
    const withInflux = (valueFor: (axis: number) => Scalar) =>
      others.map((condition): Residual => {
        const axis = velocity.indexOf(condition.field);
        if (
          axis < 0 ||
          !this.takesTraction(condition.field) ||
          (given && this.writtenFor(condition.field).sources.length > 0)
        )
          return condition;
        return {
          ...condition,
          isNatural: false,
          influx: { field: condition.field, value: this.context.finish(valueFor(axis)), isDefault: false },
        };
      });
    const thrust = (share: Scalar, axis: number) => multiply(multiply(share, field(pressure)), OUTWARD[axis]);
    // Where the pressure is given, it is the whole traction.
    if (given) return [...withInflux((axis) => thrust(this.shareInFlux(), axis)), valued(given)];
    if (!this.across().every((axis) => this.takesTraction(velocity[axis]))) return [...others, valued(ZERO)];
    return [
      ...withInflux((axis) => subtract(this.traction(axis), thrust(this.shareBesideFlux(), axis))),
      { ...this.balanced(), isLeftOpen: sources.length === 0 },
    ];
  }

  /** n . v as it is given, if the side is closed. It is if v has no viscosity, too. */
  private givenCrossing(): Scalar | undefined {
    const { fields, problem, shape } = this.context;
    const { velocity, viscosity } = this.flow;
    if (shape.axisSides.includes(this.side)) return ZERO;
    const values = this.across().map((axis) => {
      const index = velocity[axis];
      const { sources } = this.writtenFor(index);
      const source = sources.find(isValue);
      if (source) return linearCondition(index, source, () => fields[index].exact ?? ZERO, this.context).value();
      if (sources.some(({ subject }) => subject === "slip")) return ZERO;
      return isConstant(viscosity, 0) ? (problem.manufacture && fields[index].exact) || ZERO : undefined;
    });
    return values.includes(undefined)
      ? undefined
      : sum(this.across().map((axis, k) => multiply(OUTWARD[axis], values[k] as Scalar)));
  }

  /** The axes along which the normal has a part. */
  private across(): number[] {
    const axis = this.context.shape.axisAcross(this.side);
    return axis === undefined ? [...this.flow.velocity.keys()] : [axis];
  }

  private givenPressure(): Scalar | undefined {
    const { pressure } = this.flow;
    const [source] = this.writtenFor(pressure).sources;
    if (!source) return undefined;
    const exact = () =>
      this.context.fields[pressure].exact ??
      refuseCondition(source, "this field has no exact solution", "Give a value.");
    if (isValue(source)) return linearCondition(pressure, source, exact, this.context).value();
    return refuseCondition(
      source,
      "a pressure takes no condition but a value",
      "Leave it out: at a wall, the pressure follows from the velocity.",
    );
  }

  private closed(crossing: Scalar): Residual {
    const { pressure, velocity, density, constraint } = this.flow;
    const { rate, factor } = this.equation;
    const miss = subtract(
      this.alongNormal((axis) => field(velocity[axis])),
      crossing,
    );
    const value = this.context.finish(multiply(factor, subtract(rateOf(crossing), multiply(rate, miss))));
    const isSolenoidal =
      !(density.varies & FIELDS) &&
      isConstant(
        rewriting((node) => (node.varies & FIELDS && node.op !== "primitive" ? ZERO : undefined))(constraint),
        0,
      );
    const outflow =
      isSolenoidal && !(crossing.varies & FIELDS) ? this.context.finish(multiply(density, crossing)) : undefined;
    return {
      field: pressure,
      kind: "slope",
      residual: ZERO,
      outflow,
      influx: { field: pressure, value, isDefault: false },
    };
  }

  /** n . G n = n . traction, with div(v) = 0 put in for the slope of n . v. */
  private balanced(): Residual {
    const { pressure, velocity, fluxes, constraint, density } = this.flow;
    const { axes } = this.context.shape.space;
    const stress = this.alongNormal((axis) => subtract(dot(OUTWARD, fluxes[axis]), this.traction(axis)));
    const stiffness = this.alongNormal((axis) =>
      multiply(OUTWARD[axis], new Conductivity(fluxes[axis], velocity[axis], axes).along(OUTWARD)),
    );
    const beside = this.shareBesideFlux();
    const miss = subtract(
      add(stress, multiply(beside, field(pressure))),
      multiply(stiffness, divide(constraint, density)),
    );
    return { field: pressure, kind: "value", residual: divide(miss, add(beside, this.shareInFlux())) };
  }

  private alongNormal(component: (axis: number) => Scalar): Scalar {
    return sum(this.flow.velocity.map((_, axis) => multiply(OUTWARD[axis], component(axis))));
  }

  private isHeld(index: number): boolean {
    const { sources, isSlip } = this.writtenFor(index);
    return isSlip === true || sources.some(isValue);
  }

  private takesTraction(index: number): boolean {
    return this.writtenFor(index).sources.every(({ subject }) => subject === "influx");
  }

  private traction(axis: number): Scalar {
    const index = this.flow.velocity[axis];
    const source = this.writtenFor(index).sources.find(({ subject }) => subject === "influx");
    return source ? componentOf(index, source.value, this.context) : ZERO;
  }

  /** The factor k of the term k grad(p) in dv/dt: as far as it is written under div, as in div(-p*identity); and as far as it is not. */
  private shareInFlux(): Scalar {
    return this.alongNormal((axis) => byField(this.flow.pressure)(dot(OUTWARD, this.flow.fluxes[axis])));
  }

  private shareBesideFlux(): Scalar {
    return bySlope(this.flow.pressure, 0)(this.context.finish(this.flow.momentum[0].source));
  }
}
