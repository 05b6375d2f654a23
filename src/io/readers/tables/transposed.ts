// Tables that hold a point in each column, perhaps under a header and beside labels of the rows.
import type { Reporter } from "../../../core/plugin.js";
import { type Column, isWhole, rowCountOf, type Table } from "./contract.js";
import type { KnowsHeadings } from "./header.js";

/** A point has at most so many numbers, unless headings or labels say otherwise. */
const MOST_NUMBERS_OF_A_POINT = 16;
/** A table with at least so many times more columns than rows is too wide for a list of points. */
const WIDE_RATIO = 2;

const holdsWords = ({ values, texts }: Column) => Boolean(texts?.size) && values.every(Number.isNaN);
const countsRows = ({ values }: Column) => [0, 1].some((first) => values.every((value, row) => value === first + row));
const labelsIn = ({ values, texts }: Column) => Array.from(values, (_, row) => texts?.get(row) ?? "");
const stemOf = ({ heading }: Column) => heading.replace(/\d+$/, "#");

/** How many columns at the left are no points: words, and numbers of rows whose heading is unlike those of the points. */
function labelWidth({ columns }: Table): number {
  const last = columns[columns.length - 1];
  const isIndex = (column: Column) => (column.heading ? countsRows(column) : true) && stemOf(column) !== stemOf(last);
  const isLabel = (column: Column) => holdsWords(column) || Number.isNaN(column.values[0]) || isIndex(column);
  return Math.max(
    0,
    columns.findIndex((column) => !isLabel(column)),
  );
}

function holdsPointsInColumns(table: Table, knows: KnowsHeadings, report: Reporter): boolean {
  const { columns } = table;
  const rows = rowCountOf(table);
  // X1, X2 and X3 name no axes if X4 and many more follow.
  const lastStem = stemOf(columns[columns.length - 1]);
  const headings = columns.filter((column) => !lastStem.endsWith("#") || stemOf(column) !== lastStem);
  if (rows < 2 || columns.length <= rows || knows(headings.map(({ heading }) => heading))) return false;
  if (holdsWords(columns[0]) && knows(labelsIn(columns[0]).filter((label) => !/\d$/.test(label)))) return true;
  if (columns.length <= MOST_NUMBERS_OF_A_POINT || columns.length < WIDE_RATIO * rows) return false;
  if (rows <= MOST_NUMBERS_OF_A_POINT) return true;
  report.warn(
    `each of its ${rows} rows of ${columns.length} cells is taken as one point; if each column is one, label the rows x, y and z`,
  );
  return false;
}

/** The table with a point in each row, whichever way it was written. */
export function withPointsInRows(table: Table, knows: KnowsHeadings, report: Reporter): Table {
  if (!holdsPointsInColumns(table, knows, report)) return table;
  const width = labelWidth(table);
  const points = table.columns.slice(width);
  const labels = labelsIn(table.columns.slice(0, width).find(holdsWords) ?? table.columns[0]);
  report.notice(`its ${labels.length} long rows are taken as columns`);
  if (width === 0 && !points[0].heading && countsRows(points[0]) && !points.every(isWhole))
    report.warn(
      `its first column, ${points[0].values.join(", ")}, is taken as a point; remove it if it numbers the rows`,
    );
  const rowOf = (row: number) => Float64Array.from(points, ({ values }) => values[row]);
  return {
    columns: labels.map((label, row) => ({ number: row + 1, heading: width > 0 ? label : "", values: rowOf(row) })),
  };
}
