// Conditions on what flows through the wall, n . G = g. The default, that nothing does, is one of them.
// The weak form takes g as it stands. For collocation it sets the slope of one of the fields whose gradients G holds.
import { lazy } from "../../core/arrays.js";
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
  select,
  subtract,
  type Triple,
  ZERO,
} from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { Condition } from "../contract.js";
import { Conductivity, isFirstOrder, normalFlux, slopesIn } from "../weak/conduction.js";
import type { ConditionContext } from "./written.js";

export type Residual = Omit<Condition, "side">;
export type Influx = NonNullable<Condition["influx"]>;

/** The slopes du/dn that some conditions give their fields. */
export const slopesOf = (conditions: readonly Residual[]) =>
  new Map(conditions.flatMap(({ field: index, slope }) => (slope ? [[index, slope] as const] : [])));

export class Fluxes {
  private readonly fluxes = lazy(() => this.context.fields.map((_, index) => this.context.fluxOf(index)));

  constructor(private readonly context: ConditionContext) {}

  of(index: number): Triple {
    return this.fluxes()[index];
  }

  /**
   * The unknown whose slope an equation's influx sets: its highest derivative; or else its own field. Failing that it is the field
   * whose rate this one is, as a displacement is for its velocity; or any other.
   */
  leadOf(index: number): number | undefined {
    if (this.context.unknowns[index].isPressure || !isFirstOrder(this.of(index))) return undefined;
    const slopes = slopesIn(this.of(index));
    const highest = slopes.findLast((unknown) => unknown >= this.context.fields.length);
    const isRateOf = (unknown: number) =>
      reachable([this.context.unknowns[unknown].equation]).some((node) => node.op === "field" && node.index === index);
    return highest ?? (slopes.includes(index) ? index : (slopes.find(isRateOf) ?? slopes[0]));
  }

  /** The equation whose influx sets this unknown's slope. Its own comes first. */
  ownerOf(unknown: number): number | undefined {
    const owners = [...this.context.fields.keys()].filter((index) => this.leadOf(index) === unknown);
    return owners.includes(unknown) ? unknown : owners[0];
  }

  /** Whether nothing flows, if the fields have these slopes. */
  vanishes(index: number, slopes: ReadonlyMap<number, Scalar>): boolean {
    return isConstant(normalFlux(this.of(index), slopes, this.context.shape.space.axes), 0);
  }

  /**
   * The condition on the lead unknown, where other fields have the slopes `known`. It is divided by the conductivity across the
   * wall, so that its row has the size of the others. Where nothing diffuses across the wall, it asks for no slope.
   */
  condition(influx: Influx, lead: number, known: ReadonlyMap<number, Scalar>): Residual {
    const { problem, shape, calculus } = this.context;
    const flux = this.of(influx.field);
    const others = new Map([...known].filter(([unknown]) => unknown !== lead));
    const across = new Conductivity(flux, lead, shape.space.axes).along(OUTWARD);
    const actual = dot(OUTWARD, calculus.gradient(field(lead)));
    // The slope that makes the flux right; for a flux that is not linear in it, by one step of Newton's method.
    const isLinear = !slopesIn([across]).includes(lead);
    const from = isLinear ? ZERO : actual;
    const miss = subtract(
      normalFlux(flux, isLinear ? new Map([...others, [lead, ZERO]]) : others, shape.space.axes),
      influx.value,
    );
    const wanted = subtract(from, divide(miss, across));
    const slope = select(across, wanted, ZERO);
    // Newton's method does better on the flux itself than on its quotient by a conductivity that changes.
    const isNewton = problem.steady && isLinear && across.varies & FIELDS;
    const residual = multiply(shape.spacing, isNewton ? add(multiply(across, actual), miss) : subtract(actual, slope));
    return { field: lead, kind: "slope", residual, slope, influx };
  }
}
