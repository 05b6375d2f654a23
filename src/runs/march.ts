import { setImmediate as yieldToEvents } from "node:timers/promises";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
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
const BREATH_MS = 50;

/** Runs a simulation to its end, calling `onFrame` at each saved time, the start included. */
export async function march(simulation: Simulation, { onProgress, signal }: MarchOptions, onFrame?: () => void) {
  const { schedule } = simulation;
  const tell = (frames: number) => {
    const { time, steps } = simulation;
    onProgress?.({
      time,
      fraction: simulation.done ? 1 : (time - schedule.start) / (schedule.end - schedule.start),
      steps,
      frames,
    });
  };
  let breathedAt = -Infinity;
  for (let frame = 0; frame <= schedule.intervals; frame++) {
    const target = schedule.timeOf(frame);
    while (simulation.time < target) {
      if (performance.now() - breathedAt > BREATH_MS) {
        await yieldToEvents();
        breathedAt = performance.now();
        tell(frame);
      }
      if (signal?.aborted) throw new StippleError("INTERRUPTED", `interrupted at t = ${short(simulation.time, 6)}`);
      simulation.step(target);
    }
    onFrame?.();
    tell(frame + 1);
  }
}
