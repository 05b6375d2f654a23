// Rows that sum a table up, and are no part of it: totals, means and closing remarks.
import { rangeOf, total } from "../../../core/arrays.js";
import { type Column, rowCountOf, type Table } from "./contract.js";
import type { Layout } from "./layout.js";
import { isNumber, isNumberOrMissing } from "./numbers.js";
import { cellsOf, type TextRecord } from "./records.js";

const SUMMARY_WORDS = [
  ...["total", "totale", "sum", "summe", "somme", "suma", "gesamt", "count"],
  ...["mean", "average", "avg", "median", "mittelwert", "moyenne"],
  ...["min", "minimum", "max", "maximum", "range", "sd", "std", "stdev", "stddev", "standard dev\\w*", "variance"],
];
const SUMMARY_LABEL = new RegExp(`^(grand |sub-?|column )?(${SUMMARY_WORDS.join("|")})s?\\b\\D*$`, "i");
/** With fewer rows, one may well be the sum or the mean of the others by chance. */
const FEWEST_ROWS_SUMMED = 10;
/** A printed sum matches to this share of the column's extent, which allows for the rounding of its terms. */
const SUM_TOLERANCE = 1e-3;

const firstFilled = (cells: readonly string[]) => cells.findIndex((cell) => cell !== "");

/** A row such as "Subtotal,1,2,3" amid the others, whose label stands where they have a number. */
export function isSubtotal(cells: readonly string[], { typical }: Layout): boolean {
  const place = firstFilled(cells);
  return SUMMARY_LABEL.test(cells[place]) && isNumber(typical[place] ?? "");
}

/** How many records at the end are labelled as summaries, or are remarks without a number. */
export function footerLength(rows: readonly TextRecord[], { separator }: Layout): number {
  const labelIn = (cells: readonly string[]) => cells[firstFilled(cells)] ?? "";
  const cellsIn = ({ text }: TextRecord) => cellsOf(text, separator);
  const isRemark = (cells: readonly string[]) => !cells.some(isNumberOrMissing) && /^[^\d+.]*$/.test(labelIn(cells));
  const isFooter = (cells: readonly string[]) => SUMMARY_LABEL.test(labelIn(cells)) || isRemark(cells);
  const end = rows.findLastIndex((row) => !isFooter(cellsIn(row))) + 1;
  if (end === 0 || end === rows.length) return 0;
  // Labels that also occur in the body, such as "min" and "max", are the kinds of ordinary rows.
  const labels = new Set(rows.slice(end).map((row) => labelIn(cellsIn(row))));
  const isKind = (cells: string[]) => labels.has(labelIn(cells)) && !isRemark(cells);
  return rows.slice(0, end).some((row) => isKind(cellsIn(row))) ? 0 : rows.length - end;
}

/** How the last value of a column stands to those above it. */
function lastValueOf({ values }: Column) {
  const above = values.subarray(0, -1);
  const last = values[values.length - 1];
  const sum = total(above);
  const { min, max } = rangeOf(above);
  const tolerance = SUM_TOLERANCE * (max - min || Math.abs(max));
  return {
    isNumeric: Number.isFinite(sum),
    isBlank: Number.isNaN(last),
    isSum: Math.abs(last - sum) <= tolerance + SUM_TOLERANCE * Math.abs(sum),
    isMean: Math.abs(last - sum / above.length) <= tolerance,
    isOutside: last < min - tolerance || last > max + tolerance,
  };
}

/**
 * Whether the last row holds the sums or the means of the others, whatever its label. The centre of a symmetric set of
 * points does so too, so the row must also lack a number that all others have, or lie outside their range.
 */
export function endsWithSummary(table: Table): boolean {
  if (rowCountOf(table) <= FEWEST_ROWS_SUMMED) return false;
  const numeric = table.columns.map(lastValueOf).filter(({ isNumeric }) => isNumeric);
  const filled = numeric.filter(({ isBlank }) => !isBlank);
  const standsOut = numeric.some(({ isBlank, isOutside }) => isBlank || isOutside);
  const isSummary = filled.every(({ isSum }) => isSum) || filled.every(({ isMean }) => isMean);
  return filled.length >= 2 && standsOut && isSummary;
}
