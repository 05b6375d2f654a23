import yargs from "yargs";
import { StippleError } from "../core/errors.js";
import { closest } from "../core/suggest.js";
import { VERSION } from "../platform/package.js";
import { checkCommand } from "./commands/check.js";
import { convergeCommand } from "./commands/converge.js";
import { exportCommand } from "./commands/export.js";
import { infoCommand } from "./commands/info.js";
import { initCommand } from "./commands/init.js";
import { integrateCommand } from "./commands/integrate.js";
import { listCommand } from "./commands/list.js";
import { modesCommand } from "./commands/modes.js";
import { probeCommand } from "./commands/probe.js";
import { renderCommand } from "./commands/render.js";
import { resumeCommand } from "./commands/resume.js";
import { runCommand } from "./commands/run.js";
import { stabilityCommand } from "./commands/stability.js";
import { sweepCommand } from "./commands/sweep.js";
import { viewCommand } from "./commands/view.js";
import { explain } from "./explain.js";

const COMMANDS = [
  runCommand,
  resumeCommand,
  sweepCommand,
  checkCommand,
  convergeCommand,
  stabilityCommand,
  initCommand,
  listCommand,
  infoCommand,
  viewCommand,
  renderCommand,
  exportCommand,
  probeCommand,
  integrateCommand,
  modesCommand,
];

function usageError(message: string, flags: readonly string[]): StippleError {
  const unknown = /^Unknown arguments?: ([^,]+)/.exec(message)?.[1];
  const guess = unknown && closest(unknown, flags);
  const remedy = guess ? `Did you mean --${guess}?` : 'See "stipple --help", or "stipple <command> --help".';
  return new StippleError("USAGE", message, { remedy });
}

/** Runs the command line, and returns the exit status. */
export async function main(args: string[]): Promise<number> {
  const parser = yargs(args)
    .scriptName("stipple")
    .usage("$0 <command>\n\nTime-dependent PDEs on scattered nodes.")
    .locale("en")
    .parserConfiguration({ "dot-notation": false, "nargs-eats-options": true })
    .option("json", { type: "boolean", describe: "print the result as one JSON value" })
    .option("quiet", { type: "boolean", describe: "print no progress and no notices" })
    .option("verbose", { type: "boolean", describe: "print stack traces" })
    .version(VERSION)
    .alias("help", "h")
    .demandCommand(1, "name a command")
    .recommendCommands()
    .strict()
    .wrap(Math.min(110, process.stdout.columns ?? 110))
    .exitProcess(false);
  parser.fail((message, error) => {
    // The options of the command in hand; yargs has this method, but its typings do not.
    const { key } = (parser as unknown as { getOptions(): { key: object } }).getOptions();
    throw message ? usageError(message, Object.keys(key)) : error;
  });
  for (const add of COMMANDS) add(parser);
  try {
    await parser.parseAsync();
    return 0;
  } catch (error) {
    return explain(error, args.includes("--verbose"));
  }
}
