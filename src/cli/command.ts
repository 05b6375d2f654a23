import type { ArgumentsCamelCase, Argv } from "yargs";
import { StippleError } from "../core/errors.js";
import type { LoadOptions } from "../runs/load.js";
import type { MarchOptions } from "../runs/march.js";
import { interruption } from "./interruption.js";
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

/** An option that may be repeated. The parser's own lists would take a value that starts with a minus sign for a flag. */
export function texts(describe: string) {
  return { type: "string", nargs: 1, describe, coerce: (value: string | string[]) => [value].flat() } as const;
}

/** The numbers in a comma-separated flag; `count` of them, if that is given. */
export function numbersIn(flag: string, value: string, count?: number): number[] {
  const words = value.split(",");
  const remedy = `Give ${count === 1 ? "one number" : `${count ?? "the"} numbers, with commas between them`}.`;
  const odd = words.find((word) => word.trim() === "" || !Number.isFinite(Number(word)));
  if (odd !== undefined) throw new StippleError("USAGE", `--${flag}: "${odd}" is not a number`, { remedy });
  if (count && words.length !== count) throw new StippleError("USAGE", `--${flag} cannot be ${value}`, { remedy });
  return words.map(Number);
}

export function configFlags(parser: Argv<CommonFlags>) {
  return parser
    .positional("config", { type: "string", demandOption: true, describe: "a YAML or JSON file" })
    .option("set", texts("override a key, as in geometry.nodes=8000"))
    .option("threads", text("threads to use; by default one to a core, as far as there is work for them"));
}

/** The options of a command that loads a config. */
export async function runOptions(
  flags: { set?: string[]; threads?: string },
  terminal: Terminal,
): Promise<LoadOptions & MarchOptions> {
  const { parseOverride } = await import("../config/document.js");
  return {
    set: Object.fromEntries((flags.set ?? []).map(parseOverride)),
    threads: flags.threads === undefined ? undefined : numbersIn("threads", flags.threads)[0],
    onMessage: terminal.onMessage,
    onProgress: terminal.onProgress,
    signal: interruption(),
  };
}
