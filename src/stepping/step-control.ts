// Chooses steps from error estimates, with the proportional-integral rule of Gustafsson (1991).
import type { Stepper } from "../integrators/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import type { SteppedSystem } from "./contract.js";
import type { Schedule } from "./schedule.js";

/** A step aims this far below the longest that the estimate allows, so that few are rejected. */
const SAFETY = 0.9;
/** The rule's gains, on this step's error and on the last one's, in units of 1 / (error order + 1). */
const GAIN = 0.85;
const LAST_GAIN = 0.2;
/** An estimate is trusted only so far from the step that gave it: by these factors up and down, and down to this ratio. */
const MOST_GROWTH = 5;
const MOST_SHRINKING = 0.2;
const LEAST_RATIO = 1e-6;
/** Below this, an error estimate is mostly rounding and what the linear solver left. */
const ROUNDING = 1e-12;
/** A step's error need not be below this share of the tolerance, which spares first-order methods millions of steps. */
const LEAST_SHARE = 1e-3;
/** A field that has decayed below this fraction of its peak is no longer followed in relative terms. */
const NEGLIGIBLE = 1e-6;
/** The first step is this share of the time in which the state changes by its own size, and of the time between frames. */
const FIRST_OF_CHANGE = 0.01;
const FIRST_OF_FRAME = 0.05;
/** A forcing is looked at this often. The times are a run's length over SAMPLE_SPACING apart, which no round period matches. */
const SAMPLES = 7;
const SAMPLE_SPACING = 7.3;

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
    { order, errorOrder = order, maxGrowth = MOST_GROWTH }: Stepper,
    tolerance: number,
    fields: number,
    private readonly workspace: Workspace,
    history: (length: number) => Float64Array,
  ) {
    this.memory = history(2);
    this.peaks = history(fields);
    this.exponent = 1 / (errorOrder + 1);
    this.maxGrowth = maxGrowth;
    // The global error goes like dt^order and the estimate like dt^(errorOrder + 1); this power makes the former follow the tolerance.
    this.localTolerance = Math.max(tolerance ** ((errorOrder + 1) / order), LEAST_SHARE * tolerance, ROUNDING);
  }

  get proposal(): number {
    return this.memory[0];
  }

  /** A cautious first step, and a scale for the fields that start from zero: what their forcing could build up. */
  begin(system: SteppedSystem, state: Float64Array, { start, end, every }: Schedule): void {
    const { workspace, peaks } = this;
    const normsOf = (vector: Float64Array) => system.list(vector).map((values) => workspace.norm(values));
    const sizes = normsOf(state);
    peaks.set(sizes);
    workspace.borrow((scratch) => {
      const rate = scratch.vector(system.size);
      for (let sample = 1; sample <= SAMPLES && sizes.includes(0); sample++) {
        system.rate(rate, state, start + ((end - start) * sample) / SAMPLE_SPACING);
        normsOf(rate).forEach((size, k) => {
          if (sizes[k] === 0 && size < Infinity) peaks[k] = Math.max(peaks[k], size * (end - start));
        });
      }
      system.rate(rate, state, start);
      const timeScale = workspace.norm(state) / workspace.norm(rate) || Infinity;
      this.memory.set([Math.min(FIRST_OF_CHANGE * timeScale, FIRST_OF_FRAME * every), 1]);
    });
  }

  /** The step's error over what is allowed, for the field where that is largest; infinite if a value is not finite. */
  measure(errors: readonly Float64Array[], sizes: readonly number[]): number {
    const ratios = errors.map((values, k) => {
      // A field that has always been zero allows next to no error, but 0 / 0 is kept away.
      const ratio = this.workspace.norm(values) / (Math.max(sizes[k], NEGLIGIBLE * this.peaks[k]) || 1e-150);
      return Number.isFinite(ratio + sizes[k]) ? ratio / this.localTolerance : Infinity;
    });
    const worst = Math.max(...ratios);
    this.worstField = ratios.indexOf(worst);
    return worst;
  }

  accept(dt: number, ratio: number, sizes: readonly number[]): void {
    const { memory, exponent, peaks } = this;
    const bounded = Math.max(ratio, LEAST_RATIO);
    const ideal = SAFETY * dt * bounded ** (-GAIN * exponent) * memory[1] ** (LAST_GAIN * exponent);
    // A step that was cut short to land on a saved time does not hold back the next.
    memory[0] = Math.min(ideal, this.maxGrowth * memory[0], MOST_GROWTH * dt);
    memory[1] = bounded;
    for (let k = 0; k < peaks.length; k++) peaks[k] = Math.max(peaks[k], sizes[k]);
  }

  reject(dt: number, ratio: number): void {
    this.memory[0] = dt * Math.max(MOST_SHRINKING, SAFETY * ratio ** -this.exponent);
  }
}
