// Points in a NumPy array: one to a row, one to a column, or one to a record. They are then sorted as any table is.
import type { Reporter } from "../../../core/plugin.js";
import type { Shape } from "../../../geometry/contract.js";
import type { Format, ReadContext } from "../contract.js";
import { checkExportedPoints } from "../exports.js";
import { invalidFile, reporterFor } from "../lines.js";
import type { Table } from "../tables/contract.js";
import { shapeOfTable } from "../tables/points.js";
import { NpyArray } from "./array.js";
import { isNpy } from "./header.js";

/** An array with more numbers than this to a point is taken for a picture or a field, unless `columns` is given. */
const MOST_COLUMNS = 64;
/** An array with at least so many more columns than rows holds a point in each column. */
const TRANSPOSED_RATIO = 2;

function tableOfNumbers(array: NpyArray, hasChoice: boolean, report: Reporter): Table {
  const { shape, isFromStipple } = array.header;
  if (isFromStipple && shape[1] !== 3) {
    const remedy = "Export with --format npy into a folder, and give that folder as the file.";
    throw invalidFile("it holds the values of a field that Stipple exported, without the nodes", remedy);
  }
  const isTransposed = shape[1] >= TRANSPOSED_RATIO * shape[0];
  const width = shape[isTransposed ? 0 : 1];
  if (shape.length !== 2 || width < 2 || (width > MOST_COLUMNS && !hasChoice)) {
    const remedy = "Save an array of shape (N, 3) or (N, 2), such as points.reshape(-1, 3); further columns are data.";
    throw invalidFile(`an array of shape (${shape.join(", ")}) is no list of points`, remedy);
  }
  if (isTransposed) report.notice(`its ${width} long rows are taken as columns`);
  const valuesOf = (k: number) => (isTransposed ? array.row(k) : array.column(k));
  return { columns: Array.from({ length: width }, (_, k) => ({ number: k + 1, heading: "", values: valuesOf(k) })) };
}

function tableOfRecords(array: NpyArray): Table {
  return { columns: array.fields().map(({ name, values }, k) => ({ number: k + 1, heading: name, values })) };
}

function readNpy(bytes: Buffer, context: ReadContext): Shape {
  const report = reporterFor(context);
  const array = new NpyArray(bytes);
  if (array.count === 0) return { nodes: [] };
  const table = array.hasRecords ? tableOfRecords(array) : tableOfNumbers(array, context.columns !== undefined, report);
  const shape = shapeOfTable(table, context.columns, report);
  if (array.header.isFromStipple && !context.columns) checkExportedPoints(shape.nodes, "Give its folder as the file.");
  return shape;
}

export const npy: Format = { name: "NumPy", suffixes: [".npy"], hasColumns: true, recognises: isNpy, read: readNpy };
