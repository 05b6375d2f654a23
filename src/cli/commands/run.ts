import { short } from "../../core/format.js";
import type { RunSummary } from "../../runs/recording.js";
import { command, configFlags, runOptions, text } from "../command.js";
import { mpiFlag, onRanks } from "../ranks.js";
import { table } from "../terminal.js";

export function describeRun({ output, nodes, steps, time, seconds, fields }: RunSummary): string[] {
  const hasErrors = Object.values(fields).some(({ error }) => error);
  const rows = Object.entries(fields).map(([name, { min, max, integral, drift, error }]) => [
    name,
    ...[min, max, integral].map((value) => short(value, 6)),
    short(drift, 3),
    ...(error ? [error.l1, error.l2, error.max].map((value) => value.toExponential(2)) : []),
  ]);
  return [
    `Reached t = ${short(time, 6)} in ${steps} steps on ${nodes} nodes, in ${seconds.total.toFixed(1)} s.`,
    ...table(
      [["field", "min", "max", "integral", "drift", ...(hasErrors ? ["error l1", "l2", "max"] : [])], ...rows],
      "  ",
    ),
    `Wrote ${output}`,
  ];
}

export const runCommand = command(
  "run <config>",
  "Simulate, and write the result to HDF5",
  (parser) =>
    configFlags(parser)
      .option("output", text("the result file; by default output/<config name>.h5"))
      .option("force", { type: "boolean", describe: "replace an existing result" })
      .options(mpiFlag),
  async (flags, terminal) => {
    const { run } = await import("../../runs/run.js");
    const options = { ...(await runOptions(flags, terminal)), output: flags.output, force: flags.force };
    await onRanks(flags, terminal, async (ranks) => {
      const summary = await run(flags.config, { ...options, ranks });
      terminal.result(summary, () => describeRun(summary));
    });
  },
);
