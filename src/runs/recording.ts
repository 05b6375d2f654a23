// Marches a simulation into its result file, with checkpoints.
import { statfsSync } from "node:fs";
import { dirname } from "node:path";
import { mapValues } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { byteSize, counted } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import type { Lock } from "../io/result/lock.js";
import type { ResultWriter } from "../io/result/writer.js";
import type { FieldDiagnostics } from "../simulation/diagnostics.js";
import type { Simulation } from "../simulation/simulation.js";
import { type MarchOptions, march } from "./march.js";

export interface RunSummary {
  output: string;
  nodes: number;
  steps: number;
  time: number;
  seconds: { setup: number; stepping: number; total: number };
  /** At the end time. `drift` is by how much the integral has changed since the start. */
  fields: Record<string, FieldDiagnostics & { drift: number }>;
}

export interface Recording {
  simulation: Simulation;
  writer: ResultWriter;
  lock: Lock;
  output: string;
  report: Reporter;
  /** The clock's reading when the set-up began; and each field's integral at the start. */
  began: number;
  integrals: Record<string, number>;
}

/** With steps of up to as long again, checkpoints come at least once a minute. */
const CHECKPOINT_MS = 30_000;

/** Refuses a result whose frames from now on would not fit the disk. */
export function checkRoom(simulation: Simulation, output: string): void {
  const { schedule, time, geometry, fieldNames } = simulation;
  const frames = schedule.intervals > 0 ? Math.ceil((schedule.end - time) / schedule.every) : 1;
  const [need, { bavail, bsize, blocks }] = [
    8 * frames * geometry.count * fieldNames.length,
    statfsSync(dirname(output)),
  ];
  if (need <= bavail * bsize || blocks === 0) return;
  const reason = `${counted(frames, "frame")} need ${byteSize(need)}, and the disk has ${byteSize(bavail * bsize)} free`;
  throw new StippleError("TOO_LARGE", reason, {
    key: ["output", "every"],
    remedy: "Save less often, or choose another disk with --output.",
  });
}

/** Marches to the end, and closes the file with the right status however that goes. */
export async function recorded(
  { simulation, writer, lock, output, report, began, integrals }: Recording,
  options: MarchOptions,
): Promise<RunSummary> {
  const ready = performance.now();
  let savedAt = ready;
  const checkpoint = () => {
    writer.saveCheckpoint(simulation.snapshot());
    lock.touch();
    savedAt = performance.now();
  };
  // After a crash the checkpoint may be a frame behind. That frame comes out the same again, and is not saved twice.
  const onFrame = () => {
    const { time } = simulation;
    if (!(time <= (writer.times.at(-1) as number)))
      writer.append({ time, nodes: simulation, values: simulation.values(), diagnostics: simulation.diagnostics() });
    if (!simulation.done) checkpoint();
  };
  try {
    await march(simulation, options, {
      onFrame,
      onBreath: () => performance.now() - savedAt > CHECKPOINT_MS && checkpoint(),
    });
    writer.record("complete", simulation.snapshot());
  } catch (error) {
    const code = error instanceof StippleError ? error.code : undefined;
    // A step that failed may have spoilt the integrator's memory, so only an interrupted run can go on from here.
    if (code === "INTERRUPTED") writer.record("interrupted", simulation.snapshot());
    else if (code !== "OUTPUT_FAILED") writer.record("failed", writer.lastCheckpoint());
    const hint = code === "INTERRUPTED" ? `. To go on: stipple resume ${output}` : "";
    report.notice(`${output} keeps the ${counted(writer.times.length, "frame")} saved so far${hint}`);
    throw error;
  } finally {
    writer.close();
  }
  const [{ steps, time, geometry }, ended] = [simulation, performance.now()];
  return {
    ...{ output, nodes: geometry.count, steps, time },
    seconds: { setup: (ready - began) / 1000, stepping: (ended - ready) / 1000, total: (ended - began) / 1000 },
    fields: mapValues(simulation.diagnostics(), (own, name) => ({ ...own, drift: own.integral - integrals[name] })),
  };
}
