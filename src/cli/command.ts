import type { ArgumentsCamelCase, Argv } from "yargs";
import { StippleError } from "../core/errors.js";
import type { LoadOptions } from "../runs/load.js";
import type { MarchOptions } from "../runs/march.js";
import { type CommonFlags, Terminal } from "./terminal.js";

/** Adds a command to the parser. Commands import their work when they run, which keeps `--help` quick. */
export type Command = (parser: Argv<CommonFlags>) => void;

export function command<Flags extends CommonFlags>(
  usage: string,
  summary: string,
  declare: (parser: Argv<CommonFlags>) => Argv<Flags>,
  execute: (flags: ArgumentsCamelCase<Flags>, terminal: Terminal) => Promise<void>,
): Command {
  return (parser) =>
    parser.command(usage, summary, declare, async (flags) => {
      const terminal = new Terminal(flags);
      await execute(flags, terminal).finally(() => terminal.clearBar());
    });
}

/** An option that takes one word, which may start with a minus sign. If it is repeated, the last one counts. */
export function text(describe: string) {
  return { type: "string", nargs: 1, describe, coerce: (value: string | string[]) => [value].flat().at(-1) } as const;
}

/** The numbers in a comma-separated flag. */
export function numbersIn(flag: string, value: string): number[] {
  return value.split(",").map((word) => {
    if (word.trim() !== "" && Number.isFinite(Number(word))) return Number(word);
    throw new StippleError("USAGE", `--${flag}: "${word}" is not a number`, {
      remedy: "Separate numbers with commas.",
    });
  });
}

export function configFlags(parser: Argv<CommonFlags>) {
  return parser
    .positional("config", { type: "string", demandOption: true, describe: "a YAML or JSON file" })
    .option("set", { type: "string", array: true, nargs: 1, describe: "override a key, as in geometry.nodes=8000" })
    .option("threads", text("threads to use; by default all cores"));
}

/** The options of a command that loads a config. The first Ctrl-C stops the run in good order, and a second at once. */
export async function runOptions(
  flags: { set?: string[]; threads?: string },
  terminal: Terminal,
): Promise<LoadOptions & MarchOptions> {
  const { parseOverride } = await import("../config/document.js");
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => controller.abort());
  return {
    set: Object.fromEntries((flags.set ?? []).map(parseOverride)),
    threads: flags.threads === undefined ? undefined : numbersIn("threads", flags.threads)[0],
    onMessage: terminal.onMessage,
    onProgress: terminal.onProgress,
    signal: controller.signal,
  };
}
