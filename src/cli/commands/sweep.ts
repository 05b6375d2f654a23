import { basename, extname, join } from "node:path";
import { platform } from "#platform";
import { StippleError } from "../../core/errors.js";
import { launched } from "../../io/mpi/launcher.js";
import { command, configFlags, numbersIn, runOptions, text, texts } from "../command.js";
import { COLORMAP } from "../result-flags.js";

/** Job arrays count from 0 or from 1, so n/n is the same shard as 0/n. The ranks divide their shard again. */
function shardIn(value = "0/1") {
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(value) ?? []).map(Number);
  const { rank, size } = launched();
  if (count > 0 && index <= count) return { index: (index % count) + count * rank, count: count * size };
  throw new StippleError("USAGE", `--shard cannot be ${value}`, {
    remedy: "Give i/n, with i from 0 to n - 1 or from 1 to n.",
  });
}

function countIn(flag: string, value: string | undefined, usual: number): number {
  const [count] = value === undefined ? [usual] : numbersIn(flag, value, 1);
  if (Number.isInteger(count) && count >= 1) return count;
  throw new StippleError("USAGE", `--${flag} cannot be ${value}`, { remedy: "Give a whole number, 1 or more." });
}

function rangeIn(value?: string): [number, number] | undefined {
  const [low, high] = value === undefined ? [] : numbersIn("range", value, 2);
  if (low >= high)
    throw new StippleError("USAGE", `--range cannot be ${value}`, { remedy: "Give the lower end first." });
  return value === undefined ? undefined : [low, high];
}

export const sweepCommand = command(
  "sweep <config>",
  "Run every combination of some values; write a table and a contact sheet",
  (parser) =>
    configFlags(parser).options({
      vary: {
        ...texts("a key's values, as in parameters.k=0.05,0.06; or first:last:count, with :log for equal ratios"),
        demandOption: true,
      },
      output: text("the folder; by default output/<config name>-sweep"),
      shard: text("i/n: run only every n-th case, as one task of a job array"),
      jobs: text("cases at a time; by default one per core, and under mpirun one per rank"),
      threads: text("threads per case; by default 1"),
      retry: { type: "boolean", describe: "run the cases that failed again" },
      field: text("to draw; by default the first"),
      range: text("of the colour bars: low,high; by default each case's own"),
      ...COLORMAP,
    }),
  async (flags, terminal) => {
    const { sweep } = await import("../../sweep/sweep.js");
    const { parseAxis } = await import("../../sweep/cases.js");
    const {
      config,
      retry,
      field,
      colormap,
      output = join("output", `${basename(config, extname(config))}-sweep`),
    } = flags;
    const threads = countIn("threads", flags.threads, 1);
    const cores = launched().size > 1 ? 1 : Math.max(1, Math.floor(platform.cores() / threads));
    const summary = await sweep(config, {
      ...(await runOptions(flags, terminal)),
      output,
      retry,
      threads,
      axes: flags.vary.map(parseAxis),
      shard: shardIn(flags.shard),
      jobs: countIn("jobs", flags.jobs, cores),
      look: { field, colormap, range: rangeIn(flags.range) },
    });
    const { complete, failed, missing } = summary.cases;
    const counts = [
      `${complete} complete`,
      failed && `${failed} failed`,
      missing && `${missing} left to other processes`,
    ];
    terminal.result(summary, () => [
      `Cases: ${counts.filter(Boolean).join(", ")}.`,
      `Wrote ${summary.table} and ${summary.sheet}`,
    ]);
  },
);
