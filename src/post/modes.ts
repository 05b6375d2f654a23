// Growth rates and frequencies of a signal from a result.

import { StippleError } from "../core/errors.js";
import { counted, short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import type { ResultReader } from "../io/result/reader.js";
import { evenRun } from "../signals/end-corrected.js";
import { type ExponentialSum, FEWEST_SAMPLES, fitExponentials } from "../signals/pencil.js";
import { integrate } from "./integrate.js";
import { probe } from "./probe.js";
import { quantityNamed } from "./quantities.js";
import { type Span, spanOf } from "./selection.js";

export interface ModesOptions extends Span {
  /** The signal is a field at this point; by default the first field. */
  at?: readonly number[];
  field?: string;
  /** Or it is the integral of this expression, perhaps over a boundary. */
  expression?: string;
  boundary?: string;
  /** As for fitExponentials. */
  tolerance?: number;
}

/** `from` and `to` are the first and the last time that were fitted. The terms count time from the first. */
export type Modes = ExponentialSum & Required<Span>;

/** A fit that misses by more than this does not describe its signal. */
const POOR = 1e-2;

function framesFor(result: ResultReader, span: Span, report: Reporter): number[] {
  const { from, to } = spanOf(result, span);
  const { times } = result;
  const within = [...times.keys()].filter(
    (frame) => Math.abs(times[frame] - (from + to) / 2) <= (0.5 + 1e-9) * (to - from),
  );
  const frames = within.slice(0, evenRun(within.map((frame) => times[frame])));
  if (frames.length < FEWEST_SAMPLES) {
    const remedy = `A fit needs ${FEWEST_SAMPLES}, and better 50. Take a longer time, or save more often.`;
    throw new StippleError("INVALID_VALUE", `there are only ${counted(frames.length, "equally spaced frame")} to fit`, {
      remedy,
    });
  }
  if (frames.length < within.length - 1)
    report.warn(
      `the time between frames changes at t = ${short(times[within[frames.length - 1]], 6)}, so the fit ends there`,
    );
  return frames;
}

async function signalOf(
  result: ResultReader,
  frames: readonly number[],
  { at, field, expression, boundary }: ModesOptions,
  report: Reporter,
) {
  if (at ? expression !== undefined || boundary !== undefined : expression !== undefined && field !== undefined) {
    throw new StippleError("USAGE", "it is not clear which signal to fit", {
      remedy: "Give a point, and perhaps a field; or an expression, and perhaps a boundary.",
    });
  }
  const name = at && field !== undefined ? quantityNamed(result, field).name : result.fieldNamed(field);
  if (!at)
    return (await integrate(result, [expression ?? name], { frames, boundary }, report)).integrals[expression ?? name];
  const all = Array.from(probe(result, [at], { fields: [name] }, report), ({ fields }) => fields[name][0]);
  return frames.map((frame) => all[frame]);
}

export async function modesOf(result: ResultReader, options: ModesOptions, report: Reporter): Promise<Modes> {
  const frames = framesFor(result, options, report);
  const from = result.times[frames[0]];
  const to = result.times[frames[frames.length - 1]];
  const fit = fitExponentials(await signalOf(result, frames, options, report), {
    step: (to - from) / (frames.length - 1),
    tolerance: options.tolerance,
  });
  if (fit.error > POOR)
    report.warn(`the fit misses by ${short(100 * fit.error, 2)}%. Take a time in which the problem is nearly linear.`);
  return { from, to, ...fit };
}
