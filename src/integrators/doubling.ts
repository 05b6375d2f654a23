// An error estimate by step doubling. For a method of order p, the error of two half steps is their difference from one
// whole step, over 2^p - 1.
import { StippleError } from "../core/errors.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Stepper } from "./contract.js";

/** A stepper that estimates its error. One that does not is made to take each step both whole and in two halves. */
export function withErrorEstimate(stepper: Stepper, workspace: Workspace, size: number): Stepper {
  if (stepper.errorOrder !== undefined) return stepper;
  if (stepper.accept) {
    const reason = "this integrator keeps a history and does not estimate its error, so it cannot choose its step";
    throw new StippleError("UNSUPPORTED", reason, { key: ["integrator"], remedy: "Give it a dt." });
  }
  const middle = workspace.vector(size);
  const share = 1 / (2 ** stepper.order - 1);
  return {
    ...stepper,
    errorOrder: stepper.order,
    step(next, state, time, dt, error) {
      stepper.step(middle, state, time, dt / 2);
      stepper.step(next, middle, time + dt / 2, dt / 2);
      if (!error) return;
      stepper.step(error, state, time, dt);
      workspace.combine(error, [share, -share], [next, error]);
    },
  };
}
