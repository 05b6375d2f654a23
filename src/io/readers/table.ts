// Tables of points, as scanners, spreadsheets and scripts write them.
import type { Shape } from "../../geometry/contract.js";
import type { ReadContext } from "./contract.js";
import { reporterFor } from "./lines.js";
import { hasHeadingsOf } from "./tables/by-key.js";
import { rowCountOf, type Table } from "./tables/contract.js";
import { namesPositions } from "./tables/headings.js";
import { parseTable } from "./tables/parse.js";
import { shapeOfTable } from "./tables/points.js";

/** Two or three rows with more columns than this hold a point in each column. */
const MOST_COLUMNS_OF_A_POINT = 16;

function holdsPointsInColumns(table: Table): boolean {
  const isBare = table.columns.every(({ heading, values }) => !heading && values.every(Number.isFinite));
  return isBare && [2, 3].includes(rowCountOf(table)) && table.columns.length > MOST_COLUMNS_OF_A_POINT;
}

function transposed({ columns }: Table): Table {
  const rowOf = (row: number) => Float64Array.from(columns, ({ values }) => values[row]);
  return { columns: Array.from(columns[0].values, (_, row) => ({ number: row + 1, heading: "", values: rowOf(row) })) };
}

export function readTable(bytes: Uint8Array, context: ReadContext): Shape {
  const { columns } = context;
  const report = reporterFor(context);
  const isHeader = (cells: readonly string[]) =>
    namesPositions(cells) || Boolean(columns && hasHeadingsOf(columns, cells));
  const table = parseTable(bytes, report, isHeader);
  if (!holdsPointsInColumns(table)) return shapeOfTable(table, columns, report);
  report.notice(`its ${rowCountOf(table)} long rows are taken as columns`);
  return shapeOfTable(transposed(table), columns, report);
}
