// The columns of a table of measurements: which are its coordinates, and which holds the values.
import type { DataEntry } from "../../../config/data.js";
import { decodeLegacyText } from "../../../config/files.js";
import { indicesWhere } from "../../../core/arrays.js";
import type { Reporter } from "../../../core/plugin.js";
import { invalidFile, quoted } from "../lines.js";
import { type Column, labelOf, rowCountOf, type Table, withRows } from "../tables/contract.js";
import { keyOf, MEANINGS } from "../tables/headings.js";
import { isNumberOrMissing } from "../tables/numbers.js";
import { parseTable } from "../tables/parse.js";
import { secondsIn, secondsOfDate, TIME_OF_DAY } from "./clock.js";
import { unclear } from "./contract.js";
import { checkRoles, defaultVariable, givenRoles, type Role, required, roleOf } from "./names.js";

const CELL_START = String.raw`(?<=^|[\s,;|"])`;
const CELL_END = String.raw`(?=$|[\s,;|"])`;
/** With the year first; or with points, which only countries that put the day first use. */
const DATES = new RegExp(
  String.raw`${CELL_START}(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?\.\d\d?\.\d{4})(${TIME_OF_DAY})${CELL_END}`,
  "gm",
);
const MONTH = String.raw`(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*\.?`;
const WITH_MONTH_NAME = String.raw`(\d\d?\.? ${MONTH}|${MONTH} \d\d?,?) \d{4}`;
const UNCLEAR_TIME = new RegExp(
  String.raw`${CELL_START}(\d\d?[-/]\w{1,3}[-/]\d\d(\d\d)?|\d\d?:\d\d(:\d\d)?|\d{4}-\d\d|${WITH_MONTH_NAME})${CELL_END}`,
);

/** A table whose dates have become seconds since 1970. */
export interface DatedTable extends Table {
  dates: ReadonlySet<number>;
}

function refuseUnclearTimes(text: string): void {
  const lines = text.split("\n");
  const matches = lines.map((line) => UNCLEAR_TIME.exec(line)?.[0]);
  const first = matches.findIndex(Boolean);
  if (2 * matches.filter(Boolean).length < lines.filter((line) => line.trim()).length || first < 0) return;
  const remedy = "Write each time in one column, like 2024-01-31 or 2024-01-31 06:00; or as a number.";
  throw invalidFile(`${quoted(matches[first] ?? "")} is not a date in a form that is read`, remedy, first + 1);
}

export function readDataTable(bytes: Uint8Array, entry: DataEntry, report: Reporter): DatedTable {
  const dates = new Set<number>();
  const { text } = decodeLegacyText(bytes);
  const withNumbers = text.replace(DATES, (whole, day: string, timeOfDay: string) => {
    const seconds = secondsOfDate((day.includes(".") ? day.split(".").reverse().join("-") : day) + timeOfDay);
    if (seconds !== undefined) dates.add(seconds);
    return String(seconds ?? whole);
  });
  refuseUnclearTimes(withNumbers);
  const given = [entry.variable, ...givenRoles(entry).map(([, name]) => name)].flatMap((name) =>
    typeof name === "string" ? keyOf(name) : [],
  );
  const isKnown = (cell: string) =>
    roleOf(cell) !== undefined || secondsIn(keyOf(cell)) !== undefined || given.includes(keyOf(cell));
  const isHeader = (cells: readonly string[]) => cells.length > 1 && cells.some(isKnown);
  const table = parseTable(dates.size > 0 ? Buffer.from(withNumbers) : bytes, report, isHeader);
  if (table.isHeaderMisaligned)
    throw invalidFile(
      "its header does not have one heading for each column",
      "Give each column a heading, with no spaces in it unless commas part them.",
    );
  return { ...table, dates };
}

function columnCalled({ columns }: Table, wanted: string | number): Column {
  if (typeof wanted === "string") return required("column", columns, ({ heading }) => heading, wanted);
  const column = columns.find(({ heading }) => heading === String(wanted)) ?? columns[wanted - 1];
  if (column) return column;
  throw unclear(`it has no column ${wanted}`, `Give 1 to ${columns.length}.`);
}

