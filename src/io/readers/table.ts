// Tables of points, as scanners, spreadsheets and scripts write them.
import type { Shape } from "../../geometry/contract.js";
import type { ReadContext } from "./contract.js";
import { checkExportedPoints, EXPORT_AS_VTU } from "./exports.js";
import { headOf, reporterFor } from "./lines.js";
import { hasHeadingsOf } from "./tables/by-key.js";
import { namesPositions } from "./tables/headings.js";
import { parseTable } from "./tables/parse.js";
import { shapeOfTable } from "./tables/points.js";
import { withPointsInRows } from "./tables/transposed.js";

/** A CSV file has no room for a mark. An export is told by its header, and by a number with all the digits of a double. */
const EXPORTED_CSV = /^(time,)?x,y,z,.+\n[-\d.e+,\n]*?\d{14}/;

export function readTable(bytes: Uint8Array, context: ReadContext): Shape {
  const { columns } = context;
  const report = reporterFor(context);
  const isHeader = (cells: readonly string[]) =>
    namesPositions(cells) || Boolean(columns && hasHeadingsOf(columns, cells));
  const table = withPointsInRows(parseTable(bytes, report, isHeader), isHeader, report);
  const shape = shapeOfTable(table, columns, report);
  if (!columns && EXPORTED_CSV.test(headOf(bytes)))
    checkExportedPoints(
      shape.nodes,
      `${EXPORT_AS_VTU} If they are a surface, add "columns: [x, y, z]" to the geometry.`,
    );
  return shape;
}
