// What the weak form integrates along the wall.
import { add, multiply, type Scalar, sum, ZERO } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import { slopesOf } from "../conditions/influx.js";
import type { Condition, Model, ModelEquations, WeakForm } from "../contract.js";
import { normalFlux, slopesIn } from "./conduction.js";

const isGiven = (index: number, conditions: readonly Condition[]) =>
  conditions.some(({ field, kind }) => field === index && kind === "value");

/**
 * n . G of one equation on one side. It is the influx, if that is given; and otherwise the flux, with the slopes that the
 * conditions give. Where the field has its value, the equation is not tested.
 */
export function wallFlux({ unknowns, conditions }: ModelEquations, index: number, side: number, axes: number): Scalar {
  const onSide = conditions.filter((condition) => condition.side === side);
  if (isGiven(index, onSide)) return ZERO;
  const { flux, capacity } = unknowns[index].weak as WeakForm;
  const influx = onSide.find((condition) => condition.influx?.field === index)?.influx;
  const inflows = onSide
    .filter(({ field, kind }) => field === index && kind === "inflow")
    .map(({ residual }) => residual);
  const slopes = slopesOf(onSide);
  if (influx) return multiply(capacity, influx.value);
  return add(normalFlux(flux, slopes, axes), sum(inflows));
}

/** Why a model cannot be solved in weak form, if it cannot. */
export function obstacleOf({ unknowns, conditions }: Model): string | undefined {
  const all = [...unknowns.map(({ equation }) => equation), ...conditions.map(({ residual }) => residual)];
  if (reachable(all).some((node) => node.op === "derivative" && node.derivative === "across")) return "across()";
  // A slope acts through the flux of an equation that is tested on that side.
  const lost = conditions.find(({ field, side, kind }) => {
    const onSide = conditions.filter((other) => other.side === side);
    const takesIt = unknowns.flatMap(({ weak }, index) => (weak && slopesIn(weak.flux).includes(field) ? index : []));
    return kind === "slope" && takesIt.length > 0 && takesIt.every((index) => isGiven(index, onSide));
  });
  return lost && `this pair of conditions on the value and the slope of ${unknowns[lost.field].name}`;
}
