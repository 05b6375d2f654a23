// The length of a step with white noise. It cannot be chosen by trial: a step that is dropped for the noise that it drew would bias
// the statistics. So it follows from the state at its start.

import type { Stepper } from "../integrators/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Noise } from "../system/noise/increments.js";
import { stableStep } from "./blow-up.js";
import type { Dynamics } from "./contract.js";
import type { Schedule } from "./schedule.js";
import { normsOf } from "./step-control.js";

/** With no error estimate, a run takes at least so many steps, for the slow modes of its diffusion. */
const FEWEST_STEPS = 1000;
/** Of the longest stable step. The trapezoidal rule then has the fastest reaction or wave right to 0.3%. */
const STABLE_SHARE = 0.1;
/** By how much a field's own noise may change its mean square in a step. The rate of that change is then right to half of this. */
const MOST_GROWTH = 0.04;
/** A field that has decayed to this share of its peak no longer shortens the steps, as one under a root would without end. */
const NEGLIGIBLE = 1e-3;
/** These bounds are found anew at each power of two, and after this many steps at the latest. */
const STEPS_PER_ESTIMATE = 32;

interface Context {
  schedule: Schedule;
  dynamics: Dynamics;
  stepper: Stepper;
  workspace: Workspace;
  history(length: number): Float64Array;
}

export function noisyStepLength(
  noise: Noise,
  { schedule, dynamics: { system }, stepper, workspace, history }: Context,
) {
  const most = Math.min(schedule.every, (schedule.end - schedule.start) / FEWEST_STEPS);
  // It is zero until it is known.
  const bound = history(1);
  const peaks = history(system.names.length);
  return (state: Float64Array, time: number, steps: number): number => {
    if (bound[0] === 0 || steps % STEPS_PER_ESTIMATE === 0 || Number.isInteger(Math.log2(steps))) {
      const sizes = normsOf(system, state, workspace);
      peaks.set(sizes.map((size, k) => Math.max(size, peaks[k])));
      const scales = sizes.map((size, k) => Math.max(size, NEGLIGIBLE * peaks[k]));
      const stable = stableStep(stepper, system.stiffness(state, time));
      bound[0] = Math.min(most, STABLE_SHARE * stable, MOST_GROWTH / noise.growthRate(state, time, scales));
    }
    return bound[0];
  };
}
