// What whiteNoise() stands for in a model.
import { type Scalar, ZERO } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";

/**
 * Its mean, on any shape. An equation is linear in its noise, so in Ito's sense the model is then the drift, and operators,
 * stabilizers and Jacobians see an ordinary problem. noise/ lowers the equations once more, for the terms that this leaves out.
 */
export function whiteNoiseOn(_: Geometry): (occurrence: string) => Scalar {
  return () => ZERO;
}
