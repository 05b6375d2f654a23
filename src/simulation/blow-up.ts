import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Stepper } from "../integrators/contract.js";
import type { PdeSystem } from "./system.js";

/** Each time a field has grown by this factor, the fixed step is checked for stability. */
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

/** Stops a run whose fields overflow, or grow because its fixed step is unstable. Growth that is real goes on. */
export class BlowUpWatch {
  private readonly checked: number[];

  constructor(
    private readonly system: PdeSystem,
    private readonly stepper: Stepper,
    private readonly dt: number | undefined,
    sizes: readonly number[],
  ) {
    this.checked = [...sizes];
  }

  /** `sizes` are the fields' norms at `time`, and `previous` is the state one step before. */
  inspect(sizes: readonly number[], time: number, previous: Float64Array, previousTime: number): void {
    const { system, stepper, dt, checked } = this;
    sizes.forEach((size, k) => {
      checked[k] ||= size;
      const isLost = !(size < OVERFLOWING);
      if (!isLost && size <= SUSPICIOUS_GROWTH * checked[k]) return;
      checked[k] = size;
      const name = system.layout.names[k];
      const limit = dt ? stableStep(stepper, system.stiffness(previous, previousTime)) : Infinity;
      if (dt && dt > limit) {
        const remedy = `Leave dt out, or make it less than ${short(0.8 * limit, 2)}. If it blows up even so, the equation does.`;
        throw blowUp(name, time, `dt = ${short(dt)} is too long to be stable`, remedy);
      }
      const how = Number.isNaN(size) ? "it is no longer a number" : "it grows without bound";
      if (isLost) throw blowUp(name, time, how, dt ? `Try a shorter dt. ${UNBOUNDED_REMEDY}` : UNBOUNDED_REMEDY);
    });
  }
}