/** The rows that `select` leaves, without the columns that it names. */
export function selected(table: DatedTable, { select = {} }: DataEntry): DatedTable {
  const conditions = Object.entries(select).map(([name, wanted]) => ({ column: columnCalled(table, name), wanted }));
  if (conditions.length === 0) return table;
  const rows = indicesWhere(rowCountOf(table), (row) =>
    conditions.every(
      ({ column, wanted }) =>
        column.texts?.get(row) === wanted || column.values[row] === (secondsOfDate(String(wanted)) ?? Number(wanted)),
    ),
  );
  if (rows.length === 0)
    throw unclear(
      `no row has ${conditions.map(({ column, wanted }) => `${column.heading} = ${wanted}`).join(" and ")}`,
      'Correct "select".',
    );
  const columns = table.columns.filter((column) => conditions.every((condition) => condition.column !== column));
  return { ...withRows({ ...table, columns }, rows), dates: table.dates };
}

export const isDated = ({ values }: Column, { dates }: DatedTable) =>
  dates.size > 0 && values.some((value) => value !== 0 && dates.has(value));

export interface Axis {
  role: Role;
  column: Column;
}

/** Dates and headings such as "hours" stand in for a time. A capital T is a temperature, unless there is no other coordinate. */
function foundAxes(table: DatedTable, columns: readonly Column[]): Axis[] {
  const plain = columns.flatMap((column) => {
    const role = /^T\b/.test(column.heading) ? undefined : roleOf(column.heading);
    return role ? [{ role, column }] : [];
  });
  if (plain.some(({ role }) => role === "t")) return plain;
  const isTime = (column: Column) =>
    isDated(column, table) || /^(seconds?|minutes?|hours?|days?|years?)$/.test(keyOf(column.heading));
  const times = columns.filter(isTime);
  const last = times.length + plain.length === 0 ? columns.filter(({ heading }) => roleOf(heading) === "t") : times;
  return [...plain, ...last.map((column) => ({ role: "t" as const, column }))];
}

/** Under `coordinates`, the config names all that there are. */
export function meaningsOf(table: DatedTable, entry: DataEntry, dataName: string): { axes: Axis[]; value: Column } {
  const named = entry.variable === undefined ? undefined : columnCalled(table, entry.variable);
  const given = givenRoles(entry).map(([role, name]) => ({ role, column: columnCalled(table, name) }));
  const found = entry.coordinates
    ? given
    : foundAxes(
        table,
        table.columns.filter((column) => column !== named),
      );
  if (found.length === 0) {
    const remedy =
      'Head them time, x, y, z, lat or lon; or name them, as in "coordinates: { t: 1 }" for column 1. A bare matrix takes "bounds".';
    throw unclear("it is not clear which of its columns are coordinates", remedy);
  }
  const hasHeader = table.columns.some(({ heading }) => heading);
  const isValue = (column: Column) =>
    !found.some((axis) => axis.column === column) &&
    column.values.some(Number.isFinite) &&
    (column.heading === dataName ||
      !hasHeader ||
      (column.heading !== "" && !MEANINGS.rowNumber.test(keyOf(column.heading))));
  const candidates = table.columns.filter(isValue);
  // The last column of x, y, z is a height, if there is no other.
  const height =
    entry.coordinates || found.length < 2 ? [] : found.filter(({ role }) => role === "z").map(({ column }) => column);
  const value =
    named ??
    defaultVariable(
      candidates.length > 0 ? candidates : height,
      ({ heading, number }) => heading || String(number),
      dataName,
    );
  const axes = found.filter(({ column }) => column !== value);
  checkRoles(axes.map(({ role, column }) => ({ role, name: column.heading || String(column.number) })));
  return { axes, value };
}

/** Refuses text among the numbers, and a number whose mark may be decimal or group thousands. Only values may be missing. */
export function checkCells(column: Column, table: Table, mayLack: boolean): void {
  const row = column.values.findIndex(
    (value, k) => Number.isNaN(value) && !(mayLack && isNumberOrMissing(column.texts?.get(k) ?? "NaN")),
  );
  if (row >= 0) {
    const text = column.texts?.get(row);
    const reason = `column ${labelOf(column)} has ${text === undefined ? "no value" : `${quoted(text)}, which is not a usable number`}`;
    throw invalidFile(reason, "Correct or remove the row.", table.lines?.[row]);
  }
  const marks = new Set(table.columns.flatMap(({ decimalMark }) => decimalMark ?? []));
  const { doubtful } = column;
  const isDecimal = doubtful?.includes(",") ? marks.has(",") : marks.has(".") || !marks.has(",");
  if (doubtful && !isDecimal)
    throw invalidFile(
      `in column ${labelOf(column)}, the mark in ${quoted(doubtful)} may be decimal or may group thousands`,
      "Save the numbers with decimal points, and without separators of thousands.",
    );
}
