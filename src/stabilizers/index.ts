import type { StabilizerPlugin } from "./contract.js";
import { hyperviscosity } from "./hyperviscosity.js";

export const STABILIZERS: readonly StabilizerPlugin[] = [hyperviscosity];
