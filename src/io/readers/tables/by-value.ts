// The positions of a table whose headings, if it has any, do not name them.
import { rangeOf } from "../../../core/arrays.js";
import type { Reporter } from "../../../core/plugin.js";
import { type Column, FEWEST_NUMBERED_ROWS, isWhole, labelOf, labelsOf, type Table } from "./contract.js";
import { keyOf, MEANINGS, normalsIn } from "./headings.js";
import { checkLeadingColumns } from "./leading-columns.js";
import { ambiguous, asList, type Cartesian, referenceTo } from "./placement.js";

/** Distinct whole numbers that fill at least this share of their range are no coordinates of points on a surface. */
const DENSE_NUMBERING = 0.1;
/** Printed normals have unit length to within this. */
const NORMAL_TOLERANCE = 0.02;
/** At least this share of them do; a scanner leaves a few at zero. */
const SHARE_OF_UNIT_NORMALS = 0.95;
/** Values that span this share of all latitudes, beside others that span it of all longitudes, look like a globe. */
const SHARE_OF_GLOBE = 0.85;
/** A number with something about it, such as "(1.5", "3;" or "2 mm". It is a damaged position, and no label. */
const SPOILT_NUMBER = /^[^\p{L}\d]*\d[\d.,' ]*(e[+-]?\d+)?([kcm]?m|in|[^\p{L}\d]*)$/iu;

const means = (pattern: RegExp) => (column: Column) => pattern.test(keyOf(column.heading));

function holdsNumbers({ values, texts }: Column): boolean {
  const spoilt = [...(texts?.values() ?? [])].filter((text) => SPOILT_NUMBER.test(text));
  const numbers = values.reduce((count, value) => count + Number(!Number.isNaN(value)), spoilt.length);
  // Labels may be numbers in some rows, but hardly fractions.
  return 2 * numbers >= values.length || values.some((value) => value % 1 !== 0 && Number.isFinite(value));
}

/** Whether three columns hold unit vectors. */
export function areUnitVectors([x, y, z]: readonly Column[]): boolean {
  const isUnit = (row: number) =>
    Math.abs(Math.hypot(x.values[row], y.values[row], z.values[row]) - 1) < NORMAL_TOLERANCE;
  return x.values.filter((_, row) => isUnit(row)).length > SHARE_OF_UNIT_NORMALS * x.values.length;
}

/** How a column numbers the rows, if it holds whole numbers that all differ. */
function numberingOf(column: Column) {
  const { values } = column;
  if (values.length < FEWEST_NUMBERED_ROWS || !isWhole(column) || new Set(values).size < values.length)
    return undefined;
  const { min, max } = rangeOf(values);
  return {
    isCount: (min === 0 || min === 1) && max - min + 1 === values.length,
    isDense: values.length >= DENSE_NUMBERING * (max - min),
    isRising: values.every((value, row) => row === 0 || value > values[row - 1]),
  };
}

/** Whether the column at `place` numbers the rows. It is refused if it may as well be a coordinate. */
function isNumbering(table: Table, candidates: readonly Column[], place: number): boolean {
  const column = candidates[place];
  const numbering = numberingOf(column);
  if (!numbering || candidates.length < 3) return false;
  const others = candidates.toSpliced(place, 1).slice(0, 3);
  const isOnlyWhole = !others.slice(0, 2).every(isWhole);
  if (numbering.isCount || (others.length === 3 && place === 0 && (numbering.isDense || isOnlyWhole))) return true;
  if (!numbering.isRising || (others.length < 3 && !isOnlyWhole)) return false;
  const reason = `column ${labelOf(column)} may number the rows, or be a coordinate`;
  throw ambiguous(table, reason, asList(others, table), asList(candidates.slice(0, 3), table));
}

/** The columns that may be positions: no labels, numbers of rows, times or normals. */
function candidatesIn(table: Table): Column[] {
  const { columns } = table;
  const normals = normalsIn(columns.map(({ heading }) => heading)) ?? [];
  // R and pandas write no heading over an index, which may have several levels and need not be whole.
  const firstHeaded = columns.findIndex(({ heading }) => heading);
  const isUnheaded = (column: Column) => column.number <= firstHeaded;
  const isIndex = (column: Column) =>
    isWhole(column)
      ? means(MEANINGS.rowNumber)(column) || isUnheaded(column)
      : isUnheaded(column) && columns.length - firstHeaded >= 3;
  const isTime = (column: Column) =>
    means(MEANINGS.time)(column) && column.values.every((time, row, times) => row === 0 || time >= times[row - 1]);
  const candidates = columns.filter(
    (column, k) => holdsNumbers(column) && !isIndex(column) && !isTime(column) && !normals.includes(k),
  );
  for (let place = 0; place < Math.min(3, candidates.length); ) {
    if (isNumbering(table, candidates, place)) candidates.splice(place, 1);
    else place++;
  }
  return candidates;
}

/** Whether a heading continues another, as V2 does V1, b does a, and tip_y does tip_x. */
function continues(before: Column, column: Column): boolean {
  const [previous, next] = [before, column].map(({ heading }) => keyOf(heading).match(/\d+|\D/g) ?? []);
  const changed = [...next.keys()].filter((k) => next[k] !== previous[k]);
  if (previous.length !== next.length || changed.length !== 1) return previous.length + next.length === 0;
  const rank = (part: string) => (/\d/.test(part) ? Number(part) : part.charCodeAt(0));
  return rank(next[changed[0]]) === rank(previous[changed[0]]) + 1;
}

/** The first three of each series of headings that has as many. Columns without headings are one series. */
function seriesIn(candidates: readonly Column[]): Column[][] {
  const series: Column[][] = [];
  candidates.forEach((column, k) => {
    if (k > 0 && continues(candidates[k - 1], column)) series[series.length - 1].push(column);
    else series.push([column]);
  });
  return series.filter(({ length }) => length >= 3).map((members) => members.slice(0, 3));
}

function chooseAmong(table: Table, candidates: readonly Column[], report: Reporter): Column[] {
  const first = candidates.slice(0, 3);
  if (candidates.length <= 3) return first;
  const series = seriesIn(candidates).filter((members, k) => k === 0 || !areUnitVectors(members));
  // Two or more columns before a series could be the positions themselves.
  if (series.length === 1 && candidates.indexOf(series[0][0]) < 2) return series[0];
  const reason = "the headings do not say which columns are the positions";
  if (!table.mayHeaderBeTitle) throw ambiguous(table, reason, asList(series[0] ?? first, table));
  report.warn(`${reason}, so ${labelsOf(first)} are taken; the key "columns" of the geometry chooses others`);
  return first;
}

function warnOfGlobe(table: Table, axes: readonly Column[], report: Reporter): void {
  const spans = ({ values }: Column, low: number, high: number) => {
    const { min, max } = rangeOf(values);
    return min >= low && max <= high && max - min > SHARE_OF_GLOBE * (high - low);
  };
  const lat = axes.slice(0, 2).find((column) => spans(column, -90, 90));
  const lon = axes.slice(0, 2).find((column) => spans(column, -180, 180) || spans(column, 0, 360));
  if (!lat || !lon) return;
  const key = `columns: { lat: ${referenceTo(lat, table)}, lon: ${referenceTo(lon, table)} }`;
  report.warn(
    `columns ${labelsOf([lat, lon])} look like latitude and longitude; if they are, add "${key}" to the geometry`,
  );
}

/** Headings such as r, theta and phi, or x and z alone, show that the columns are not x, y and z in their order. */
function checkHeadings(table: Table, axes: readonly Column[]): void {
  const angle = axes.find(means(MEANINGS.angle));
  if (angle && !table.isHeaderMisaligned) {
    const reason = `column ${labelOf(angle)} seems to hold angles, but not latitudes beside longitudes`;
    throw ambiguous(table, reason, "{ lat: 1, lon: 2 }", asList(axes, table));
  }
  if (means(MEANINGS.north)(axes[0]) && means(MEANINGS.east)(axes[1])) {
    const reason = `columns ${labelsOf(axes.slice(0, 2))} may be a northing and an easting, which are y and x`;
    throw ambiguous(table, reason, asList([axes[1], axes[0], ...axes.slice(2)], table), asList(axes, table));
  }
  const axisOf = ({ heading }: Column) => MEANINGS.axis.exec(keyOf(heading))?.[2];
  const misplaced = axes.find((column, k) => axisOf(column) && axisOf(column) !== "xyz"[k]);
  if (misplaced)
    throw ambiguous(table, `column ${labelOf(misplaced)} lacks an x and a y of its kind`, asList(axes, table));
}

export function placementByValue(table: Table, report: Reporter): Cartesian {
  const candidates = candidatesIn(table);
  if (candidates.length < 2) throw ambiguous(table, "fewer than two of its columns look like positions", "[1, 2, 3]");
  const axes = chooseAmong(table, candidates, report);
  checkHeadings(table, axes);
  const hasNormals = candidates.length === 6 && areUnitVectors(candidates.slice(3));
  if (axes[0] === candidates[0] && !hasNormals) checkLeadingColumns(table, candidates, report);
  warnOfGlobe(table, axes, report);
  return { axes };
}
