// Sorts the columns of a table into positions, normals and data.
import { type Reporter, SILENT } from "../../../core/plugin.js";
import type { Shape } from "../../../geometry/contract.js";
import { type ColumnChoice, dataOf, normalsOf } from "../columns.js";
import { placementByKey } from "./by-key.js";
import { placementByName } from "./by-name.js";
import { areUnitVectors, placementByValue } from "./by-value.js";
import { type Column, labelsOf, type Table } from "./contract.js";
import { lastFrameOf } from "./frames.js";
import { namesPositions, normalsIn } from "./headings.js";
import { ambiguous, asList, columnsOf, nodesOf, type Placement } from "./placement.js";

/** So many names of data are listed in the notice. */
const MOST_LISTED = 20;

/** Headings that may stand over the wrong columns are trusted only if the values point to the same ones. */
function checkAlignment(table: Table, named: readonly Column[]): void {
  const bare = { ...table, columns: table.columns.map((column) => ({ ...column, heading: "" })) };
  const numbers = placementByValue(bare, SILENT).axes.map(({ number }) => number);
  if (named.every(({ number }) => numbers.slice(0, named.length).includes(number))) return;
  const reason = `the header and the rows differ in their number of columns, so ${labelsOf(named)} cannot be placed`;
  throw ambiguous(
    table,
    reason,
    asList(
      numbers.map((number) => bare.columns[number - 1]),
      bare,
    ),
  );
}

function placementOf(table: Table, choice: ColumnChoice | undefined, report: Reporter): Placement {
  if (choice) return placementByKey(table, choice);
  const named = placementByName(table, report);
  if (named && table.isHeaderMisaligned) checkAlignment(table, columnsOf(named));
  return named ?? placementByValue(table, report);
}

/** The columns that are named as normals. Where no heading names the positions, the first three of unit vectors. */
function normalColumns(table: Table, others: readonly Column[]): Column[] {
  const named = normalsIn(others.map(({ heading }) => heading));
  if (named) return named.map((place) => others[place]);
  if (namesPositions(table.columns.filter(() => !table.isHeaderMisaligned).map(({ heading }) => heading))) return [];
  const triples = others.slice(2).map((_, k) => others.slice(k, k + 3));
  return triples.find((triple) => triple[2].number === triple[0].number + 2 && areUnitVectors(triple)) ?? [];
}

function describe(positions: string, normals: readonly Column[], names: string[], others: readonly Column[]): string {
  const listed = names.length > MOST_LISTED ? [...names.slice(0, MOST_LISTED), "and more"] : names;
  const words = others.filter(({ values, texts }) => texts?.size && !values.some(Number.isFinite));
  const parts = [
    positions,
    normals.length > 0 && `the normals are columns ${labelsOf(normals)}`,
    names.length > 0 && `expressions can use ${listed.join(", ")}`,
    words.length > 0 && `the text in ${words.length > 1 ? "columns" : "column"} ${labelsOf(words)} is passed over`,
  ];
  return parts.filter(Boolean).join("; ");
}

/** The cloud that a table holds. A notice says which columns were taken for what. */
export function shapeOfTable(whole: Table, choice: ColumnChoice | undefined, report: Reporter): Shape {
  const inWhole = placementOf(whole, choice, report);
  const table = lastFrameOf(whole, columnsOf(inWhole), report);
  const placement = table === whole ? inWhole : movedTo(table, inWhole);
  const { nodes, description } = nodesOf(table, placement);
  // Angles and radii stay as data, since expressions cannot get them back as easily as x, y and z.
  const rest = table.columns.filter((column) => !("axes" in placement && placement.axes.includes(column)));
  const normals = normalColumns(table, rest);
  const others = rest.filter((column) => !normals.includes(column));
  const data = dataOf({ ...table, columns: others }, report);
  report.notice(describe(description, normals, Object.keys(data), others));
  return { nodes, normals: normalsOf(normals), data };
}

/** The same placement in a table that has the same columns with other rows. */
function movedTo({ columns }: Table, placement: Placement): Placement {
  const moved = ({ number }: Column) => columns[number - 1];
  if ("axes" in placement) return { axes: placement.axes.map(moved) };
  const { lat, lon, radius, altitude } = placement;
  return {
    ...placement,
    lat: moved(lat),
    lon: moved(lon),
    radius: radius && moved(radius),
    altitude: altitude && moved(altitude),
  };
}
