import { command, runOptions, text } from "../command.js";
import { mpiFlag, onRanks } from "../ranks.js";
import { resultFile } from "../result-flags.js";
import { describeRun } from "./run.js";

export const resumeCommand = command(
  "resume <file>",
  "Continue a run that was stopped, or extend a finished one",
  (parser) =>
    resultFile(parser).options({
      until: text("a new end time, such as 800 or 4*pi"),
      threads: text("by default as many as the run had, which keeps it the same bit for bit"),
      force: { type: "boolean", describe: "go on even if a plugin file or a data file has changed" },
      ...mpiFlag,
    }),
  async (flags, terminal) => {
    const { resume } = await import("../../runs/resume.js");
    const { Scope } = await import("../../expressions/scope.js");
    const until =
      flags.until === undefined ? undefined : new Scope().number({ text: flags.until, place: { key: ["--until"] } });
    const options = { ...(await runOptions(flags, terminal)), until, force: flags.force };
    await onRanks(flags, terminal, async (ranks) => {
      const summary = await resume(flags.file, { ...options, ranks });
      terminal.result(summary, () => describeRun(summary));
    });
  },
);
