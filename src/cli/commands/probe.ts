import { StippleError } from "../../core/errors.js";
import { minus, norm, plus, type Vec3 } from "../../geometry/vec3.js";
import type { ProbeFrame } from "../../post/probe.js";
import { command, numbersIn, text, texts } from "../command.js";
import {
  deliverCsv,
  FIELDS,
  numberIn,
  outputFlags,
  resultFile,
  selectionOf,
  timeFlag,
  withResult,
} from "../result-flags.js";

const MOST_POINTS = 100_000;

/** The points to probe, and the columns that tell them apart in the table. */
async function sitesOf({ at, from, to, points }: { at?: string[]; from?: string; to?: string; points?: string }) {
  const { pointOf } = await import("../../post/probe.js");
  if (at && !from && !to) {
    const sites = at.map((words) => pointOf(numbersIn("at", words)));
    return {
      sites,
      header: at.length > 1 ? ["x", "y", "z"] : [],
      columnsOf: (site: Vec3) => (at.length > 1 ? site : []),
    };
  }
  const count = numberIn("points", points) ?? 101;
  if (at || !from || !to || !(Number.isInteger(count) && count >= 2 && count <= MOST_POINTS)) {
    const remedy = `Give --at x,y,z; or --from x,y,z and --to x,y,z, with 2 to ${MOST_POINTS} --points.`;
    throw new StippleError("USAGE", "it is not clear where to probe", { remedy });
  }
  const start = pointOf(numbersIn("from", from));
  const end = pointOf(numbersIn("to", to));
  const sites = Array.from({ length: count }, (_, k) => plus(start, minus(end, start), k / (count - 1)));
  return { sites, header: ["s", "x", "y", "z"], columnsOf: (site: Vec3) => [norm(minus(site, start)), ...site] };
}

function* rowsOf(frames: Iterable<ProbeFrame>, columns: readonly (readonly number[])[]): Generator<number[]> {
  for (const { time, fields } of frames) {
    for (const [k, place] of columns.entries())
      yield [time, ...place, ...Object.values(fields).map((values) => values[k])];
  }
}

export const probeCommand = command(
  "probe <file>",
  "Interpolate at points or along a line, as CSV over time",
  (parser) =>
    resultFile(parser).options({
      at: texts("a point x,y,z; may be repeated"),
      from: text("the start of a line"),
      to: text("its end"),
      points: text("along the line; by default 101"),
      ...FIELDS,
      ...timeFlag("all"),
      ...outputFlags("standard output"),
    }),
  (flags, terminal) =>
    withResult(flags.file, terminal, async (result) => {
      const { sites, header, columnsOf } = await sitesOf(flags);
      const selection = selectionOf(flags);
      const frames = result.probe(sites, selection);
      const names = result.columnNames(selection.fields);
      if (!flags.json || flags.output) {
        return deliverCsv(["time", ...header, ...names], rowsOf(frames, sites.map(columnsOf)), flags, terminal);
      }
      const all = [...frames];
      const fields = Object.fromEntries(names.map((name) => [name, all.map((frame) => [...frame.fields[name]])]));
      terminal.result({ points: sites, time: all.map(({ time }) => time), fields }, () => []);
    }),
);
