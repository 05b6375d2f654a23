// Streamline upwinding (Brooks and Hughes 1982). A steady equation R = 0 with the drift w is tested with phi + tau w . grad(phi),
// which adds -tau w R to its flux. R leaves out the diffusion, which is small wherever tau is not zero.
import { partial } from "../../expressions/chain-rule.js";
import {
  add,
  apply,
  constant,
  divide,
  dot,
  field,
  isConstant,
  multiply,
  negate,
  OPERATORS,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
  ZERO,
} from "../../expressions/scalar.js";
import type { ShapeSymbols, Upwinding, WeakForm } from "../contract.js";
import { bySlope, Conductivity, withoutSlopes } from "./conduction.js";
import type { FirstOrder } from "./first-order.js";

/** Added to the square of the speed, so that where nothing moves no 0 / 0 arises. */
const LEAST_SQUARE = 1e-60;

/** The divergence of what a flux has beside diffusion. Other fields' gradients in it are taken as constant. */
function driftDivergence(flux: Triple, index: number, firstOrder: FirstOrder, axes: number): Scalar {
  const drift = withoutSlopes(flux, [index]).slice(0, axes);
  const slopeByField = partial((node) => node.op === "field" && node.index === index);
  if (drift.some(({ varies }) => varies & OPERATORS))
    return sum(
      drift.map((component, axis) => multiply(slopeByField(component), firstOrder.slopes[axis](field(index)))),
    );
  return sum(drift.map((component, axis) => firstOrder.slopes[axis](component)));
}

export function upwindingOf(
  { flux, source, capacity }: Omit<WeakForm, "upwinding">,
  index: number,
  firstOrder: FirstOrder,
  { space: { axes }, spacing }: ShapeSymbols,
): Upwinding | undefined {
  const load = multiply(capacity, source);
  const residual = add(load, driftDivergence(flux, index, firstOrder, axes));
  const drift = triple((axis) => (axis < axes ? negate(bySlope(index, axis)(residual)) : ZERO));
  if (drift.every((component) => isConstant(component, 0))) return undefined;
  const speed = apply("sqrt", add(dot(drift, drift), constant(LEAST_SQUARE)));
  const direction = triple((axis) => divide(drift[axis], speed));
  const diffusivity = apply("abs", new Conductivity(flux, index, axes).along(direction));
  // The diffusivity that upwinding has, less that of the equation: (speed h / 2) (1 - 1 / Peclet number).
  const lacking = apply("max", ZERO, subtract(multiply(speed, divide(spacing, constant(2))), diffusivity));
  const amount = negate(divide(multiply(lacking, residual), speed));
  return { lacking, flux: triple((axis) => multiply(amount, direction[axis])) };
}
