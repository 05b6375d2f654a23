// The positions of a table, as its headings name them.
import { rangeOf } from "../../../core/arrays.js";
import type { Reporter } from "../../../core/plugin.js";
import { type Column, labelOf, labelsOf, type Table } from "./contract.js";
import { lengthUnitOf, MEANINGS, placesOf, positionsIn, verticalsIn } from "./headings.js";
import { ambiguous, asList, type Cartesian, type Geographic, type Placement, referenceTo } from "./placement.js";

/** Radii that differ by more than this factor may be the sizes of things at the points, such as craters. */
const WIDEST_RADII = 4;

const headingsOf = ({ columns }: Table) => columns.map(({ heading }) => heading);
const columnsMeaning = (table: Table, pattern: RegExp) =>
  placesOf(headingsOf(table), pattern).map((place) => table.columns[place]);

/** Another column with the same heading and other values. */
function rivalOf(column: Column, { columns }: Table): Column | undefined {
  const differs = ({ values }: Column) => values.some((value, row) => !Object.is(value, column.values[row]));
  return columns.find((other) => other.heading === column.heading && differs(other));
}

/** R calls a column of row numbers X, and adds a number to the heading of the true X. */
function checkForRenamedAxis(table: Table, axes: readonly Column[]): void {
  const [first, ...others] = axes;
  const renamed = table.columns.find(({ heading }) => heading.replace(/\.\d+$/, ".") === `${first.heading}.`);
  if (!renamed || !first.values.every((value, row) => value === first.values[0] + row)) return;
  const reason = `column ${labelOf(first)} may number the rows, and column ${labelOf(renamed)} be the coordinate`;
  throw ambiguous(table, reason, asList([renamed, ...others], table), asList(axes, table));
}

/** With two axes the points lie in a plane, although another column may be meant to lift them out of it. */
function warnOfThirdAxis(table: Table, axes: readonly Column[], report: Reporter): void {
  const next = table.columns[Math.max(...axes.map(({ number }) => number))];
  const suspects = verticalsIn(headingsOf(table)).map((place) => table.columns[place]);
  if (next && !next.heading) suspects.push(next);
  const third = suspects.find((column) => !axes.includes(column) && column.values.some(Number.isFinite));
  if (!third) return;
  const [raised, flat] = [[...axes, third], axes].map((columns) => `"columns: ${asList(columns, table)}"`);
  report.warn(
    `column ${labelOf(third)} is taken as data, so the shape is flat; add ${raised} to the geometry if it is z, or ${flat} if it is not`,
  );
}

function cartesian(table: Table, report: Reporter): Cartesian | undefined {
  const [axes, others] = positionsIn(headingsOf(table)).map((places) => places.map((place) => table.columns[place]));
  if (!axes) return undefined;
  if (others) {
    const reason = `both columns ${labelsOf(axes)} and columns ${labelsOf(others)} may be the positions`;
    throw ambiguous(table, reason, asList(axes, table), asList(others, table));
  }
  const repeated = axes.find((column) => rivalOf(column, table));
  if (repeated) throw ambiguous(table, `two columns have the heading ${labelOf(repeated)}`, asList(axes, table));
  checkForRenamedAxis(table, axes);
  if (axes.length === 2) warnOfThirdAxis(table, axes, report);
  const units = new Set(axes.map(({ heading, unit }) => lengthUnitOf(unit ? ` ${unit}` : heading)).filter(Boolean));
  if (units.size > 1) report.warn(`columns ${labelsOf(axes)} are in different units, which are not converted`);
  return { axes };
}

function geographic(table: Table, report: Reporter): Geographic | undefined {
  const [lat, otherLat] = columnsMeaning(table, MEANINGS.latitude);
  const [lon, otherLon] = columnsMeaning(table, MEANINGS.longitude);
  if (!lat || !lon) return undefined;
  const example = (more = "") => `{ lat: ${referenceTo(lat, table)}, lon: ${referenceTo(lon, table)}${more} }`;
  if (otherLat || otherLon) {
    const rivals = otherLat ? [lat, otherLat] : [lon, otherLon];
    throw ambiguous(table, `columns ${labelsOf(rivals)} name the same angle`, example());
  }
  const [radius] = columnsMeaning(table, MEANINGS.radius);
  const [altitude] = columnsMeaning(table, MEANINGS.height);
  const { min, max } = rangeOf(radius?.values ?? [1]);
  if (radius && !(min > 0 && max <= WIDEST_RADII * min)) {
    const reason = `column ${labelOf(radius)} varies so much that it may not be the distance from the centre`;
    throw ambiguous(table, reason, example(), example(`, radius: ${referenceTo(radius, table)}`));
  }
  if (altitude && !radius) {
    const key = `columns: ${example(`, altitude: ${referenceTo(altitude, table)}, seaLevel: 6371000`)}`;
    report.notice(`column ${labelOf(altitude)} is only data; to raise the points by it, give a key such as "${key}"`);
  }
  return { lat, lon, radius };
}

/** Undefined if the headings name no positions. */
export function placementByName(table: Table, report: Reporter): Placement | undefined {
  return cartesian(table, report) ?? geographic(table, report);
}
