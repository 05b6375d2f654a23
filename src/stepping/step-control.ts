// Chooses steps from error estimates, with the proportional-integral rule of Gustafsson (1991).
import { randomAt, streamOf } from "../core/random.js";
import type { Stepper } from "../integrators/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import { sharedNorms } from "../system/layout.js";
import type { SteppedSystem } from "./contract.js";
import type { Event } from "./forcing/forcing.js";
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
/** The same for implicit steps whose conditions are held by a penalty, which costs each solve seven digits. */
const PENALISED_ROUNDING = 5e-8;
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
/** Of the run: in a step this short, a field may leave zero with any relative error. If it grows like t^9, no step has less. */
const LEAVING_ZERO = 1e-9;

/** So many units in the last place are what rounding does to a state, over some steps. */
const ROUNDING_UNITS = 64;

/** Of each piece of a state whose errors are measured apart. */
export const normsOf = (system: SteppedSystem, state: Float64Array, workspace: Workspace) =>
  sharedNorms(
    system.list(state).map((values) => workspace.norm(values)),
    system.wholes,
    system.list(state)[0].length,
  );

/** By how much rounding may change the rate. A field at rest, whose rate is a difference of large terms, is nothing but that. */
function roundingIn(system: SteppedSystem, state: Float64Array, time: number, scratch: Workspace): Float64Array {
  const [rounded, rate, change] = scratch.vectors(3, system.size);
  const stream = streamOf(0, "rounding");
  scratch.halo.fill(rounded, (place) => ROUNDING_UNITS * Number.EPSILON * (randomAt(stream, place) - 0.5));
  rounded.set(rounded.map((share, k) => (k < (system.firstPlace ?? Infinity) ? 1 + share : 1) * state[k]));
  system.rate(change, rounded, time);
  system.rate(rate, state, time);
  scratch.combine(change, [1, -1], [change, rate]);
  return change;
}

export class StepControl {
  /** The step to try next, and the error ratio of the last one kept. */
  private readonly memory: Float64Array;
  /** The largest norm that each field has had. For one that starts from zero, it is minus a guess, until the field first falls. */
  private readonly peaks: Float64Array;
  /** For each field that starts from zero, the norm of the rounding error in its rate. */
  private noise: number[] = [];
  private readonly isPenalised?: boolean;
  private localTolerance = 0;
  private exponent = 0;
  private maxGrowth = 0;
  /** The field with the largest error in the last step measured. */
  worstField = 0;

  constructor(
    private readonly tolerance: number,
    { names, isPenalised }: SteppedSystem,
    private readonly schedule: Schedule,
    private readonly workspace: Workspace,
    history: (length: number) => Float64Array,
  ) {
    this.memory = history(2);
    this.peaks = history(names.length);
    this.isPenalised = isPenalised;
  }

  get proposal(): number {
    return this.memory[0];
  }

  /** By how much a step's error must lie below the tolerance. */
  get strictness(): number {
    return this.localTolerance / this.tolerance;
  }

  fitTo({ order, errorOrder = order, maxGrowth = MOST_GROWTH, implicit }: Stepper): void {
    const { tolerance } = this;
    const rounding = implicit && this.isPenalised ? PENALISED_ROUNDING : ROUNDING;
    this.exponent = 1 / (errorOrder + 1);
    this.maxGrowth = maxGrowth;
    // The global error goes like dt^order and the estimate like dt^(errorOrder + 1); this power makes the former follow the tolerance.
    this.localTolerance = Math.max(tolerance ** ((errorOrder + 1) / order), LEAST_SHARE * tolerance, rounding);
  }

  /** A cautious first step, and a scale for the fields that start from zero: what their forcing could build up. */
  begin(system: SteppedSystem, state: Float64Array, events: () => Event[]): void {
    const { workspace, peaks } = this;
    const { start, end, every } = this.schedule;
    const sizes = normsOf(system, state, workspace);
    const regular = Array.from({ length: SAMPLES }, (_, k) => ({
      time: start + ((end - start) * (k + 1)) / SAMPLE_SPACING,
      length: end - start,
    }));
    peaks.set(sizes);
    workspace.borrow((scratch) => {
      const rate = scratch.vector(system.size);
      for (const { time, length } of sizes.includes(0) ? [...regular, ...events()] : []) {
        system.rate(rate, state, time);
        normsOf(system, rate, workspace).forEach((size, k) => {
          if (sizes[k] === 0 && size < Infinity) peaks[k] = Math.min(peaks[k], -size * length);
        });
      }
      system.rate(rate, state, start);
      if (sizes.includes(0))
        this.noise = normsOf(system, roundingIn(system, state, start, scratch), workspace).map(
          (size, k) => (sizes[k] === 0 && size) || 0,
        );
      const timeScale = workspace.norm(state) / workspace.norm(rate) || Infinity;
      this.memory.set([Math.min(FIRST_OF_CHANGE * timeScale, FIRST_OF_FRAME * every), 1]);
    });
  }

  /** The norms against which the fields' errors are measured. A field that has always been zero allows next to no error. */
  scalesOf(sizes: readonly number[]): number[] {
    return sizes.map((size, k) => Math.max(size, NEGLIGIBLE * Math.abs(this.peaks[k])) || 1e-150);
  }

  /**
   * The error of a step of `dt` over what is allowed, for the field where that is largest; infinite if a value is not finite.
   * Without `dt`, it measures a correction by Newton's method.
   */
  measure(errors: readonly Float64Array[], sizes: readonly number[], dt = 0): number {
    const scales = this.scalesOf(sizes);
    const mayLeaveZero = dt <= LEAVING_ZERO * (this.schedule.end - this.schedule.start);
    const ratios = errors.map((values, k) => {
      const ratio = Math.max(0, this.workspace.norm(values) - dt * (this.noise[k] ?? 0)) / scales[k];
      if (!Number.isFinite(ratio + sizes[k])) return Infinity;
      return mayLeaveZero && this.peaks[k] === 0 ? 0 : ratio / this.localTolerance;
    });
    const worst = Math.max(...ratios);
    this.worstField = ratios.indexOf(worst);
    return worst;
  }

  /** Takes note of the fields' norms before and after a step that is kept. */
  observe(sizesBefore: () => readonly number[], sizes: readonly number[]): void {
    const { peaks } = this;
    const before = peaks.some((peak) => peak < 0) ? sizesBefore() : sizes;
    for (const [k, size] of sizes.entries()) {
      if (peaks[k] >= 0) peaks[k] = Math.max(peaks[k], size);
      else if (size < before[k]) peaks[k] = before[k];
    }
  }

  accept(dt: number, ratio: number): void {
    const { memory, exponent } = this;
    const bounded = Math.max(ratio, LEAST_RATIO);
    const ideal = SAFETY * dt * bounded ** (-GAIN * exponent) * memory[1] ** (LAST_GAIN * exponent);
    // A step that was cut short to land on a saved time does not hold back the next.
    memory[0] = Math.min(ideal, this.maxGrowth * memory[0], MOST_GROWTH * dt);
    memory[1] = bounded;
  }

  reject(dt: number, ratio: number): void {
    this.memory[0] = dt * Math.max(MOST_SHRINKING, SAFETY * ratio ** -this.exponent);
  }

  /** For a stepper that chooses its own steps. */
  follow(dt: number, factor?: number): void {
    const kept = Math.min(this.proposal, MOST_GROWTH * dt);
    this.memory[0] = factor === undefined ? kept : factor < 1 ? factor * dt : Math.max(kept, factor * dt);
  }
}
