// From the columns that hold the positions to the points themselves.
import { rangeOf } from "../../../core/arrays.js";
import { StippleError } from "../../../core/errors.js";
import { short } from "../../../core/format.js";
import { interleaved } from "../columns.js";
import { invalidFile, LARGEST, quoted } from "../lines.js";
import { type Column, labelOf, labelsOf, type Table } from "./contract.js";

/** Columns of x, y and perhaps z. */
export interface Cartesian {
  axes: readonly Column[];
}

/** Columns of positions on or about a sphere, whose poles lie on the z axis, with longitude 0 towards x. */
export interface Geographic {
  lat: Column;
  lon: Column;
  radius?: Column;
  altitude?: Column;
  /** The radius at altitude 0, where no column gives it. */
  seaLevel?: number;
  angles?: "degrees" | "radians";
}

export type Placement = Cartesian | Geographic;

/** Angles that were rounded may pass their bounds by this factor. */
const ROUNDING_SLACK = 1.0001;
/** So many columns are listed in a message. */
const MOST_LISTED = 12;

export function listOfColumns({ columns }: Table): string {
  if (columns.every(({ heading }) => !heading)) return `Its columns are numbered from 1 to ${columns.length}.`;
  return `Its columns are ${labelsOf(columns.slice(0, MOST_LISTED))}${columns.length > MOST_LISTED ? ", and more" : ""}.`;
}

/** The refusal of a table whose positions could be any of several columns. Each example is a value for `columns`. */
export function ambiguous(table: Table, reason: string, ...examples: string[]): StippleError {
  const keys = examples.map((example) => `"columns: ${example}"`).join(" or ");
  const remedy = `Say which hold the positions, with a key of the geometry such as ${keys}. ${listOfColumns(table)}`;
  return new StippleError("FILE_INVALID", reason, { remedy });
}

/** A column as a config can name it: by a plain heading that only it has, or else by its number. */
export function referenceTo({ heading, number }: Column, { columns }: Table): string {
  const isUnique = columns.filter((other) => other.heading === heading).length === 1;
  return isUnique && /^[a-z]\w*$/i.test(heading) ? heading : String(number);
}

export const asList = (columns: readonly Column[], table: Table) =>
  `[${columns.map((column) => referenceTo(column, table)).join(", ")}]`;

export function columnsOf(placement: Placement): readonly Column[] {
  if ("axes" in placement) return placement.axes;
  const { lat, lon, radius, altitude } = placement;
  return [lat, lon, radius, altitude].filter((column) => column !== undefined);
}

function faultInRow({ lines }: Table, row: number, reason: string, remedy: string): StippleError {
  return lines ? invalidFile(reason, remedy, lines[row]) : invalidFile(`in row ${row + 1}: ${reason}`, remedy);
}

function checkNumbers(table: Table, column: Column): void {
  const row = column.values.findIndex((value) => !(Math.abs(value) < LARGEST));
  if (row < 0) return;
  const text = column.texts?.get(row) ?? (table.lines ? undefined : String(column.values[row]));
  const fault = text === undefined ? "a number is missing" : `${quoted(text)} is not a usable number`;
  const hasMarks = /^[+-]?\d+[.,' ][\d.,' ]+$/.test(text ?? "");
  const remedy = hasMarks ? "Write numbers without marks between the thousands." : "Correct or remove that row.";
  throw faultInRow(table, row, `${fault} in column ${labelOf(column)}, which holds positions`, remedy);
}

function largestIn({ values }: Column): number {
  const { min, max } = rangeOf(values);
  return Math.max(-min, max);
}

/** The unit that the config or the headings state. Failing that, degrees, unless the values could be radians. */
function angleUnitOf(table: Table, { lat, lon, angles }: Geographic): "degrees" | "radians" {
  const stated = [lat, lon].map(({ heading, unit = "" }) => `${heading} ${unit}`).join(" ");
  if (angles) return angles;
  if (/rad(ians?)?\b/i.test(stated)) return "radians";
  const mayBeRadians =
    largestIn(lat) <= (ROUNDING_SLACK * Math.PI) / 2 && largestIn(lon) <= ROUNDING_SLACK * 2 * Math.PI;
  if (/deg|°/i.test(stated) || !mayBeRadians) return "degrees";
  const example = (unit: string) =>
    `{ lat: ${referenceTo(lat, table)}, lon: ${referenceTo(lon, table)}, angles: ${unit} }`;
  const reason = `the angles in columns ${labelsOf([lat, lon])} are so small that they may be radians or degrees`;
  throw ambiguous(table, reason, example("radians"), example("degrees"));
}

function checkAngles(table: Table, column: Column, what: string, largest: number): void {
  const row = column.values.findIndex((angle) => Math.abs(angle) > ROUNDING_SLACK * largest);
  if (row < 0) return;
  const reason = `${column.values[row]} in column ${labelOf(column)} is no ${what}, as it lies beyond ±${short(largest)}`;
  throw faultInRow(table, row, reason, "Correct that row, or see whether latitude and longitude are exchanged.");
}

function radiiOf(table: Table, { lat, radius, altitude, seaLevel = 1 }: Geographic): Float64Array {
  const radii = lat.values.map((_, row) => (radius?.values[row] ?? seaLevel) + (altitude?.values[row] ?? 0));
  const row = radii.findIndex((distance) => distance <= 0);
  if (row < 0) return radii;
  const reason = `column ${labelOf(altitude ?? radius ?? lat)} gives this point the radius ${short(radii[row])}`;
  throw faultInRow(table, row, reason, "Correct that row: a radius is above zero.");
}

/** -1 for angles that are counted to the south or the west, as in "Longitude (°W)". */
const signOf = ({ heading, unit = "" }: Column) =>
  /(°|deg\w*?)[ _]?(s|south|w|west)\b(?<!degrees)/i.test(`${heading} ${unit}`) ? -1 : 1;

function onSphere(table: Table, placement: Geographic) {
  const { lat, lon, radius, altitude, seaLevel = 1 } = placement;
  const unit = angleUnitOf(table, placement);
  const halfTurn = unit === "degrees" ? 180 : Math.PI;
  checkAngles(table, lat, "latitude", halfTurn / 2);
  checkAngles(table, lon, "longitude", 2 * halfTurn);
  const [toNorth, toEast] = [lat, lon].map((column) => (signOf(column) * Math.PI) / halfTurn);
  const nodes = new Float64Array(3 * lat.values.length);
  radiiOf(table, placement).forEach((distance, row) => {
    const [north, east] = [toNorth * lat.values[row], toEast * lon.values[row]];
    const fromAxis = distance * Math.cos(north);
    nodes.set([fromAxis * Math.cos(east), fromAxis * Math.sin(east), distance * Math.sin(north)], 3 * row);
  });
  const base = radius ? `column ${labelOf(radius)}` : String(seaLevel);
  const size = altitude ? `${base} plus column ${labelOf(altitude)}` : base;
  const description = `latitude and longitude are columns ${labelsOf([lat, lon])}, in ${unit}, and the radius is ${size}`;
  return { nodes, description };
}

/** x, y, z of one point after another, and a sentence on where they came from. */
export function nodesOf(table: Table, placement: Placement): { nodes: Float64Array; description: string } {
  for (const column of columnsOf(placement)) checkNumbers(table, column);
  if (!("axes" in placement)) return onSphere(table, placement);
  const { axes } = placement;
  const labels = labelsOf(axes);
  const description =
    axes.length === 3 ? `x, y and z are columns ${labels}` : `x and y are columns ${labels}, and z is 0`;
  return { nodes: interleaved(axes), description };
}
