// Backward differences along the paths of a flow (Shankar, Wright and Fogelson 2021). The earlier states have been carried to
// the present nodes, so a step is
//
//     u - c dt A u = sum of a_j (state j) + c dt N(the states, extrapolated), with A and N those of the new time.

import { formulaAfter, LIMITS, type Order } from "./backward-differences.js";
import type { IntegratorContext, Stepper } from "./contract.js";
import { extrapolationOf } from "./multistep.js";

export const USUAL_PATH_ORDER = 3;
/** By order: the first step, as a share of the usual one. It is of first order, and the next ones double, so the start costs no order. */
const FIRST_SHARE = { 1: 1, 2: 1, 3: 1 / 16, 4: 1 / 64 };
/** There is no error estimate to go by, so the solves are taken close to rounding. */
const SOLVER_TOLERANCE = 1e-11;

export function pathStepper(order: Order, { system, workspace, history }: IntegratorContext): Stepper {
  // The steps taken so far, and the time of the first step.
  const count = history(1);
  const start = history(1);
  // Newest first: the states before the present one, and the steps that were taken from them.
  const lengths = history(order - 1);
  const past = Array.from({ length: order - 1 }, () => history(system.size));
  const [known, rate] = workspace.vectors(2, system.size);
  let last: { state: Float64Array; time: number; dt: number };
  return {
    order,
    implicit: true,
    stabilityLimit: LIMITS[order].stabilityLimit,
    maxGrowth: order > 1 ? 2 : undefined,
    settings: { type: "semi-lagrangian", order },
    longestStep: (usual, time) => (count[0] === 0 ? FIRST_SHARE[order] * usual : time - start[0]),
    step(next, state, time, dt) {
      const formula = formulaAfter(lengths.subarray(0, count[0]), dt);
      const states = [state, ...past];
      const shift = dt * formula.implicit;
      workspace.combine(next, extrapolationOf(formula), states);
      workspace.combine(known, formula.states, states);
      system.explicitRate(rate, next, time + dt);
      workspace.combine(known, [1, shift], [known, rate]);
      system.solve(next, known, shift, time + dt, SOLVER_TOLERANCE);
      last = { state, time, dt };
    },
    accept() {
      if (count[0]++ === 0) start[0] = last.time;
      for (let k = past.length - 1; k >= 0; k--) {
        past[k].set(k > 0 ? past[k - 1] : last.state);
        lengths[k] = k > 0 ? lengths[k - 1] : last.dt;
      }
    },
  };
}
