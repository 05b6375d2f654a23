import { command, text } from "../command.js";

export const initCommand = command(
  "init [example]",
  "Write a starter folder from an example",
  (parser) =>
    parser
      .positional("example", { type: "string", default: "brusselator", describe: 'see "stipple list examples"' })
      .option("output", text("the folder; by default named after the example")),
  async (flags, terminal) => {
    const { initFolder } = await import("../../runs/init.js");
    const files = initFolder(flags.example, flags.output);
    terminal.result({ files }, () => [...files.map((file) => `Wrote ${file}`), `Run it with: stipple run ${files[0]}`]);
  },
);
