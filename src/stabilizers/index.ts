// The built-in stabilizers.
import { conserve } from "./conserve.js";
import type { StabilizerPlugin } from "./contract.js";
import { firstOrderViscosity } from "./first-order-viscosity.js";
import { hyperviscosity } from "./hyperviscosity.js";
import { jumpPenalty } from "./jump-penalty.js";
import { residualViscosity } from "./residual-viscosity.js";

export const STABILIZERS: readonly StabilizerPlugin[] = [
  hyperviscosity,
  residualViscosity,
  firstOrderViscosity,
  jumpPenalty,
  conserve,
];
