// How a table's text is laid out: what separates its cells, and where its rows start.
import { listUnder } from "../../../core/arrays.js";
import { isNumber, isNumberOrMissing } from "./numbers.js";
import { cellsOf, filledWidth, SEPARATORS, SPACES, type TextRecord } from "./records.js";

/** So many records at the top are looked at: enough for the rows to outnumber any titles. */
const SAMPLE_SIZE = 200;
/** A record is a row, and no title, if more than this share of its cells are numbers. */
const SHARE_OF_NUMBERS = 0.6;

export interface Layout {
  separator: string;
  /** The cells of a row of the most common kind. */
  typical: readonly string[];
}

/** Of the rows with two numbers or more, one of the kind that is most common: as wide, with numbers in the same places. */
function typicalRow(rows: readonly string[][]): { typical: string[]; numericRows: number } | undefined {
  const numeric = rows.filter((cells) => cells.filter(isNumber).length >= 2);
  const kinds = new Map<string, string[][]>();
  for (const cells of numeric) listUnder(kinds, cells.map((cell) => Number(isNumberOrMissing(cell))).join(""), cells);
  const numbersIn = ([cells]: string[][]) => cells.filter(isNumberOrMissing).length;
  const [commonest] = [...kinds.values()].sort((a, b) => b.length - a.length || numbersIn(b) - numbersIn(a));
  return commonest && { typical: commonest[commonest.length - 1], numericRows: numeric.length };
}

/** A cell such as "5 2" shows that the row was cut in the wrong places. */
function holdsSeveralNumbers(cell: string): boolean {
  return !isNumber(cell) && /\s/.test(cell) && cell.split(/\s+/).every(isNumber);
}

/** Whether runs of tabs only line the columns up, and do not enclose empty cells. */
function isPaddedWithTabs(sample: readonly TextRecord[]): boolean {
  const rows = sample.map(({ text }) => cellsOf(text, SPACES)).filter((cells) => cells.length > 1);
  return rows.every(({ length }) => length === rows[0].length) && sample.some(({ text }) => /\t\t\S/.test(text));
}

/** Undefined if no separator makes rows of numbers of these records. */
export function layoutOf(records: readonly TextRecord[]): Layout | undefined {
  const sample = records.filter(({ isComment }) => !isComment).slice(0, SAMPLE_SIZE);
  const found = SEPARATORS.flatMap((separator) => {
    const row = typicalRow(sample.map(({ text }) => cellsOf(text, separator)));
    return row && !(separator === "\t" && isPaddedWithTabs(sample)) ? { separator, ...row } : [];
  });
  // A title may happen to hold numbers between some other separator.
  const most = Math.max(...found.map(({ numericRows }) => numericRows));
  const likely = found.filter(({ numericRows }) => numericRows > most / 2);
  return likely.find(({ typical }) => !typical.some(holdsSeveralNumbers)) ?? likely[0];
}

/** Whether these cells were meant as a row, even a damaged one. */
export function isRow(cells: readonly string[], { typical }: Layout): boolean {
  const numbers = cells.filter(isNumberOrMissing).length;
  if (numbers < 2) return false;
  if (numbers > SHARE_OF_NUMBERS * filledWidth(cells)) return true;
  const places = [...typical.keys()].filter((k) => isNumber(typical[k]));
  const matching = places.filter((k) => isNumberOrMissing(cells[k] ?? ""));
  if (cells.length !== typical.length) return false;
  // "frame 1 of 20" is a title, but "P1 0.5 ? 0.25" is a damaged row.
  const hasFractions = matching.some((k) => /[.,]/.test(cells[k]));
  return matching.length === places.length || (hasFractions && matching.length > SHARE_OF_NUMBERS * places.length);
}
