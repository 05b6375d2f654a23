// Finds the header of a table among the titles, comments, units and counts above its rows.
import { isRow, type Layout } from "./layout.js";
import { isNumber, isNumberOrMissing } from "./numbers.js";
import { cellsOf, filledWidth, SEPARATORS, SPACES, type TextRecord } from "./records.js";

/** The header is among so many records above the first row: units and a rule or a count may stand between. */
const HEADER_REACH = 4;

/** Whether these cells hold headings that the caller knows, which proves them to be the header. */
export type KnowsHeadings = (cells: readonly string[]) => boolean;

export interface Head {
  /** Empty if there is no header. */
  headings: string[];
  units?: string[];
  /** The number of rows, if a line above them gives it. */
  count?: number;
  /** The place of the first row among the records. */
  start: number;
}

const isWhole = (cell: string) => /^\d+$/.test(cell);

/** Between spaces, a unit in brackets belongs to the heading before it. */
function withUnitsJoined(words: readonly string[]): string[] {
  const headings: string[] = [];
  for (const word of words) headings.push(/^[([]/.test(word) && headings.length ? `${headings.pop()} ${word}` : word);
  return headings;
}

/** The ways to cut a header, the likeliest first. It need not have the rows' separator, and may start as "columns:". */
function readingsOf(text: string, { separator }: Layout): string[][] {
  const texts = [text, text.replace(/^\s*(?:[\w ]+[:=]\s|\t)\s*/, "")];
  const readings = [separator, ...SEPARATORS].flatMap((other) =>
    texts.map((part) => (other === SPACES ? withUnitsJoined(cellsOf(part, other)) : cellsOf(part, other))),
  );
  return [...readings, text.trim().split(/\s{2,}/)].map((cells) => cells.slice(0, filledWidth(cells)));
}

function knownHeadings(text: string, layout: Layout, knows: KnowsHeadings): string[] | undefined {
  const known = readingsOf(text, layout).filter(knows);
  return known.find(({ length }) => length === filledWidth(layout.typical)) ?? known[0];
}

/** Pandas numbers the columns that have no names: ",0,1,2" with its index, ",,0,1,2" with two levels, and "0,1,2" without. */
function isNumberedHeader(cells: readonly string[], { separator, typical }: Layout): boolean {
  const countsFrom = (first: number, numbers: readonly string[]) => numbers.every((cell, k) => cell === `${first + k}`);
  if (cells.length !== typical.length) return false;
  const levels = cells.findIndex(isNumber);
  const isLevel = (cell: string, k: number) => typical[k] !== "" && (cell === "" || isNumber(typical[k]));
  if (levels > 0 && cells.slice(0, levels).some(isLevel))
    return countsFrom(0, cells.slice(levels)) || countsFrom(1, cells.slice(levels));
  return separator !== SPACES && countsFrom(0, cells) && typical.filter((cell) => /\d[.,]\d/.test(cell)).length >= 2;
}

/** "200 3" or "200 3 0 0" above 200 rows: their number, the dimension and so on. */
function isCountRow(cells: readonly string[], rowsBelow: number, { typical }: Layout): boolean {
  if (!cells.every(isWhole) || Number(cells[0]) !== rowsBelow) return false;
  return cells.length !== typical.length || (/^[23]$/.test(cells[1]) && !typical.every(isWhole));
}

function firstRowIn(records: readonly TextRecord[], layout: Layout, knows: KnowsHeadings): number {
  let rowsBelow = records.filter(({ isComment }) => !isComment).length;
  const start = records.findIndex(({ text, isComment }) => {
    if (isComment) return false;
    rowsBelow--;
    const cells = cellsOf(text, layout.separator);
    if (!isRow(cells, layout) || isCountRow(cells, rowsBelow, layout)) return false;
    // Headings may be numbers, such as times, beside those that are known.
    return !(knows(cells) && cells.some((cell, k) => !isNumberOrMissing(cell) && isNumber(layout.typical[k] ?? "")));
  });
  return start < 0 ? records.length : start;
}

/** A header by its form alone: no numbers, and a cell for each column, or for each but the names of the rows. */
function plainHeadings(record: TextRecord | undefined, layout: Layout): string[] {
  const cells = record ? readingsOf(record.text, layout)[0] : [];
  const shortfall = filledWidth(layout.typical) - cells.length;
  const isQuotedAsR = shortfall === 1 && record?.text.startsWith('"');
  const fits = shortfall === 0 || isQuotedAsR || (shortfall < 0 && cells.length === layout.typical.length);
  const holdsSettings = layout.separator === SPACES && cells.some((cell) => /^\w+=\S/.test(cell));
  return fits && !holdsSettings && !cells.some(isNumber) ? cells : [];
}

/** What stands between the header and the first sound row: units, or a row that is damaged and must not be lost. */
function belowHeader(records: readonly TextRecord[], header: number, start: number, layout: Layout) {
  const between = records.slice(header + 1, start).map(({ text }) => cellsOf(text, layout.separator));
  const damaged = between.findIndex(
    (cells, k) => !records[header + 1 + k].isComment && cells.length === layout.typical.length && cells.some(isNumber),
  );
  const units = between.find((cells) => cells.length === layout.typical.length && !cells.some(isNumber));
  return { units, start: damaged < 0 ? start : header + 1 + damaged };
}

export function headerOf(records: readonly TextRecord[], layout: Layout, knows: KnowsHeadings): Head {
  const start = firstRowIn(records, layout, knows);
  const counts = records.slice(0, start).filter(({ text, isComment }) => !isComment && isWhole(text.trim()));
  const count = counts.length === 1 ? Number(counts[0].text) : undefined;
  for (let k = start - 1; k >= Math.max(0, start - HEADER_REACH); k--) {
    const headings = knownHeadings(records[k].text, layout, knows);
    if (headings) return { headings, count, ...belowHeader(records, k, start, layout) };
  }
  const first = cellsOf(records[start]?.text ?? "", layout.separator);
  // With many levels of index, a numbered header has too few numbers to pass for a row.
  const above = cellsOf(records[start - 1]?.text ?? "", layout.separator);
  if (!isNumber(above[0]) && isNumberedHeader(above, layout)) return { headings: above, count, start };
  const headings = plainHeadings(records[start - 1], layout);
  if (headings.length === 0 && isNumberedHeader(first, layout)) return { headings: first, count, start: start + 1 };
  return { headings, count, start };
}
