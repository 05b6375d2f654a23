import { join } from "node:path";
import type { ResolvedConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { mapValues } from "../core/arrays.js";
import { createResult } from "../io/result/create.js";
import { loadHdf5 } from "../io/result/hdf5.js";
import { checkOutput, holding } from "../io/result/output.js";
import { ResultWriter } from "../io/result/writer.js";
import { Simulation } from "../simulation/simulation.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";
import { breathe, type MarchOptions } from "./march.js";
import { fingerprints } from "./plugin-files.js";
import { completeConfig, describeDecisions, warnOfMisfit } from "./record.js";
import { checkRoom, type RunSummary, recorded } from "./recording.js";
import { setupOf } from "./stored.js";

export interface RunOptions extends LoadOptions, MarchOptions {
  /** The result file, instead of the config's. */
  output?: string;
  /** Replace an existing result. It is kept until the new run has passed its set-up. */
  force?: boolean;
}

function outputOf({ output: { file }, document }: ResolvedConfig): string {
  return file ? document.resolvePath(file) : join("output", `${document.name}.h5`);
}

/** Runs a config, given as a file's path or as an object, and writes its result file. */
export function run(config: string | Config, options: RunOptions = {}): Promise<RunSummary> {
  const [began, report] = [performance.now(), reporterFor(options)];
  return withConfig(config, options, async (resolved) => {
    const setup = await setupOf(resolved, report);
    const output = options.output ?? outputOf(resolved);
    checkOutput(output, options.force ?? false);
    return holding(output, async (lock) => {
      const [files, hdf5] = [fingerprints(resolved.files, output), await loadHdf5()];
      const simulation = Simulation.build(setup, report, options.threads);
      try {
        for (const line of describeDecisions(simulation)) report.notice(line);
        warnOfMisfit(simulation, report);
        checkRoom(simulation, output);
        await breathe(options, "before the first step");
        const { geometry, weights, stage, fieldNames } = simulation;
        createResult(hdf5, output, {
          ...{
            geometry,
            weights,
            origin: simulation.origin,
            config: completeConfig(resolved, setup, simulation, output),
          },
          fields: fieldNames.map((name, k) => ({ name, hasExact: stage.model.fields[k]?.exact !== undefined })),
          provenance: { files, threads: stage.discretization.workspace.threads },
        });
        const integrals = mapValues(simulation.diagnostics(), ({ integral }) => integral);
        return await recorded(
          { simulation, writer: new ResultWriter(hdf5, output), lock, output, report, began, integrals },
          options,
        );
      } finally {
        simulation.close();
      }
    });
  });
}
