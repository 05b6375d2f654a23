// Stops a run whose fields overflow, outgrow an unstable step, or turn into growing noise. Growth that is real goes on.
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Stepper, Stiffness } from "../integrators/contract.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { Dynamics } from "./contract.js";

/** Each time a field has grown by this factor, it is looked at. */
const SUSPICIOUS_GROWTH = 1e3;
/** Beyond this norm, products of three values would overflow. */
const OVERFLOWING = 1e100;
/** The roughness of a field with a dozen nodes to a wave, and of one that is mostly noise. */
const SMOOTH = 0.1;
const NOISY = 0.4;
/** A narrow source makes a field rough too. It is taken for the cause if it could have brought this share of the field. */
const FORCED_SHARE = 0.1;

export const UNBOUNDED_REMEDY =
  "Check the equation for a wrong sign, unbounded growth, a division by zero, or a root or logarithm of a negative " +
  "number. If there is transport, keep the default stabilizers; if you chose the operator, leave it out.";

export function blowUp(field: string, time: number, how: string, remedy: string): StippleError {
  return new StippleError("BLOW_UP", `the field "${field}" blew up at t = ${short(time, 6)}: ${how}`, { remedy });
}

/** The longest step that can be stable for the terms that are stepped explicitly. */
export function stableStep(stepper: Stepper, stiffness: Stiffness): number {
  const { implicit, stabilityLimit = Infinity } = stepper;
  // Waves that A makes by itself are stepped implicitly with it.
  const frequency =
    implicit && stiffness.isDispersive && stiffness.implicit > (stiffness.frequency ?? 0) / 2 ? 0 : stiffness.frequency;
  return stabilityLimit / Math.max(stiffness.explicit, implicit ? 0 : stiffness.implicit, frequency ?? 0);
}

/** The sum of (u_i - u_j)^2 over neighbours, over that of 2 u_i^2: near 0 for a resolved field, and about 1 for noise. */
function roughnessOf(values: Float64Array, { geometry, workspace }: Discretization): number {
  const { count, start, adjacent } = geometry.graph;
  const { from = 0, to = count } = geometry.part ?? {};
  let jumps = 0;
  let squares = 0;
  for (let node = from; node < to; node++) {
    for (let k = start[node]; k < start[node + 1]; k++) {
      jumps += (values[node] - values[adjacent[k]]) ** 2;
      squares += 2 * values[node] ** 2;
    }
  }
  return workspace.halo.ranks.sum(jumps) / workspace.halo.ranks.sum(squares);
}

export class BlowUpWatch {
  /** Each field's norm and roughness when it was last looked at, and the time of that. */
  private readonly times: number[] = [];
  private readonly checked: number[];
  private readonly roughness: number[];

  /** `dt` is the step, if that is fixed. */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly dt?: number,
  ) {
    this.checked = dynamics.equations.problem.layout.names.map(() => 0);
    this.roughness = [...this.checked];
  }

  /** Looks at a state whose fields have the norms `sizes`. `stableBefore` finds the longest step that was stable one step earlier. */
  inspect(state: Float64Array, sizes: readonly number[], time: number, stableBefore: () => number): void {
    const { dt, checked, roughness } = this;
    const { layout, discretization } = this.dynamics.equations.problem;
    for (const [k, name] of layout.names.entries()) {
      const isLost = !(sizes[k] < OVERFLOWING);
      if (!isLost && sizes[k] <= SUSPICIOUS_GROWTH * checked[k]) continue;
      const isFirstLook = checked[k] === 0;
      const wasSmooth = roughness[k] < SMOOTH;
      const elapsed = time - this.times[k];
      checked[k] = sizes[k];
      this.times[k] = time;
      roughness[k] = roughnessOf(layout.list(state)[k], discretization);
      if (isFirstLook && !isLost) continue;

      const limit = dt ? stableBefore() : Infinity;
      if (dt && dt > limit) {
        const remedy = `Leave dt out, or make it less than ${short(0.8 * limit, 2)}. If that fails too, check the equation.`;
        throw blowUp(name, time, `dt = ${short(dt)} is too long to be stable`, remedy);
      }
      const remedy = dt ? `Try a shorter dt. ${UNBOUNDED_REMEDY}` : UNBOUNDED_REMEDY;
      if (isLost)
        throw blowUp(
          name,
          time,
          Number.isNaN(sizes[k]) ? "it is no longer a number" : "it grows without bound",
          remedy,
        );
      if (this.dynamics.equations.noise) continue;
      if (wasSmooth && roughness[k] > NOISY && !(this.forcingOf(k, time) * elapsed > FORCED_SHARE * sizes[k]))
        throw blowUp(name, time, "noise from node to node has overgrown it", remedy);
    }
  }

  /** The norm of a field's rate where all fields are zero. */
  private forcingOf(field: number, time: number): number {
    const { split, problem } = this.dynamics.equations;
    return problem.layout.workspace.borrow((scratch) => {
      const [zero, rate] = scratch.vectors(2, split.size);
      split.rate(rate, zero, time);
      return scratch.norm(problem.layout.list(rate)[field]);
    });
  }
}
