// The times at which frames are saved.
import { type Key, StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import type { Setup } from "../system/setup.js";

/** Enough frames for a smooth animation. */
const DEFAULT_INTERVALS = 50;
const MAX_FRAMES = 1_000_000;

/** The shortest step that moves a clock at this time by about its own length: some sixteen units in the last place. */
export const clockResolution = (time: number) => 16 * Number.EPSILON * Math.abs(time);

/** Saved times are rounded to 15 digits, and the steps between them must be many times the clock's resolution. */
const RESOLUTIONS_PER_FRAME = 100;

function checkClock({ start, end }: Setup["time"], what: string, length: number, resolutions: number, key: Key): void {
  const latest = Math.abs(start) > Math.abs(end) ? start : end;
  const least = resolutions * clockResolution(latest);
  if (length >= least) return;
  const remedy = `It must be at least ${short(least, 2)}${start === 0 ? "" : "; or count the time from 0"}.`;
  throw new StippleError(
    "INVALID_VALUE",
    `${what} of ${short(length)} cannot advance the clock at t = ${short(latest)}`,
    { key, remedy },
  );
}

/** The fewest steps of at most `step` that cover `length`. Rounding never adds one. */
export function stepsToCover(length: number, step: number): number {
  return Math.max(1, Math.ceil((length / step) * (1 - 1e-12) - 1e-6));
}

/** When frames are saved: at the start, after each `every`, and at the end. A steady problem has one frame. */
export class Schedule {
  readonly start: number;
  readonly end: number;
  readonly every: number;
  /** The fixed step, shortened if it had to be. */
  readonly dt?: number;
  readonly intervals: number;

  constructor({ time, policy, every }: Pick<Setup, "time" | "policy" | "every">, report: Reporter) {
    const dt = policy.kind === "fixed" ? policy.dt : undefined;
    this.start = time.start;
    this.end = time.end;
    const duration = time.end - time.start;
    if (duration === 0) {
      [this.every, this.intervals] = [0, 0];
      return;
    }
    if (dt) checkClock(time, "a step", dt, 1, ["integrator", "dt"]);
    const given = every && Math.min(every, duration);
    const fits = (length: number, step: number) => Math.abs(length / stepsToCover(length, step) - step) < 1e-9 * step;
    this.dt = dt;
    if (dt && !fits(given ?? duration, dt)) {
      this.dt = (given ?? duration) / stepsToCover(given ?? duration, dt);
      report.notice(`dt is shortened from ${short(dt, 6)} to ${short(this.dt, 6)}, to land on the saved times`);
    }
    const usual = duration / DEFAULT_INTERVALS;
    this.every = given ?? (this.dt ? Math.max(1, Math.round(usual / this.dt)) * this.dt : usual);
    this.intervals = stepsToCover(duration, this.every);
    if (this.intervals >= MAX_FRAMES) {
      const details = { key: ["output", "every"], remedy: "Save less often." };
      throw new StippleError(
        "INVALID_VALUE",
        `this makes ${short(this.intervals)} frames; the limit is ${MAX_FRAMES}`,
        details,
      );
    }
    checkClock(
      time,
      "an interval between frames",
      this.every,
      RESOLUTIONS_PER_FRAME,
      given ? ["output", "every"] : ["time"],
    );
    if (this.dt && !fits(this.end - this.timeOf(this.intervals - 1), this.dt)) {
      report.notice("dt is shortened after the last whole output interval, to land on the end");
    }
  }

  /** The time of a frame, without the noise of binary fractions: frame 3 of every 0.1 is at 0.3. */
  timeOf(frame: number): number {
    if (frame >= this.intervals) return this.end;
    return frame === 0 ? this.start : Number((this.start + frame * this.every).toPrecision(15));
  }
}
