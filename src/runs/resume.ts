import { statSync } from "node:fs";
import { isPluginFile } from "../config/plugins.js";
import type { Config } from "../config/schema.js";
import { mapValues, pickRows } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { onRoot, SOLO } from "../core/ranks.js";
import { withFile } from "../io/result/bytes.js";
import { loadHdf5 } from "../io/result/hdf5.js";
import { journalOf } from "../io/result/journal-format.js";
import { onOutput } from "../io/result/output.js";
import { followLink, ResultReader } from "../io/result/reader.js";
import { ResultWriter } from "../io/result/writer.js";
import { Simulation } from "../simulation/simulation.js";
import type { Setup } from "../system/setup.js";
import { dataFoundAgain, refuseChangedData } from "./data-files.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";
import type { MarchOptions } from "./march.js";
import { findAgain } from "./plugin-files.js";
import { checkRoom, type RunSummary, recorded, writing } from "./recording.js";
import { storedSpace } from "./stored.js";

export interface ResumeOptions extends Omit<LoadOptions, "set">, MarchOptions {
  /** A new end time, not before the last saved one. */
  until?: number;
  /** Go on even if a plugin file or a data file has changed. */
  force?: boolean;
  /** Those that the run was given as objects, and not as files. */
  plugins?: Config["plugins"];
}

/** The stored config, with the new end. */
function extended({ config, times, path }: ResultReader, until?: number) {
  const reached = times.at(-1) ?? config.time?.start ?? 0;
  if (until === undefined) return config;
  if (config.time && until >= reached && until > config.time.start && until < Infinity)
    return { ...config, time: { ...config.time, end: until } };
  const [reason, remedy] = config.time
    ? [`has reached t = ${short(reached, 6)}`, "Give a later time."]
    : ["is a steady state", "Leave the time out."];
  throw new StippleError("USAGE", `cannot go on until ${until}: ${path} ${reason}`, { remedy });
}

/** Frames that are added to a half-written file could spoil those that it has. */
function checkCommitted({ isInDoubt, isTorn, path }: ResultReader): void {
  if (!isInDoubt && !isTorn) return;
  const journal = journalOf(path);
  const otherwise = isTorn
    ? `start a new run from its last whole frame, with initial: { file: ${path} }`
    : `keep a copy of the result, delete ${journal}, and go on as it is`;
  const fault = isInDoubt ? `${journal} cannot undo` : `there is no ${journal} to undo`;
  throw new StippleError("FILE_INVALID", `the run of ${path} was cut off, and ${fault} its last changes`, {
    remedy: `Put the result's own journal there. Or ${otherwise}.`,
  });
}

/**
 * A lock guards a name, and a hard link gives the file a second one. Returns a check, to be made just before writing, that
 * no run has the file open under another name, or has changed it since now.
 */
function watchOtherNames({ path, isLeftOpen }: ResultReader): () => void {
  const before = onOutput(path, () => statSync(path));
  return () => {
    const { nlink, mtimeMs } = onOutput(path, () => statSync(path));
    if (nlink === 1 || (!isLeftOpen && mtimeMs === before.mtimeMs)) return;
    const reason = `${path} has a second name, a hard link, under which a run may be writing it`;
    throw new StippleError("OUTPUT_BUSY", reason, {
      remedy: "Once no run writes it, delete the other name; or make a true copy, and resume that.",
    });
  };
}

/** A hyperviscosity that was stored without the option `local` ran by the largest speed, and goes on so. */
function asItRan(stabilizer: Record<string, unknown>) {
  return stabilizer.type === "hyperviscosity" ? { local: false, ...stabilizer } : stabilizer;
}

