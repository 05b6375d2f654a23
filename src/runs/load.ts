import { ConfigDocument, type Overrides } from "../config/document.js";
import { type OpenData, ResolvedConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { isRecord } from "../config/validate.js";
import { StippleError } from "../core/errors.js";
import type { Reporter } from "../core/plugin.js";
import type { Communicator } from "../core/ranks.js";
import { prepareToRead } from "../io/readers/data/formats.js";
import { openData } from "../io/readers/data/index.js";
import { loadLibraryFor } from "../io/readers/meshes/vtk/hdf.js";
import { Simulation } from "../simulation/simulation.js";
import { builtInRegistries } from "./built-ins.js";
import { dataPath } from "./data-files.js";
import { setupOf } from "./stored.js";

export interface LoadOptions {
  /** Overrides by dotted key, as in `{ "geometry.nodes": 8000 }`. */
  set?: Overrides;
  /** By default all cores. */
  threads?: number;
  /** @internal The processes that share the simulation. */
  ranks?: Communicator;
  /** Told of repairs, automatic choices and warnings. */
  onMessage?(message: string, level: "notice" | "warning"): void;
}

export function reporterFor({ onMessage }: LoadOptions): Reporter {
  return { notice: (message) => onMessage?.(message, "notice"), warn: (message) => onMessage?.(message, "warning") };
}

function openerOf(document: ConfigDocument, report: Reporter): OpenData {
  return (entries, spanOf) =>
    openData(
      Object.entries(entries).map(([name, entry]) => ({
        name,
        entry,
        path: dataPath(entry.file, document),
        span: spanOf(name),
      })),
      report,
    );
}

/** Hands a loaded config to `work`. An error about one of its keys gets that key's file and line. */
export async function withConfig<T>(
  config: string | Config,
  { set, threads = 1, onMessage }: LoadOptions,
  work: (resolved: ResolvedConfig) => T | Promise<T>,
): Promise<T> {
  if (!(Number.isInteger(threads) && threads >= 1)) {
    throw new StippleError("USAGE", `cannot run on ${threads} threads`, { remedy: "Give a whole number, 1 or more." });
  }
  const document = ConfigDocument.open(config).with(set);
  try {
    const { geometry } = document.value;
    if (isRecord(geometry) && typeof geometry.file === "string")
      await loadLibraryFor(document.resolvePath(geometry.file));
    const resolved = await ResolvedConfig.of(
      document,
      builtInRegistries(),
      openerOf(document, reporterFor({ onMessage })),
    );
    for (const { file } of Object.values(resolved.data)) await prepareToRead(dataPath(file, document));
    return await work(resolved);
  } catch (error) {
    throw document.locate(error);
  }
}

/** Sets a simulation up at its start time, to be stepped by the caller, who must close it. No file is written. */
export function createSimulation(config: string | Config, options: LoadOptions = {}): Promise<Simulation> {
  return withConfig(config, options, async (resolved) =>
    Simulation.build(await setupOf(resolved, reporterFor(options)), reporterFor(options), options.threads),
  );
}
