// Slip along a wall that is curved or oblique: the vector v does not cross it, and the traction G n has no part along it.
// That is the influx
//
//     n (n . G n - PENALTY K (n . v) / h),
//
// for the conductivity K across the wall and the spacing h (Nitsche 1971). A wave lacks the first term, and so keeps its energy.
import {
  constant,
  divide,
  dot,
  field,
  multiply,
  OUTWARD,
  type Scalar,
  subtract,
  sum,
  ZERO,
} from "../../expressions/scalar.js";
import { Conductivity } from "../weak/conduction.js";
import type { Fluxes, Residual } from "./influx.js";
import { type ConditionContext, refuseCondition, type Written } from "./written.js";

const PENALTY = 100;

export function slipInflux(index: number, fluxes: Fluxes, { fields, variables, shape }: ConditionContext): Scalar {
  const { variable } = fields[index];
  const isWave = variable.role === "rate";
  const held = (isWave ? variables[variables.indexOf(variable) - 1] : variable).indices;
  const alongNormal = (component: (unknown: number, axis: number) => Scalar) =>
    sum(variable.indices.map((unknown, axis) => multiply(OUTWARD[axis], component(unknown, axis))));
  const stress = isWave ? ZERO : alongNormal((unknown) => dot(OUTWARD, fluxes.of(unknown)));
  const conductivity = alongNormal((unknown, axis) =>
    multiply(OUTWARD[axis], new Conductivity(fluxes.of(unknown), held[axis], shape.space.axes).along(OUTWARD)),
  );
  const spring = divide(multiply(constant(PENALTY), conductivity), shape.spacing);
  return multiply(
    OUTWARD[variable.indices.indexOf(index)],
    subtract(
      stress,
      multiply(
        spring,
        alongNormal((_, axis) => field(held[axis])),
      ),
    ),
  );
}

/** A vector that does not diffuse has no traction. On a curved wall, only a pressure can hold it back. */
export function slipWithoutFriction(index: number, { sources: [source] }: Written, hasPressure: boolean): Residual[] {
  if (source.subject === "field") return [{ field: index, kind: "value", residual: field(index) }];
  if (source.subject === "influx" || hasPressure) return [];
  return refuseCondition(
    source,
    "a vector with no diffusion, flux or pressure slips only along a side that is at right angles to an axis",
    'Write its equation by a "flux".',
  );
}
