import { StippleError } from "../../core/errors.js";
import { command, texts } from "../command.js";
import {
  BOUNDARY,
  deliverCsv,
  outputFlags,
  resultFile,
  SPAN,
  selectionOf,
  spanFrom,
  timeFlag,
  withResult,
} from "../result-flags.js";

export const integrateCommand = command(
  "integrate <file>",
  "Integrate expressions over the geometry or a boundary, at each time or over time, as CSV",
  (parser) =>
    resultFile(parser).options({
      expr: texts('such as "u^2"; may be repeated; by default each field'),
      ...BOUNDARY,
      ...timeFlag("all"),
      ...SPAN,
      ...outputFlags("standard output"),
    }),
  (flags, terminal) =>
    withResult(flags.file, terminal, async (result) => {
      const texts = flags.expr ?? result.fieldNames;
      const { boundary } = flags;
      const deliver = async (found: object, header: string[], rows: number[][]) =>
        flags.json && !flags.output
          ? terminal.result(found, () => [])
          : deliverCsv([...header, ...texts], rows, flags, terminal);
      if (flags.from === undefined && flags.to === undefined) {
        const found = await result.integrate(texts, { ...selectionOf(flags), boundary });
        return deliver(
          found,
          ["time"],
          found.time.map((time, k) => [time, ...texts.map((text) => found.integrals[text][k])]),
        );
      }
      if (flags.time !== undefined)
        throw new StippleError("USAGE", "--time does not go with --from or --to", {
          remedy: "Give one time, or a stretch of time.",
        });
      const found = await result.integrateInTime(texts, { ...spanFrom(flags), boundary });
      return deliver(found, ["from", "to"], [[found.from, found.to, ...texts.map((text) => found.integrals[text])]]);
    }),
);
