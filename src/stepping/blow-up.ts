import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Stepper } from "../integrators/contract.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { PdeSystem } from "../system/system.js";

type Space = Pick<Discretization, "geometry" | "workspace">;

/** Each time a field has grown by this factor, it is looked at. */
const SUSPICIOUS_GROWTH = 1e3;
const OVERFLOWING = 1e100;

export const UNBOUNDED_REMEDY =
  "Check the equation for a wrong sign, unbounded growth, a division by zero, or a root or logarithm of a negative " +
  "number. If there is transport, keep the default stabilizers; if you chose the operator, leave it out.";

export function blowUp(field: string, time: number, how: string, remedy: string): StippleError {
  return new StippleError("BLOW_UP", `the field "${field}" blew up at t = ${short(time, 6)}: ${how}`, { remedy });
}

/** The longest step that can be stable for the terms that are stepped explicitly. */
export function stableStep(stepper: Stepper, stiffness: { implicit: number; explicit: number }): number {
  return (stepper.stabilityLimit ?? Infinity) / Math.max(stiffness.explicit, stepper.implicit ? 0 : stiffness.implicit);
}

/** Near 0 for a resolved field, and about 1 for noise. */
function roughnessOf(values: Float64Array, { geometry, workspace }: Space): number {
  const { count, start, adjacent } = geometry.graph;
  const { from = 0, to = count } = geometry.part ?? {};
  let [jumps, squares] = [0, 0];
  for (let node = from; node < to; node++) {
    for (let k = start[node]; k < start[node + 1]; k++) {
      jumps += (values[node] - values[adjacent[k]]) ** 2;
      squares += 2 * values[node] ** 2;
    }
  }
  return workspace.halo.ranks.sum(jumps) / workspace.halo.ranks.sum(squares);
}

/** Stops a run whose fields overflow, outgrow an unstable step, or turn into growing noise. Growth that is real goes on. */
export class BlowUpWatch {
  /** Each field's norm and roughness when it was last looked at. */
  private readonly checked: number[];
  private readonly roughness: number[];

  constructor(
    private readonly system: PdeSystem,
    private readonly stepper: Stepper,
    private readonly dt: number | undefined,
    private readonly space: Space,
  ) {
    this.checked = system.layout.names.map(() => 0);
    this.roughness = [...this.checked];
  }

  /** Looks at a state whose fields have the norms `sizes`. `before` is the state one step earlier, with its time. */
  inspect(state: Float64Array, sizes: readonly number[], time: number, before: [Float64Array, number]): void {
    const { system, stepper, dt, checked, roughness } = this;
    sizes.forEach((size, k) => {
      const isLost = !(size < OVERFLOWING);
      if (!isLost && size <= SUSPICIOUS_GROWTH * checked[k]) return;
      const [isFirstLook, wasSmooth] = [checked[k] === 0, roughness[k] < 0.1];
      checked[k] = size;
      roughness[k] = roughnessOf(system.layout.list(state)[k], this.space);
      if (isFirstLook && !isLost) return;

      const name = system.layout.names[k];
      const limit = dt ? stableStep(stepper, system.stiffness(...before)) : Infinity;
      if (dt && dt > limit) {
        const remedy = `Leave dt out, or make it less than ${short(0.8 * limit, 2)}. If that fails too, check the equation.`;
        throw blowUp(name, time, `dt = ${short(dt)} is too long to be stable`, remedy);
      }
      const remedy = dt ? `Try a shorter dt. ${UNBOUNDED_REMEDY}` : UNBOUNDED_REMEDY;
      if (isLost)
        throw blowUp(name, time, Number.isNaN(size) ? "it is no longer a number" : "it grows without bound", remedy);
      if (wasSmooth && roughness[k] > 0.4) throw blowUp(name, time, "noise from node to node has overgrown it", remedy);
    });
  }
}
