// A table of measurements, with one row for each place and time, in any order. Places that form a whole grid are taken as one.
import type { DataEntry } from "../../../config/data.js";
import { indicesWhere, pickRows } from "../../../core/arrays.js";
import { short } from "../../../core/format.js";
import type { Reporter } from "../../../core/plugin.js";
import { type Coordinate, isAngle, type Places, type SpaceAxis } from "../../../system/data/contract.js";
import { type Column, rowCountOf, type Table, withRows } from "../tables/contract.js";
import { arrayOf } from "./arrays.js";
import { boundedSamples } from "./bounds.js";
import { secondsIn } from "./clock.js";
import { type Axis, checkCells, type DatedTable, isDated, meaningsOf, selected } from "./columns.js";
import { type Clock, productOf, type Samples, stridesOf, unclear } from "./contract.js";

/** Times by places may be at most so many times the rows. Beyond that, each time has places of its own. */
const SPARSEST = 20;

/** The different values in rising order, and the place of each row among them. */
function distinct(column: Float64Array): { values: Float64Array; places: Int32Array } {
  const values = Float64Array.from(new Set(column)).sort();
  const placeOf = new Map(Array.from(values, (value, k) => [value, k]));
  return { values, places: Int32Array.from(column, (value) => placeOf.get(value) as number) };
}

/** The last word of a heading, or the cell under it: "h" for "time (h)" or "time_h". */
const unitOf = ({ heading, unit }: Column) => /\p{L}+(?=\P{L}*$)/u.exec(unit || heading)?.[0] ?? "";

function coordinateOf({ role, column }: Axis): Coordinate {
  const isRadians = isAngle(role) && /^rad(ians?)?$/i.test(unitOf(column));
  return {
    name: role as SpaceAxis,
    values: isRadians ? column.values.map((value) => (180 * value) / Math.PI) : column.values,
  };
}

/** The places, their number, and that of each row. A coordinate that never changes is no axis of scattered points. */
function placesOf(
  coordinates: readonly Coordinate[],
  rows: number,
): { places: Places; count: number; placeOf(row: number): number } {
  const lines = coordinates.map(({ values }) => distinct(values));
  const shape = lines.map(({ values }) => values.length);
  const strides = stridesOf(shape);
  const keyOf = (row: number) => lines.map(({ places }) => places[row]).join();
  const firstRows = new Map<string, number>();
  for (let row = rows - 1; row >= 0; row--) firstRows.set(keyOf(row), row);
  if (firstRows.size === productOf(shape)) {
    const axes = coordinates.map(({ name }, k) => ({ name, values: lines[k].values, stride: strides[k] }));
    const placeOf = (row: number) => lines.reduce((sum, { places }, k) => sum + strides[k] * places[row], 0);
    return { places: { kind: "grid", axes }, count: firstRows.size, placeOf };
  }
  const firsts = [...firstRows.values()].sort((a, b) => a - b);
  const numbers = new Map(firsts.map((row, k) => [keyOf(row), k]));
  const axes = coordinates
    .filter((_, k) => shape[k] > 1)
    .map(({ name, values }) => ({ name, values: pickRows(values, firsts) }));
  return {
    places: { kind: "scattered", axes },
    count: firsts.length,
    placeOf: (row) => numbers.get(keyOf(row)) as number,
  };
}

function twice({ lines }: Table, value: Column, [earlier, row]: [number, number]) {
  const values = `${short(value.values[earlier], 7)} and ${short(value.values[row], 7)}`;
  const reason = `this row and ${lines ? `line ${lines[earlier]}` : "an earlier one"} give ${values} for the same place and time`;
  const remedy =
    'Keep one. For a jump, use "interpolation: previous". If another column tells them apart, name it under "coordinates" or "select".';
  return unclear(reason, remedy, lines?.[row]);
}

function clockOf(column: Column, table: DatedTable): Clock {
  if (!isDated(column, table)) return { unit: secondsIn(unitOf(column)) };
  const row = column.values.findIndex((value) => !table.dates.has(value));
  if (row >= 0) throw unclear("this row has a number where the others have a date", "Correct it.", table.lines?.[row]);
  return { unit: 1, epoch: 0, isDated: true };
}

/** Rows of numbers under no header are an array, whose first axis runs down the file. */
function matrixSamples(table: Table, entry: DataEntry, report: Reporter): Samples {
  const { columns } = table;
  if (columns.some(({ heading }) => heading))
    throw unclear(
      "it has a header, so its columns give its coordinates",
      'Leave "bounds" out; or remove the header, if it is a matrix.',
    );
  for (const column of columns) checkCells(column, table, true);
  const [rows, width] = [rowCountOf(table), columns.length];
  const values = Float64Array.from(
    { length: rows * width },
    (_, k) => columns[k % width].values[Math.floor(k / width)],
  );
  return boundedSamples(arrayOf(values, [rows, width]), entry, report);
}

export function tableSamples(whole: DatedTable, entry: DataEntry, dataName: string, report: Reporter): Samples {
  if (entry.bounds) return matrixSamples(whole, entry, report);
  const table = selected(whole, entry);
  const { axes, value } = meaningsOf(table, entry, dataName);
  for (const { column } of axes) checkCells(column, table, false);
  checkCells(value, table, true);
  const rows = rowCountOf(table);
  const time = axes.find(({ role }) => role === "t")?.column;
  // Along one axis, a gap is bridged by leaving its row out.
  const present = indicesWhere(rows, (row) => !Number.isNaN(value.values[row]));
  if (entry.missing === "skip" && axes.length === 1 && present.length > 0 && present.length < rows)
    return tableSamples(
      { ...withRows(table, present), dates: table.dates },
      { ...entry, select: {} },
      dataName,
      report,
    );
  const times = time && distinct(time.values);
  const { places, count, placeOf } = placesOf(axes.filter(({ role }) => role !== "t").map(coordinateOf), rows);
  const size = count * (times?.values.length ?? 1);
  if (size > SPARSEST * rows)
    throw unclear(
      "its rows are at other places at each time",
      `Give the same places at all times. If it is a series, add "coordinates: { t: ${time?.heading} }".`,
    );
  const values = new Float64Array(size).fill(Number.NaN);
  const rowAt = new Int32Array(size).fill(-1);
  for (const row of present) {
    const place = count * (times?.places[row] ?? 0) + placeOf(row);
    if (rowAt[place] >= 0 && values[place] !== value.values[row]) throw twice(table, value, [rowAt[place], row]);
    rowAt[place] = row;
    values[place] = value.values[row];
  }
  return {
    label: value.heading,
    places,
    time: time && times && { values: times.values, clock: clockOf(time, table) },
    slice: (sample) => values.subarray(sample * count, (sample + 1) * count),
  };
}
