import { command, texts } from "./command.js";
import { deliverCsv, outputFlags, resultFile, selectionOf, timeFlag, withResult } from "./result-flags.js";

export const integrateCommand = command(
  "integrate <file>",
  "Integrate expressions over the geometry, as CSV over time",
  (parser) =>
    resultFile(parser).options({
      expr: texts('such as "u^2"; may be repeated; by default each field'),
      ...{ ...timeFlag("all"), ...outputFlags("standard output") },
    }),
  (flags, terminal) =>
    withResult(flags.file, terminal, async (result) => {
      const texts = flags.expr ?? result.fieldNames;
      const found = await result.integrate(texts, selectionOf(flags));
      if (flags.json && !flags.output) return terminal.result(found, () => []);
      const rows = found.time.map((time, k) => [time, ...texts.map((text) => found.integrals[text][k])]);
      await deliverCsv(["time", ...texts], rows, flags, terminal);
    }),
);
