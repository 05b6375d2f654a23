// Many runs of one config. Processes that share a sweep need only its folder: each takes every n-th case, and all write the summary.
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { StippleError } from "../core/errors.js";
import { counted } from "../core/format.js";
import { unwritable } from "../io/result/output.js";
import { checkReplaceable, writeOutput } from "../post/output.js";
import { colourTable } from "../post/picture/colormaps.js";
import { type LoadOptions, reporterFor } from "../runs/load.js";
import { type Axis, type Case, casesOf, textOf } from "./cases.js";
import { readOutcome, stemIn } from "./outcome.js";
import { type Job, runJobs } from "./pool.js";
import { type Row, writeSheet, writeTable } from "./summary.js";

export interface SweepOptions extends LoadOptions {
  axes: Axis[];
  output: string;
  /** This process takes the cases whose number leaves `index` when divided by `count`. */
  shard: { index: number; count: number };
  jobs: number;
  /** Run the cases that failed again. */
  retry?: boolean;
  look: Job["look"];
  signal?: AbortSignal;
}

export interface SweepSummary {
  table: string;
  sheet: string;
  /** Over all shards. */
  cases: { complete: number; failed: number; missing: number };
  /** By this call. */
  ran: number;
}

const filesIn = (folder: string) => ({ table: join(folder, "summary.csv"), sheet: join(folder, "index.html") });

/** A table has no room for our mark, so it counts as ours where there are cases. Another shard may write it at any moment. */
function claim(folder: string): void {
  const { table, sheet } = filesIn(folder);
  const cases = join(folder, "cases");
  if (existsSync(table) && !existsSync(cases))
    throw new StippleError("OUTPUT_EXISTS", `${table} exists, and is not from a sweep`, {
      remedy: "Choose another --output.",
    });
  checkReplaceable(sheet, false, "Choose another --output.");
  try {
    mkdirSync(cases, { recursive: true });
  } catch (cause) {
    throw unwritable(folder, cause);
  }
}

/** Another shard may end a case meanwhile, and have its newer summary replaced by this one. So the outcomes are read again. */
function summarise(config: string, cases: readonly Case[], { axes, output }: SweepOptions): Row[] {
  const read = () => cases.map((sweepCase) => ({ ...sweepCase, outcome: readOutcome(stemIn(output, sweepCase.name)) }));
  for (let rows = read(); ; ) {
    writeOutput(filesIn(output).table, true, (write) => writeTable(write, axes, rows));
    writeOutput(filesIn(output).sheet, false, (write) => writeSheet(write, basename(config), output, axes, rows));
    const fresh = read();
    if (fresh.every(({ outcome }, k) => outcome?.status === rows[k].outcome?.status)) return rows;
    rows = fresh;
  }
}

export async function sweep(config: string, options: SweepOptions): Promise<SweepSummary> {
  const { axes, output, shard, retry, look, signal, threads = 1 } = options;
  const report = reporterFor(options);
  colourTable(look.colormap);
  const cases = await casesOf(config, axes, options.set, look.field);
  claim(output);
  const shardCases = cases
    .filter((_, k) => k % shard.count === shard.index)
    .map(({ name, set }) => ({ config, set, stem: stemIn(output, name), threads, look }));
  for (const { stem } of retry ? shardCases : [])
    if (readOutcome(stem)?.status === "failed") rmSync(`${stem}.json`, { force: true });
  const jobs = shardCases.filter(({ stem }) => !readOutcome(stem));
  report.notice(`${counted(shardCases.length, "case")}, of which ${jobs.length} to run`);
  let ran = 0;
  const tell = (job: Job) => {
    const outcome = readOutcome(job.stem);
    const label = axes.map(({ key }) => `${key}=${textOf(job.set[key])}`).join(" ");
    if (outcome?.status === "failed") report.warn(`[${++ran}/${jobs.length}] ${label} failed: ${outcome.message}`);
    else if (outcome) report.notice(`[${++ran}/${jobs.length}] ${label}`);
    else if (!signal?.aborted) report.warn(`${label} is being run by another process`);
  };
  await runJobs(jobs, options.jobs, tell, signal);
  const statuses = summarise(config, cases, options).map(({ outcome }) => outcome?.status ?? "missing");
  const [complete, failed, missing] = ["complete", "failed", "missing"].map(
    (status) => statuses.filter((other) => other === status).length,
  );
  if (signal?.aborted)
    throw new StippleError("INTERRUPTED", `interrupted, with ${counted(missing, "case")} missing`, {
      remedy: "Give the same command again to go on.",
    });
  return { ...filesIn(output), cases: { complete, failed, missing }, ran };
}
