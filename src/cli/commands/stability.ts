import { short } from "../../core/format.js";
import type { Stability } from "../../runs/stability.js";
import { command, configFlags, runOptions, text } from "../command.js";
import { numberIn } from "../result-flags.js";
import { table } from "../terminal.js";

/** Of the largest eigenvalue listed: a part that is smaller is shown as zero. */
const NEGLIGIBLE = 1e-7;

function describe({ eigenvalues }: Stability): string[] {
  const scale = Math.max(...eigenvalues.map(({ re, im }) => Math.hypot(re, im)));
  const rows = eigenvalues.map(({ re, im }) =>
    [re, im].map((part) => (Math.abs(part) < NEGLIGIBLE * scale ? 0 : part)),
  );
  const growing = rows.filter(([growth]) => growth > 0).length;
  return [
    growing > 0 ? `Unstable: ${growing} of these ${rows.length} modes grow.` : "None of these modes grows.",
    ...table([["growth", "frequency"], ...rows.map((row) => row.map((part) => short(part, 7)))], "  "),
  ];
}

export const stabilityCommand = command(
  "stability <config>",
  "Find the growth rates of small changes to the steady state, or to the initial values",
  (parser) => configFlags(parser).options({ count: text("how many of the rightmost eigenvalues; by default 6") }),
  async (flags, terminal) => {
    const { stability } = await import("../../runs/stability.js");
    const found = await stability(flags.config, {
      ...(await runOptions(flags, terminal)),
      count: numberIn("count", flags.count),
    });
    terminal.result(found, () => describe(found));
  },
);
