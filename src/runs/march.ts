import { setImmediate as yieldToEvents } from "node:timers/promises";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { onAny, SOLO } from "../core/ranks.js";
import type { Simulation } from "../simulation/simulation.js";

export interface Progress {
  time: number;
  /** From 0 at the start to 1 at the end. */
  fraction: number;
  steps: number;
  /** Frames saved so far. */
  frames: number;
}

export interface MarchOptions {
  /** Called after each saved frame, and about twenty times a second in between. */
  onProgress?(progress: Progress): void;
  /** Stops the run after the current step, with an error whose code is INTERRUPTED. */
  signal?: AbortSignal;
}

/** Signals and timers are heard only when the loop lets go of the thread. */
const YIELD_MS = 50;

export interface Observer {
  /** At each saved time from the present one on. */
  onFrame?(): void;
  /** Between steps, about twenty times a second. */
  onYield?(): void;
}

/** Lets signals and timers be heard, and throws if the run is to stop. */
export async function yieldToSignals({ signal }: MarchOptions, when: string, ranks = SOLO): Promise<void> {
  await yieldToEvents();
  if (onAny(ranks, signal?.aborted ?? false)) throw new StippleError("INTERRUPTED", `interrupted ${when}`);
}

/** Runs a simulation to its end. */
export async function march(simulation: Simulation, options: MarchOptions, { onFrame, onYield }: Observer = {}) {
  const {
    schedule,
    halo: { ranks },
  } = simulation;
  const { onProgress, signal } = options;
  const tell = (frames: number) => {
    const { time, steps, done } = simulation;
    onProgress?.({
      time,
      fraction: done ? 1 : (time - schedule.start) / (schedule.end - schedule.start),
      steps,
      frames,
    });
  };
  let yieldedAt = -Infinity;
  for (let frame = 0; frame <= schedule.intervals; frame++) {
    const target = schedule.timeOf(frame);
    if (target < simulation.time) continue;
    while (simulation.time < target && !simulation.isOver) {
      if (onAny(ranks, signal?.aborted || performance.now() - yieldedAt > YIELD_MS)) {
        onYield?.();
        tell(frame);
        await yieldToSignals(options, `at t = ${short(simulation.time, 6)}`, ranks);
        yieldedAt = performance.now();
      }
      simulation.step(target);
    }
    onFrame?.();
    tell(frame + 1);
    if (simulation.isOver) return;
  }
}
