import { byteSize, counted, short, shortPoint } from "../../core/format.js";
import type { Info } from "../../post/info.js";
import type { Decision } from "../../system/instantiate.js";
import { command } from "../command.js";
import { resultFile, withResult } from "../result-flags.js";
import { table } from "../terminal.js";

function describe(info: Info, describeDecision: (decision: Decision) => string): string[] {
  const { file, bytes, status, version, nodes, measure, bounds, boundaries, frames, time, fields, config } = info;
  const choices = (key: string) =>
    [config[key] ?? []].flat().map((choice) => describeDecision({ config: choice as Decision["config"] }));
  const shown = (value?: number) => (value === undefined ? "" : short(value, 6));
  const edges = Object.entries(boundaries).map(([name, count]) => `${name} (${counted(count, "node")})`);
  const hasErrors = Object.values(fields).some(({ error }) => error !== undefined);
  const values = Object.entries(fields).map(([name, { min, max, integral, error }]) => [
    name,
    ...[min, max, integral, error].map(shown),
  ]);
  const wholes = Object.entries(info.wholeFields);
  const magnitudes = wholes.map(([name, { min, max }]) => [`|${name}|`, shown(min), shown(max), "", ""]);
  const kinds = wholes.map(([name, { kind, components }]) => [kind, `${name} (${components.join(", ")})`]);
  return [
    ...table([
      ["file", `${file}: ${status}, ${byteSize(bytes)}, written by Stipple ${version}`],
      [
        "nodes",
        `${nodes}, on a measure of ${short(measure, 6)}, from ${shortPoint(bounds.min)} to ${shortPoint(bounds.max)}`,
      ],
      ["boundaries", edges.join(", ") || "none"],
      ["time", `${counted(frames, "frame")}${frames > 0 ? `, from ${shown(time.start)} to ${shown(time.end)}` : ""}`],
      ...["geometry", "problem", "operator", "stabilizers", "integrator"].map((key) => [
        key,
        choices(key).join("; ") || "none",
      ]),
      ...kinds,
    ]),
    "At the last time:",
    ...table([["field", "min", "max", "integral", hasErrors ? "error l2" : ""], ...values, ...magnitudes], "  "),
  ];
}

/** Takes the result's lock as a run would, which undoes what its last writer left half done. */
async function repair(file: string): Promise<void> {
  const { followLink } = await import("../../io/result/reader.js");
  const { holding } = await import("../../io/result/output.js");
  await holding(followLink(file), async () => {});
}

export const infoCommand = command(
  "info <file>",
  "Describe a result",
  (parser) =>
    resultFile(parser).option("repair", {
      type: "boolean",
      describe: "first undo what a run that was killed on another machine left half written",
    }),
  async (flags, terminal) => {
    if (flags.repair) await repair(flags.file);
    await withResult(flags.file, terminal, async (result) => {
      const { describeDecision } = await import("../../runs/decisions.js");
      const info = result.info();
      terminal.result(info, () => describe(info, describeDecision));
    });
  },
);
