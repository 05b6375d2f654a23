// Several lists of points in one file, each under a line that counts its rows, as in Leica's PTS.
import type { Reporter } from "../../../core/plugin.js";
import { invalidFile } from "../lines.js";
import type { Layout } from "./layout.js";
import { isNumber } from "./numbers.js";
import type { TextRecord } from "./records.js";

const COUNT = /^\s*\d+\s*$/;

/**
 * The rows of all scans, and the sum of their counts. `firstCount` stands above `rows`. A later count is known by
 * standing where the scan before it ends, so that a row which was cut short is not taken for one.
 */
export function joinScans(rows: TextRecord[], firstCount: number | undefined, { typical }: Layout, report: Reporter) {
  const countRows = new Set<TextRecord>();
  let count = firstCount ?? 0;
  for (let end = count; firstCount !== undefined && COUNT.test(rows[end]?.text ?? ""); end = count + countRows.size) {
    countRows.add(rows[end]);
    count += Number(rows[end].text);
  }
  if (countRows.size === 0) return { rows, count: firstCount };
  // Rows that start with an element are atoms, and each list of them is the same body at another time.
  if (!isNumber(typical[0]))
    throw invalidFile(
      "a second frame of atoms starts here",
      "Save one frame in a file of its own.",
      [...countRows][0].line,
    );
  report.notice(`its ${countRows.size + 1} scans are taken together, as one shape`);
  return { rows: rows.filter((row) => !countRows.has(row)), count };
}