/** The simulation at its checkpoint, from the result alone. */
function restored(
  result: ResultReader,
  config: ResultReader["config"],
  options: ResumeOptions,
  report: Reporter,
): Promise<Simulation> {
  const { files, threads } = result.provenance();
  const places = findAgain(files, result.path, options.force ?? false);
  const located = (name: string) => places.get(name) ?? name;
  const stray = [...(config.plugins ?? []), config.problem?.type ?? ""].find(
    (name) => isPluginFile(name) && !places.has(name),
  );
  if (stray)
    throw new StippleError("FILE_INVALID", `${result.path} names the plugin ${stray}, but has no record of it`, {
      remedy: "Run the simulation again.",
    });
  const { plugins, ...space } = storedSpace(result, result.mesh);
  const onChange = (reason: string) =>
    options.force
      ? report.warn(reason)
      : refuseChangedData(reason, "Restore it; or add --force to go on with it as it is now.");
  const stored = {
    ...config,
    ...space,
    data: dataFoundAgain(result, onChange),
    stabilizers: config.stabilizers?.map(asItRan),
    problem: config.problem && { ...config.problem, type: located(config.problem.type) },
    plugins: [...(config.plugins ?? []).map(located), ...(options.plugins ?? []), ...plugins],
  };
  return withConfig(stored, options, (resolved) => {
    const setup = resolved.setup();
    const readStored: Setup["readStored"] = (_, { part }, into) => {
      const values = result.frame(result.fieldNamed(into), result.frameAt(setup.time.start));
      return part ? pickRows(values, part.members) : values;
    };
    const simulation = Simulation.build(
      { ...setup, readStored },
      { ...report, notice() {} },
      options.threads ?? (options.ranks ? undefined : threads),
      options.ranks,
    );
    try {
      simulation.takeNodes();
      if (!simulation.restore(onRoot(simulation.halo.ranks, () => result.checkpoint())))
        report.warn("the integrator's memory does not fit this release, so it starts afresh from the saved state");
      return simulation;
    } catch (error) {
      simulation.close();
      throw error;
    }
  });
}

/** What a finished result says of itself. */
function summaryOf(result: ResultReader): RunSummary {
  const fields = result.fieldNames.map((name) => {
    const { min, max, integral } = result.diagnostics(name);
    const last = result.frameAt();
    return [name, { min: min[last], max: max[last], integral: integral[last], drift: integral[last] - integral[0] }];
  });
  return {
    output: result.path,
    nodes: result.meshAt(result.frameAt()).count,
    steps: result.checkpoint()?.steps ?? 0,
    time: result.times[result.frameAt()],
    seconds: { setup: 0, stepping: 0, total: 0 },
    fields: Object.fromEntries(fields),
  };
}

/** Continues a run that was stopped, or extends a finished one. On as many threads, it equals the whole run bit for bit. */
export async function resume(output: string, options: ResumeOptions = {}): Promise<RunSummary> {
  const began = performance.now();
  const report = reporterFor(options);
  const hdf5 = await loadHdf5();
  const reading = async <T>(work: (result: ResultReader) => T | Promise<T>, told?: Reporter) => {
    const result = new ResultReader(hdf5, output, told);
    try {
      return await work(result);
    } finally {
      result.close();
    }
  };
  const finished = await reading(
    (result) =>
      result.status === "complete" &&
      extended(result, options.until).time?.end === result.config.time?.end &&
      summaryOf(result),
    { ...report, notice() {} },
  );
  if (finished) {
    report.notice(`${output} is complete${options.until === undefined ? "; --until extends it" : ""}`);
    return finished;
  }
  const { ranks = SOLO } = options;
  // No rank may still be reading when the root takes the lock.
  onRoot(ranks, () => {});
  return writing(followLink(output), ranks, async (lock) => {
    // The root has now undone whatever a dead writer left. If it may write the file, the others may read.
    onRoot(ranks, () => onOutput(output, () => withFile(output, "r+", () => {})));
    const { config, first, simulation, checkOtherNames } = await reading(async (result) => {
      checkCommitted(result);
      const config = extended(result, options.until);
      const first = Object.fromEntries(
        result.fieldNames.map((name) => [name, result.diagnostics(name).integral.at(0)]),
      );
      const checkOtherNames = watchOtherNames(result);
      return { config, first, checkOtherNames, simulation: await restored(result, config, options, report) };
    });
    try {
      onRoot(ranks, () => checkRoom(simulation, output));
      onRoot(ranks, checkOtherNames);
      report.notice(`going on from t = ${short(simulation.time, 6)}`);
      const integrals = mapValues(simulation.diagnostics(), ({ integral }, name) => first[name] ?? integral);
      const snapshot = simulation.snapshot();
      const writer = lock && ResultWriter.open(hdf5, lock, report);
      writer?.record("running", snapshot, options.until === undefined ? undefined : config);
      return await recorded({ simulation, writer, output, report, began, integrals }, options);
    } finally {
      simulation.close();
    }
  });
}
