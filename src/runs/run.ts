import { join } from "node:path";
import type { ResolvedConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { mapValues } from "../core/arrays.js";
import type { Reporter } from "../core/plugin.js";
import { onRoot, SOLO } from "../core/ranks.js";
import { createResult, type Provenance } from "../io/result/create.js";
import { loadHdf5 } from "../io/result/hdf5.js";
import type { Lock } from "../io/result/lock.js";
import { checkOutput, checkVacant } from "../io/result/output.js";
import { ResultWriter } from "../io/result/writer.js";
import { Simulation } from "../simulation/simulation.js";
import { dataFingerprints } from "./data-files.js";
import { completeConfig, describeDecisions, warnOfMisfit } from "./decisions.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";
import { type MarchOptions, yieldToSignals } from "./march.js";
import { fingerprints } from "./plugin-files.js";
import { withoutAbsolutePaths } from "./portable-paths.js";
import { checkRoom, type RunSummary, recorded, writing } from "./recording.js";
import { setupOf } from "./stored.js";

export interface RunOptions extends LoadOptions, MarchOptions {
  /** The result file, instead of the config's. */
  output?: string;
  /** Replace an existing result. It is kept until the new run has passed its set-up. */
  force?: boolean;
}

/** What the result keeps of the config and the files that it names. */
interface Stored {
  config: object;
  files: Provenance["files"];
  data: Provenance["data"];
}

function outputOf({ output: { file }, document }: ResolvedConfig): string {
  return file ? document.resolvePath(file) : join("output", `${document.name}.h5`);
}

/** Creates the result. Of several ranks, only the root has its lock. */
async function begin(simulation: Simulation, lock: Lock | undefined, header: Stored, report: Reporter) {
  const { problem, fieldNames, halo } = simulation;
  const nodes = simulation.takeNodes();
  const hdf5 = lock && (await loadHdf5());
  return onRoot(halo.ranks, () => {
    if (!hdf5) return undefined;
    createResult(hdf5, lock, {
      ...nodes,
      config: header.config,
      provenance: { files: header.files, data: header.data, threads: problem.discretization.workspace.threads },
      fields: fieldNames.map((name, k) => ({ name, hasExact: problem.model.fields[k]?.exact !== undefined })),
    });
    return ResultWriter.open(hdf5, lock, report);
  });
}

/** Runs a config, given as a file's path or as an object, and writes its result file. */
export function run(config: string | Config, options: RunOptions = {}): Promise<RunSummary> {
  const began = performance.now();
  const report = reporterFor(options);
  const { ranks = SOLO } = options;
  return withConfig(config, options, async (resolved) => {
    const setup = await setupOf(resolved, report);
    const output = options.output ?? outputOf(resolved);
    onRoot(ranks, () => checkOutput(output, options.force ?? false));
    return writing(output, ranks, async (lock) => {
      onRoot(ranks, () => checkVacant(output, options.force ?? false));
      const files = fingerprints(resolved.files, output);
      const data = onRoot(ranks, () =>
        Object.keys(resolved.data).length > 0 ? dataFingerprints(resolved, output) : undefined,
      );
      const simulation = Simulation.build(setup, report, options.threads, ranks);
      try {
        for (const line of describeDecisions(simulation)) report.notice(line);
        warnOfMisfit(simulation, report);
        onRoot(ranks, () => checkRoom(simulation, output));
        await yieldToSignals(options, "before the first step", ranks);
        const integrals = mapValues(simulation.diagnostics(), ({ integral }) => integral);
        const complete = withoutAbsolutePaths(completeConfig(resolved, setup, simulation, output), output);
        const writer = await begin(simulation, lock, { config: complete, files, data }, report);
        return await recorded({ simulation, writer, output, report, began, integrals }, options);
      } finally {
        simulation.close();
      }
    });
  });
}
