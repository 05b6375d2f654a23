// A table that lists its points once for each time, as `stipple export` does for several frames.
import { indicesWhere } from "../../../core/arrays.js";
import type { Reporter } from "../../../core/plugin.js";
import { type Column, rowCountOf, type Table, withRows } from "./contract.js";
import { keyOf, MEANINGS } from "./headings.js";

/** A time with fewer rows than this is a scanner's stamp on a point, and no frame. */
const FEWEST_ROWS_IN_FRAME = 3;
/** How the header of an export of several frames starts. Only there may the points differ from frame to frame. */
const EXPORTED_HEADINGS = "time,x,y,z";
/** In two frames of a shape that moves, no extent differs by more than this factor from that of both together. */
const MOST_SPREAD = 2;

/** The rows at which a new time starts, if the times never fall. */
function frameStarts({ values }: Column): Int32Array | undefined {
  const isSorted = values.every((time, row) => row === 0 || time >= values[row - 1]);
  return isSorted ? indicesWhere(values.length, (row) => values[row] !== values[row - 1]) : undefined;
}

function extentOf({ values }: Column, start: number): number {
  const rest = values.subarray(start);
  return rest.reduce((a, b) => Math.max(a, b)) - rest.reduce((a, b) => Math.min(a, b));
}

/** The table's last frame, or all of it if it has no frames. */
export function lastFrameOf(table: Table, positions: readonly Column[], report: Reporter): Table {
  const time = table.columns.find((column) => MEANINGS.time.test(keyOf(column.heading)) && !positions.includes(column));
  const starts = time && frameStarts(time);
  if (!time || !starts || starts.length < 2) return table;
  const [previous, last] = starts.subarray(-2);
  const size = rowCountOf(table) - last;
  if (size < FEWEST_ROWS_IN_FRAME) return table;
  const repeats = ({ values }: Column) => values.subarray(last).every((value, k) => value === values[previous + k]);
  const overlaps = (column: Column) => extentOf(column, previous) <= MOST_SPREAD * extentOf(column, last);
  const isExport = `${table.columns.map(({ heading }) => heading)},`.startsWith(`${EXPORTED_HEADINGS},`);
  if (!positions.every(repeats) && !(isExport && positions.every(overlaps))) {
    if (isExport) report.warn(`the points of all its ${starts.length} times are taken together, as one shape`);
    return table;
  }
  report.warn(`it holds ${starts.length} times, of which the last is taken: ${time.values[last]}`);
  return withRows(
    table,
    indicesWhere(rowCountOf(table), (row) => row >= last),
  );
}
