import { join } from "node:path";
import type { ResolvedConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { mapValues } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { counted } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { loadHdf5 } from "../io/result/hdf5.js";
import { checkOutput, ResultWriter } from "../io/result/writer.js";
import type { FieldDiagnostics } from "../simulation/diagnostics.js";
import { Simulation } from "../simulation/simulation.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";
import { type MarchOptions, march } from "./march.js";
import { completeConfig, describeDecisions, warnOfMisfit } from "./record.js";
import { setupOf } from "./stored.js";

export interface RunOptions extends LoadOptions, MarchOptions {
  /** The result file, instead of the config's. */
  output?: string;
  /** Replace an existing result. */
  force?: boolean;
}

export interface RunSummary {
  output: string;
  nodes: number;
  steps: number;
  time: number;
  seconds: { setup: number; stepping: number; total: number };
  /** At the end time. `drift` is by how much the integral has changed since the start. */
  fields: Record<string, FieldDiagnostics & { drift: number }>;
}

function outputOf({ output: { file }, document }: ResolvedConfig): string {
  return file ? document.resolvePath(file) : join("output", `${document.name}.h5`);
}

/** Runs a config, given as a file's path or as an object, and writes its result file. */
export function run(config: string | Config, options: RunOptions = {}): Promise<RunSummary> {
  const started = performance.now();
  const seconds = () => (performance.now() - started) / 1000;
  return withConfig(config, options, async (resolved) => {
    const report = reporterFor(options);
    const setup = await setupOf(resolved, report);
    const output = options.output ?? outputOf(resolved);
    checkOutput(output, options.force ?? false);
    const hdf5 = await loadHdf5();
    const simulation = Simulation.build(setup, report, options.threads);
    try {
      for (const line of describeDecisions(simulation)) report.notice(line);
      warnOfMisfit(simulation, report);
      const { geometry, weights, stage } = simulation;
      const writer = new ResultWriter(hdf5, output, {
        ...{ geometry, weights, config: completeConfig(resolved, setup, simulation, output) },
        fields: simulation.fieldNames.map((name, k) => ({
          name,
          hasExact: stage.model.fields[k]?.exact !== undefined,
        })),
      });
      const [ready, before] = [seconds(), simulation.diagnostics()];
      await record(simulation, writer, options, (frames) => tellOfRemains(report, output, frames));
      const total = seconds();
      const { steps, time } = simulation;
      const timing = { setup: ready, stepping: total - ready, total };
      const fields = mapValues(simulation.diagnostics(), (own, name) => ({
        ...own,
        drift: own.integral - before[name].integral,
      }));
      return { output, nodes: geometry.count, steps, time, seconds: timing, fields };
    } finally {
      simulation.close();
    }
  });
}

/** Marches to the end, saving frames, and closes the file with the right status however that goes. */
async function record(
  simulation: Simulation,
  writer: ResultWriter,
  options: MarchOptions,
  onStop: (frames: number) => void,
) {
  let frames = 0;
  try {
    await march(simulation, options, () => {
      writer.append({ time: simulation.time, values: simulation.values(), diagnostics: simulation.diagnostics() });
      frames++;
    });
  } catch (error) {
    writer.close(error instanceof StippleError && error.code === "INTERRUPTED" ? "interrupted" : "failed");
    onStop(frames);
    throw error;
  }
  writer.close("complete");
}

function tellOfRemains(report: Reporter, output: string, frames: number): void {
  report.notice(`${output} keeps the ${counted(frames, "frame")} saved so far`);
}
