import { short } from "../../core/format.js";
import type { Modes } from "../../post/modes.js";
import { command, numbersIn, text } from "../command.js";
import { BOUNDARY, numberIn, resultFile, SPAN, spanFrom, withResult } from "../result-flags.js";
import { table } from "../terminal.js";

const COLUMNS = ["growth", "frequency", "amplitude", "phase"] as const;

function describe({ from, to, terms, error }: Modes): string[] {
  return [
    `From t = ${short(from, 6)} to ${short(to, 6)}, the signal is the sum of these, to within ${short(error, 2)} of its size:`,
    `amplitude * exp(growth * s) * cos(frequency * s + phase), with s = ${from === 0 ? "t" : `t - ${short(from, 6)}`}`,
    ...table([COLUMNS, ...terms.map((term) => COLUMNS.map((column) => short(term[column], 6)))], "  "),
  ];
}

export const modesCommand = command(
  "modes <file>",
  "Find the growth rates and frequencies in a probe or an integral",
  (parser) =>
    resultFile(parser).options({
      at: text("fit a field at this point x,y,z"),
      field: text("by default the first"),
      expr: text("or fit the integral of this; by default that of the field"),
      ...BOUNDARY,
      ...SPAN,
      tolerance: text("drop what is smaller than this share of the signal; by default 1e-7, or its noise"),
    }),
  (flags, terminal) =>
    withResult(flags.file, terminal, async (result) => {
      const found = await result.modes({
        ...spanFrom(flags),
        field: flags.field,
        expression: flags.expr,
        boundary: flags.boundary,
        at: flags.at === undefined ? undefined : numbersIn("at", flags.at),
        tolerance: numberIn("tolerance", flags.tolerance),
      });
      terminal.result(found, () => describe(found));
    }),
);
