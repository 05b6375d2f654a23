// The head of a Tecplot text file: VARIABLES names the columns, over any number of lines, and ZONE describes the rows.
import { invalidFile } from "../lines.js";
import type { Head } from "./header.js";
import type { Layout } from "./layout.js";
import { filledWidth, type TextRecord } from "./records.js";

const ROW = /^\s*[+-]?\.?\d/;
const ZONE = /^\s*zone(\s*$|[\s,]+\w+\s*=)/i;
const VARIABLES = /^\s*variables\s*=/i;
/** Any line of the head but one that goes on with the names of the variables. */
const KEYWORD = /^\s*(zone\b|\w*auxdata\b|text\s|geometry\s|\w+\s*=)/i;

const MESHIO = 'Convert it with "meshio convert -i tecplot FILE mesh.vtu", or open it in ParaView and save it as VTU.';
const PARAVIEW =
  "Open it in ParaView, apply Merge Blocks, and save that as VTU; or write one zone with DATAPACKING=POINT.";

const unread = (what: string, remedy: string) =>
  invalidFile(`this is a Tecplot file ${what}, which is not read as a geometry`, remedy);

function variablesIn(lines: readonly string[]): string[] {
  const start = lines.findIndex((line) => VARIABLES.test(line));
  if (start < 0) return [];
  const end = lines.findIndex((line, k) => k > start && KEYWORD.test(line));
  const list = lines
    .slice(start, end < 0 ? undefined : end)
    .join(" ")
    .replace(VARIABLES, "");
  const names = list.matchAll(/"([^"]*)"|'([^']*)'|[^\s,]+/g);
  return Array.from(names, ([word, inDouble, inSingle]) => (inDouble ?? inSingle ?? word).trim());
}

/** The product of the zone's sizes I, J and K, if it gives any. */
function countIn(settings: string): number | undefined {
  const sizes = Array.from(settings.matchAll(/\b[ijk]\s*=\s*(\d+)/gi), ([, size]) => Number(size));
  return sizes.length > 0 ? sizes.reduce((product, size) => product * size) : undefined;
}

/** Undefined for any other table. Only one zone with a point to a line is read. */
export function tecplotHeadOf(records: readonly TextRecord[], { typical }: Layout): Head | undefined {
  const start = records.findIndex(({ text, isComment }) => !isComment && ROW.test(text));
  const lines = records.slice(0, Math.max(0, start)).flatMap(({ text, isComment }) => (isComment ? [] : text));
  if (!lines.some((line) => ZONE.test(line) || VARIABLES.test(line))) return undefined;
  const headings = variablesIn(lines);
  const zone = lines.findIndex((line) => ZONE.test(line));
  const settings =
    zone < 0
      ? ""
      : lines
          .slice(zone)
          .join(" ")
          .replace(/"[^"]*"/g, "");
  if (records.filter(({ text, isComment }) => !isComment && ZONE.test(text)).length > 1)
    throw unread("of several zones", PARAVIEW);
  if (/\b(f|zonetype)\s*=\s*fe/i.test(settings)) throw unread("of finite elements", MESHIO);
  if (/=\s*block\b/i.test(settings) || (headings.length > 0 && headings.length !== filledWidth(typical)))
    throw unread("without one point to a line", PARAVIEW);
  return { headings, count: countIn(settings), start };
}
