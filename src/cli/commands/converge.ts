import { basename, join } from "node:path";
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import type { Study } from "../../runs/converge.js";
import { command, configFlags, numbersIn, runOptions, text } from "../command.js";
import { outputFlags } from "../result-flags.js";
import { table } from "../terminal.js";

function describe({ variable, levels, orders }: Study): string[] {
  return Object.entries(orders).flatMap(([field, fitted]) => {
    const rows = levels.map((level, k) => {
      const { l1, l2, max } = level.errors[field];
      const [size, before] = [level[variable] as number, levels[k - 1]];
      const order = before && Math.log(l2 / before.errors[field].l2) / Math.log(size / (before[variable] as number));
      const errors = [l1, l2, max].map((error) => error.toExponential(2));
      return [String(level.nodes), short(size), String(level.steps), ...errors, order?.toFixed(2) ?? ""];
    });
    return [
      `Relative errors of ${field}, against ${variable === "dt" ? "an accurate run on the same nodes" : "the exact solution"}:`,
      ...table([["nodes", variable, "steps", "l1", "l2", "max", "l2 order"], ...rows], "  "),
      `Fitted order: ${fitted.l2.toFixed(2)} in l2 (l1 ${fitted.l1.toFixed(2)}, max ${fitted.max.toFixed(2)})`,
    ];
  });
}

export const convergeCommand = command(
  "converge <config>",
  "Refine in space or time, and fit the order of the error",
  (parser) =>
    configFlags(parser)
      .option("nodes", text("node counts, as in 1000,4000,16000"))
      .option("dt", text("time steps, as in 0.1,0.05,0.025"))
      .options(outputFlags("output/<config name>-convergence.svg")),
  async (flags, terminal) => {
    const values = flags.nodes ? numbersIn("nodes", flags.nodes) : flags.dt ? numbersIn("dt", flags.dt) : [];
    if ((flags.nodes && flags.dt) || new Set(values).size < 2) {
      const remedy = "For example: --nodes 1000,4000,16000";
      throw new StippleError("USAGE", "give either --nodes or --dt, with at least two different values", { remedy });
    }
    const { convergeInSpace, convergeInTime } = await import("../../runs/converge.js");
    const { plotStudy } = await import("../../post/convergence-plot.js");
    const { checkReplaceable, stemOf } = await import("../../post/output.js");
    const plot = flags.output ?? join("output", `${basename(stemOf(flags.config))}-convergence.svg`);
    checkReplaceable(plot, flags.force);
    const converge = flags.nodes ? convergeInSpace : convergeInTime;
    const study = await converge(flags.config, [...new Set(values)], await runOptions(flags, terminal));
    plotStudy(study, plot, flags.force);
    terminal.result({ ...study, plot }, () => [...describe(study), `Wrote ${plot}`]);
  },
);
