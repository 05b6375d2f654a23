import { data, type Scalar } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";

export function whiteNoiseOn(geometry: Geometry): (occurrence: string) => Scalar {
  return () => data(() => new Float64Array(geometry.count));
}
