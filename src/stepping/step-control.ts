import type { Stepper } from "../integrators/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { PdeSystem } from "../system/system.js";
import type { Schedule } from "./schedule.js";

const SAFETY = 0.9;
/** Below this, an error estimate is mostly rounding and what the linear solver left. */
const ROUNDING = 1e-12;
/** A field that has decayed below this fraction of its peak is no longer followed in relative terms. */
const NEGLIGIBLE = 1e-6;

/** Chooses steps from error estimates, with the proportional-integral rule of Gustafsson (1991). */
export class StepControl {
  /** The step to try next, and the error ratio of the last one kept. */
  private readonly memory: Float64Array;
  /** The largest norm that each field has had. */
  private readonly peaks: Float64Array;
  private readonly localTolerance: number;
  private readonly exponent: number;
  private readonly maxGrowth: number;
  /** The field with the largest error in the last step measured. */
  worstField = 0;

  constructor(
    { order, errorOrder = order, maxGrowth = 5 }: Stepper,
    tolerance: number,
    private readonly system: PdeSystem,
    private readonly workspace: Workspace,
    history: (length: number) => Float64Array,
  ) {
    this.memory = history(2);
    this.peaks = history(system.layout.names.length);
    this.exponent = 1 / (errorOrder + 1);
    this.maxGrowth = maxGrowth;
    // The global error goes like dt^order and the estimate like dt^(errorOrder + 1); this power makes the former
    // follow the tolerance. The floor spares first-order methods millions of steps.
    this.localTolerance = Math.max(tolerance ** ((errorOrder + 1) / order), 1e-3 * tolerance, ROUNDING);
  }

  get proposal(): number {
    return this.memory[0];
  }

  /** A cautious first step, and a scale for the fields that start from zero: what their forcing could build up. */
  begin(state: Float64Array, { start, end, every }: Schedule): void {
    const { system, workspace, peaks } = this;
    const normsOf = (vector: Float64Array) => system.layout.list(vector).map((values) => workspace.norm(values));
    const sizes = normsOf(state);
    peaks.set(sizes);
    workspace.borrow((scratch) => {
      const rate = scratch.vector(system.size);
      for (let sample = 1; sample <= 7 && sizes.includes(0); sample++) {
        system.rate(rate, state, start + ((end - start) * sample) / 7.3);
        normsOf(rate).forEach((size, k) => {
          if (sizes[k] === 0 && size < Infinity) peaks[k] = Math.max(peaks[k], size * (end - start));
        });
      }
      system.rate(rate, state, start);
      const timeScale = workspace.norm(state) / workspace.norm(rate) || Infinity;
      this.memory.set([Math.min(0.01 * timeScale, 0.05 * every), 1]);
    });
  }

  /** The step's error over what is allowed, for the field where that is largest; infinite if a value is not finite. */
  measure(error: Float64Array, sizes: readonly number[]): number {
    const ratios = this.system.layout.list(error).map((values, k) => {
      const ratio = this.workspace.norm(values) / (Math.max(sizes[k], NEGLIGIBLE * this.peaks[k]) || 1e-150);
      return Number.isFinite(ratio + sizes[k]) ? ratio / this.localTolerance : Infinity;
    });
    const worst = Math.max(...ratios);
    this.worstField = ratios.indexOf(worst);
    return worst;
  }

  accept(dt: number, ratio: number, sizes: readonly number[]): void {
    const { memory, exponent, peaks } = this;
    const bounded = Math.max(ratio, 1e-6);
    const ideal = SAFETY * dt * bounded ** (-0.85 * exponent) * memory[1] ** (0.2 * exponent);
    // A step that was cut short to land on a saved time does not hold back the next.
    memory[0] = Math.min(ideal, this.maxGrowth * memory[0], 5 * dt);
    memory[1] = bounded;
    for (let k = 0; k < peaks.length; k++) peaks[k] = Math.max(peaks[k], sizes[k]);
  }

  reject(dt: number, ratio: number): void {
    this.memory[0] = dt * Math.max(0.2, SAFETY * ratio ** -this.exponent);
  }
}
