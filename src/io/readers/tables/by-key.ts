// The positions of a table, as the key `columns` gives them.
import { StippleError } from "../../../core/errors.js";
import { closest } from "../../../core/suggest.js";
import { type ColumnChoice, nameOf } from "../columns.js";
import { quoted } from "../lines.js";
import { type Column, labelOf, type Table } from "./contract.js";
import { keyOf } from "./headings.js";
import { columnsOf, listOfColumns, type Placement } from "./placement.js";

type Reference = string | number;

function invalidChoice(reason: string, remedy: string): StippleError {
  return new StippleError("INVALID_VALUE", reason, { key: ["geometry", "columns"], remedy });
}

/** The columns with this heading: as it is written, else as expressions spell it, else regardless of case. */
function columnsNamed(name: string, columns: readonly Column[]): Column[] {
  const tests = [
    (heading: string) => heading === name,
    (heading: string) => nameOf(heading) === name,
    (heading: string) => keyOf(heading) === keyOf(name),
  ];
  const matches = tests.map((test) => columns.filter(({ heading }) => heading && test(heading)));
  return matches.find(({ length }) => length > 0) ?? [];
}

function columnAt(reference: Reference, table: Table): Column {
  const { columns } = table;
  const matches =
    typeof reference === "number" ? columns.slice(reference - 1, reference) : columnsNamed(reference, columns);
  if (matches.length === 1) return matches[0];
  const label = typeof reference === "number" ? reference : quoted(reference);
  if (matches.length > 1) {
    const numbers = matches.map(({ number }) => number).join(" or ");
    throw invalidChoice(`${matches.length} columns have the heading ${label}`, `Give its number instead: ${numbers}.`);
  }
  const headings = columns.map(({ heading }) => heading).filter((heading) => heading.length < 100);
  const guess = typeof reference === "string" && closest(reference, headings);
  throw invalidChoice(
    `there is no column ${label}`,
    `${guess ? `Did you mean "${guess}"? ` : ""}${listOfColumns(table)}`,
  );
}

function placementOf(choice: ColumnChoice, table: Table): Placement {
  const find = (reference: Reference) => columnAt(reference, table);
  const findIfGiven = (reference?: Reference) => (reference === undefined ? undefined : find(reference));
  if (Array.isArray(choice)) return { axes: choice.map(find) };
  const { x, y, z, ...geographic } = choice;
  const { lat, lon, radius, altitude, seaLevel, angles } = geographic;
  if (x && y && Object.values(geographic).every((value) => value === undefined))
    return { axes: (z ? [x, y, z] : [x, y]).map(find) };
  if (!lat || !lon || x || y || z)
    throw invalidChoice("these keys do not make a position", "Give x, y and perhaps z; or else lat and lon.");
  if (radius && seaLevel) throw invalidChoice('"radius" and "seaLevel" both give the radius', "Remove one of them.");
  if (altitude && !radius && !seaLevel)
    throw invalidChoice(
      "altitudes need a sphere to stand on",
      'Add its radius in their unit, as in "seaLevel: 6371000".',
    );
  return {
    lat: find(lat),
    lon: find(lon),
    radius: findIfGiven(radius),
    altitude: findIfGiven(altitude),
    seaLevel,
    angles,
  };
}

export function placementByKey(table: Table, choice: ColumnChoice): Placement {
  const placement = placementOf(choice, table);
  const repeated = columnsOf(placement).find((column, k, all) => all.indexOf(column) < k);
  if (repeated)
    throw invalidChoice(`column ${labelOf(repeated)} is given twice`, "Give each coordinate its own column.");
  return placement;
}

/** The headings that a choice names, in a test for the header that holds them all. */
export function hasHeadingsOf(choice: ColumnChoice, cells: readonly string[]): boolean {
  const references = Array.isArray(choice) ? choice : [choice.x, choice.y, choice.z, choice.lat, choice.lon];
  const names = references.filter((reference) => typeof reference === "string");
  const keys = cells.map(keyOf);
  return names.length > 0 && names.every((name) => keys.includes(keyOf(name)));
}
