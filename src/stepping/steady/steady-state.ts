// A steady problem: solved once, as it is set up.
import { StippleError } from "../../core/errors.js";
import { counted } from "../../core/format.js";
import { type DiscreteProblem, initialState } from "../../system/discrete-problem.js";
import { positivityCheck } from "../../system/positivity.js";
import { PdeSystem } from "../../system/system.js";
import { unfitCheckpoint } from "../checkpoint-layout.js";
import { Newton } from "./newton.js";

export class SteadyState {
  readonly kind = "steady";
  time = 0;
  /** Those of Newton's method. */
  steps: number;
  readonly state: Float64Array;

  constructor(readonly problem: DiscreteProblem) {
    this.state = initialState(problem);
    const newton = new Newton(new PdeSystem(problem, 0, { isSteady: true }), problem, this.state);
    newton.solve();
    this.steps = newton.iterations;
    const fault = positivityCheck(problem)(this.state, 0);
    if (fault) {
      const remedy =
        'There may be none that is positive. Give an "initial" nearer to one, such as the end of a run in time.';
      throw new StippleError("SOLVER_FAILED", `in the steady state that was found, ${fault}, but must be above zero`, {
        key: ["positive"],
        remedy,
      });
    }
    problem.run.report.notice(`steady state: found in ${counted(newton.iterations, "Newton step")}`);
  }

  snapshot(): Float64Array[] {
    return [this.state];
  }

  restore(arrays: readonly Float64Array[]): boolean {
    if (arrays[0]?.length !== this.state.length) throw unfitCheckpoint();
    this.state.set(arrays[0]);
    return arrays.length === 1;
  }
}
