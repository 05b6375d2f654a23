// Marches a simulation into its result file, with checkpoints.
import { statfsSync } from "node:fs";
import { dirname } from "node:path";
import { platform } from "#platform";
import type { FieldDiagnostics } from "../analysis/diagnostics.js";
import { mapValues } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { byteSize, counted, short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { type Communicator, onAny } from "../core/ranks.js";
import { nodeCountOf } from "../geometry/contract.js";
import type { Status } from "../io/result/hdf5.js";
import type { Lock } from "../io/result/lock.js";
import { holding, onOutput } from "../io/result/output.js";
import type { ResultWriter } from "../io/result/writer.js";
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
  /** Of several ranks, only the root has one. */
  writer?: ResultWriter;
  output: string;
  report: Reporter;
  /** The clock's reading when the set-up began; and each field's integral at the start. */
  began: number;
  integrals: Record<string, number>;
}

/** With steps of up to as long again, checkpoints come at least once a minute. */
const CHECKPOINT_MS = 30_000;

/** Lends `work` the result's lock, on the root. */
export function writing<T>(output: string, { rank }: Communicator, work: (lock?: Lock) => Promise<T>): Promise<T> {
  return rank === 0 ? holding(output, work) : work();
}

/** Refuses a result whose frames from now on would not fit the disk. */
export function checkRoom(simulation: Simulation, output: string): void {
  const { schedule, time, geometry, fieldNames } = simulation;
  const frames = schedule.intervals > 0 ? Math.ceil((schedule.end - time) / schedule.every) : 1;
  const need = 8 * frames * nodeCountOf(geometry) * fieldNames.length;
  const { bavail, bsize, blocks } = onOutput(output, () => statfsSync(dirname(output)));
  if (need <= bavail * bsize || blocks === 0) return;
  const reason = `${counted(frames, "frame")} need ${byteSize(need)}, and the disk has ${byteSize(bavail * bsize)} free`;
  throw new StippleError("TOO_LARGE", reason, {
    key: ["output", "every"],
    remedy: "Save less often, or choose another disk with --output.",
  });
}

/** Marches to the end, and closes the file with the right status however that goes. */
export async function recorded(
  { simulation, writer, output, report, began, integrals }: Recording,
  options: MarchOptions,
): Promise<RunSummary> {
  const ready = performance.now();
  const { halo } = simulation;
  if (halo.share) platform.collectGarbage();
  let savedAt = ready;
  // All ranks take part in a snapshot, whether they write or not.
  const checkpoint = () => {
    const snapshot = simulation.snapshot();
    writer?.saveCheckpoint(snapshot);
    savedAt = performance.now();
  };
  const end = (status: Status) => {
    const snapshot = simulation.snapshot();
    writer?.record(status, snapshot);
  };
  // After a crash the checkpoint may be a frame behind. That frame comes out the same again, and is not saved twice.
  const onFrame = () => {
    const { time } = simulation;
    const values = simulation.values().map((part) => halo.gather(part));
    const frame = { time, nodes: simulation, values, diagnostics: simulation.diagnostics() };
    if (writer && !(time <= (writer.times.at(-1) as number))) writer.append(frame);
    if (!simulation.done) checkpoint();
  };
  try {
    await march(simulation, options, {
      onFrame,
      onYield: () => onAny(halo.ranks, performance.now() - savedAt > CHECKPOINT_MS) && checkpoint(),
    });
    end("complete");
    if (simulation.isOver) report.notice(`the run ends at t = ${short(simulation.time, 7)}, where time.until holds`);
    writer?.finish();
  } catch (error) {
    const code = error instanceof StippleError ? error.code : undefined;
    // A step that failed may have spoilt the integrator's memory, so only an interrupted run can go on from here.
    if (code === "INTERRUPTED") end("interrupted");
    else if (code !== "OUTPUT_FAILED") writer?.recordFailure();
    const hint = code === "INTERRUPTED" ? `. To go on: stipple resume ${output}` : "";
    if (writer) report.notice(`${output} keeps the ${counted(writer.times.length, "frame")} saved so far${hint}`);
    throw error;
  } finally {
    writer?.close();
  }
  const { steps, time, geometry } = simulation;
  const ended = performance.now();
  return {
    output,
    nodes: nodeCountOf(geometry),
    steps,
    time,
    seconds: { setup: (ready - began) / 1000, stepping: (ended - ready) / 1000, total: (ended - began) / 1000 },
    fields: mapValues(simulation.diagnostics(), (field, name) => ({
      ...field,
      drift: field.integral - integrals[name],
    })),
  };
}
