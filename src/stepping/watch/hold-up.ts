// Whether stiffness, and not accuracy, keeps the steps short. A fully implicit integrator then pays, though its steps cost more.
import { short } from "../../core/format.js";
import { nodeCountOf } from "../../geometry/contract.js";
import type { Stepper } from "../../integrators/contract.js";
import type { Layout } from "../../system/layout.js";
import { stableStep } from "../blow-up.js";
import type { Dynamics } from "../contract.js";
import type { Schedule } from "../schedule.js";

/** The question is asked after a few steps, and then at intervals that grow from the fewest to the most. */
const FIRST_ASKED = 8;
const FEWEST_STEPS_BETWEEN = 32;
const MOST_STEPS_BETWEEN = 512;
/** bdf changes a field by some 2% in a step that costs five times as much. So it gains if steps now change each by less than this. */
const LITTLE_CHANGE = 2e-3;
/**
 * With more unknowns than this, its factors cost more than such steps, by the root of their number. In weak form those
 * steps are dear too.
 */
const MANY_UNKNOWNS = { collocated: 500, weak: 10_000 };
/** It cannot gain much unless the whole run takes this many steps, and a frame, or a wave that crosses a spacing, these many. */
const LONG_RUN = 1500;
const MANY_STEPS = 10;
/** A step of this share of the longest stable one is held up by that. */
const NEAR_LIMIT = 0.4;
/** Linear terms that are slower than this share of the others, as a drift is beside nonlinear diffusion, make no waves that matter. */
const SLIGHT = 0.1;

export function isTimeToAsk(steps: number): boolean {
  const between = Math.min(MOST_STEPS_BETWEEN, 2 ** Math.floor(Math.log2(steps) - 2));
  return steps === FIRST_ASKED || steps % Math.max(FEWEST_STEPS_BETWEEN, between) === 0;
}

/** The latest step, with the norms against which each field's errors are measured. */
export interface LastStep {
  before: Float64Array;
  state: Float64Array;
  time: number;
  dt: number;
  scales: readonly number[];
}

/** Of the field that the step changed most, relatively. */
function changeIn({ before, state, scales }: LastStep, { workspace, list }: Layout): number {
  return workspace.borrow((scratch) => {
    const change = scratch.vector(state.length);
    scratch.combine(change, [1, -1], [state, before]);
    return Math.max(...list(change).map((values, k) => scratch.norm(values) / scales[k]));
  });
}

/** Says why, if it does. Backward differences of high order are not stable for waves, so those are never a reason. */
export function holdUp(
  dynamics: Dynamics,
  stepper: Stepper,
  last: LastStep,
  { start, end, every }: Schedule,
): string | undefined {
  const { stability, layout, discretization } = dynamics.equations.problem;
  const { state, time, dt } = last;
  const unknowns = nodeCountOf(discretization.geometry) * layout.names.length;
  const cost = Math.sqrt(Math.max(1, unknowns / MANY_UNKNOWNS[discretization.operators.space ? "weak" : "collocated"]));
  const isSlow =
    cost * changeIn(last, layout) < LITTLE_CHANGE && dt < Math.min(every / MANY_STEPS, (end - start) / LONG_RUN / cost);
  if (!isSlow || stability.startsWith("waves") || MANY_STEPS * dt > dynamics.crossingTime(state, time))
    return undefined;
  const stiffness = dynamics.system.stiffness(state, time);
  const hasFastWaves = stiffness.isDispersive && stiffness.implicit > SLIGHT * stiffness.explicit;
  const limit = stableStep(stepper, stiffness);
  if (!(dt > NEAR_LIMIT * limit) || stiffness.isOscillating || hasFastWaves) return undefined;
  return `stiff terms keep its steps below ${short(limit, 2)}`;
}
