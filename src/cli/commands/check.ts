import { byteSize, counted, short, shortPoint } from "../../core/format.js";
import type { CheckReport, SpaceReport, TimeReport } from "../../runs/check.js";
import { command, configFlags, runOptions, text } from "../command.js";
import { numberIn, outputFlags } from "../result-flags.js";
import { table } from "../terminal.js";

type Rows = string[][];
type Wording = typeof import("../../runs/decisions.js") & typeof import("../../analysis/pattern-scale.js");

/** One row per item, with the label on the first. */
function listed(label: string, items: readonly string[], none = "none"): Rows {
  return (items.length > 0 ? items : [none]).map((item, k) => [k === 0 ? label : "", item]);
}

function shapeRows({
  nodes,
  dimension,
  measure,
  bounds,
  spacing,
  repairs,
  pieces,
  boundaries,
  edges,
  data,
}: SpaceReport): Rows {
  const sizes = `${pieces.slice(0, 8).join(", ")}${pieces.length > 8 ? ", ..." : ""}`;
  const open = Object.entries(boundaries).map(([name, count]) => `${name}: ${counted(count, "node")}`);
  const junctions = edges.nonManifold > 0 ? [`${counted(edges.nonManifold, "edge")} with more than two faces`] : [];
  return [
    [
      "nodes",
      `${nodes}, on ${["a length", "an area", "a volume"][dimension - 1]} of ${short(measure)}, ` +
        `from ${shortPoint(bounds.min)} to ${shortPoint(bounds.max)}`,
    ],
    ["spacing", `${short(spacing.mean, 3)} on average; from ${short(spacing.min, 3)} to ${short(spacing.max, 3)}`],
    ...listed("repairs", repairs),
    ["pieces", pieces.length > 1 ? `${pieces.length}, of ${sizes} nodes` : "1"],
    ...listed("edges", [...open, ...junctions], "none"),
    ...(data.length > 0 ? [["data", data.join(", ")]] : []),
  ];
}

function operatorRows({ operator, worstStencils, eigenvalues, stable }: SpaceReport, words: Wording): Rows {
  const scale = Math.max(...eigenvalues.map(({ real }) => Math.abs(real)));
  const rounded = (value: number) => (Math.abs(value) < 1e-7 * scale ? 0 : value);
  const values = eigenvalues.map(({ real, imaginary }) => {
    const turning = rounded(imaginary) ? `${imaginary > 0 ? "+" : ""}${short(imaginary, 2)}i` : "";
    return `${short(rounded(real), 7)}${turning}`;
  });
  const verdict = stable ? "no mode grows" : "A MODE GROWS";
  return [
    ["operator", words.describeDecision(operator)],
    ...listed(
      "worst stencils",
      worstStencils.map(({ at, ratio }) => `${short(ratio, 3)} times the median weights, at ${shortPoint(at)}`),
    ),
    [
      "eigenvalues",
      values.length > 0 ? `${values.join(", ")}: ${verdict}` : `not listed for so many nodes; ${verdict}`,
    ],
  ];
}

function timeRows({ stabilizers, integrator, stableStep, pattern, output }: TimeReport, words: Wording): Rows {
  const limit = (step: number | null) => (step === null ? "no limit" : `about ${short(step, 2)}`);
  const waves = pattern && [
    `the ${words.nameOfPattern(pattern)} is ${short(pattern.wavelength, 3)}: ${short(pattern.spacings, 3)} node spacings, ` +
      `and ${short(pattern.ofSize, 2)} of the shape's size`,
  ];
  return [
    ...listed("stabilizers", stabilizers.map(words.describeDecision)),
    ["integrator", words.describeDecision(integrator)],
    ["stable step", `${limit(stableStep.chosen)} at the start; with all terms explicit, ${limit(stableStep.explicit)}`],
    ...(waves ? listed("pattern", waves) : []),
    ["result file", `${counted(output.frames, "frame")}, about ${byteSize(output.bytes)}`],
  ];
}

function describe(report: CheckReport, words: Wording): string[] {
  return table([
    ...shapeRows(report),
    ...operatorRows(report, words),
    ...(report.integrator ? timeRows(report as TimeReport, words) : []),
    ["memory", `about ${byteSize(report.memory.bytes)}`],
    ["warnings", report.warnings.length > 0 ? `${report.warnings.length}; see above` : "none"],
  ]);
}

export const checkCommand = command(
  "check <config>",
  "Report on the nodes, spectrum, step and memory of a config, or on a mesh file",
  (parser) =>
    configFlags(parser).options({
      eigenvalues: text("find this many of the Laplacian's lowest, under the first field's conditions"),
      ...outputFlags("nowhere. It is a result file with their modes"),
    }),
  async (flags, terminal) => {
    const { check } = await import("../../runs/check.js");
    const words = {
      ...(await import("../../runs/decisions.js")),
      ...(await import("../../analysis/pattern-scale.js")),
    };
    const report = await check(flags.config, {
      ...(await runOptions(flags, terminal)),
      count: numberIn("eigenvalues", flags.eigenvalues),
      output: flags.output,
      force: flags.force,
    });
    terminal.result(report, () => describe(report, words));
  },
);
