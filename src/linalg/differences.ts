// Finite differences in place of a Jacobian.

/** The step of a one-sided difference, over the size of what is nudged: about the root of the rounding error. So is its error. */
export const NUDGE = 1e-7;
