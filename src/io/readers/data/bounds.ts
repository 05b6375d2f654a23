// Arrays that have no coordinates, and take them from `bounds`.
import type { DataEntry } from "../../../config/data.js";
import { counted } from "../../../core/format.js";
import type { Reporter } from "../../../core/plugin.js";
import { cornersOf } from "../../../geometry/shapes/options.js";
import type { GridAxis } from "../../../system/data/contract.js";
import { quoted } from "../lines.js";
import { slicesOf } from "./arrays.js";
import { type Samples, type StoredArray, stridesOf, unclear } from "./contract.js";
import { checkRoles, type Role, roleOf } from "./names.js";

export interface Range {
  role: Role;
  /** The coordinates of the first and the last entry. */
  ends: readonly number[];
}

const LENGTHS = ["x", "y", "z"] as const;
/** Two spacings within this share of each other were meant to be equal. */
const EQUAL = 1e-6;

const exampleFor = (rank: number) =>
  `"bounds: { ${["t", ...LENGTHS]
    .slice(Number(rank < 4))
    .slice(0, rank)
    .map((name) => `${name}: [0, 1]`)
    .join(", ")} }"`;

/** The bounds of a shape are read as for shapes, and are those of x, y and z. */
function unnamedRanges(bounds: Parameters<typeof cornersOf>[0], rank: number): Range[] {
  const corners = cornersOf(bounds);
  const count = Math.max(
    ...corners.map((corner) => (Array.isArray(corner) ? corner.length : Math.min(rank, LENGTHS.length))),
  );
  return LENGTHS.slice(0, count).map((role, axis) => ({
    role,
    ends: corners.map((corner) => (Array.isArray(corner) ? corner[axis] : corner)),
  }));
}

/** One range for each axis of an array of this shape, in the order in which they were written. */
export function rangesOf(
  { bounds }: DataEntry,
  shape: readonly number[],
): { ranges: Range[]; hasUnnamedAxes: boolean } {
  const what = `an array of ${shape.join(" by ")} values`;
  const remedy = `Give the range of each of its axes in turn, as in ${exampleFor(shape.length)}. They may be t, x, y, z, lat and lon.`;
  if (!bounds) throw unclear(`it is ${what}, with no coordinates`, remedy);
  const hasCorners = !Array.isArray(bounds) && Object.keys(bounds).sort().join() === "max,min";
  const hasUnnamedAxes = Array.isArray(bounds) || hasCorners;
  const ranges = hasUnnamedAxes
    ? unnamedRanges(bounds as Parameters<typeof cornersOf>[0], shape.length)
    : Object.entries(bounds).map(([name, ends]) => {
        const role = roleOf(name);
        if (!role) throw unclear(`the bounds name ${quoted(name)}, which is no axis`, remedy);
        return { role, ends: [ends].flat() };
      });
  if (ranges.length !== shape.length)
    throw unclear(`it is ${what}, and the bounds have ${counted(ranges.length, "axis", "axes")}`, remedy);
  const faulty = ranges.find(({ ends }) => ends.length !== 2 || !Math.abs(ends[1] - ends[0]));
  if (faulty) throw unclear(`the bounds of ${faulty.role} are not two different numbers`, remedy);
  checkRoles(ranges.map(({ role }) => ({ role, name: role })));
  return { ranges, hasUnnamedAxes };
}

/** Equally spaced from end to end; or the centres of cells that fill the range. */
export function coordinatesIn({ ends: [from, to] }: Range, count: number, hasCells = false): Float64Array {
  const shareAt = (k: number) => (hasCells ? (k + 0.5) / count : k / Math.max(1, count - 1));
  return Float64Array.from({ length: count }, (_, k) => from * (1 - shareAt(k)) + to * shareAt(k));
}

/** NumPy's meshgrid puts y first, and nothing in the file says so. It shows if the cells would be square the other way round. */
function warnOfTransposition(ranges: readonly Range[], shape: readonly number[], report: Reporter): void {
  const axes = [...ranges.keys()].filter((axis) => ranges[axis].role !== "t");
  if (axes.length !== 2 || shape[axes[0]] === shape[axes[1]]) return;
  const [a, b] = axes.map((axis) => Math.abs(ranges[axis].ends[1] - ranges[axis].ends[0]));
  const [first, second] = axes.map((axis) => ranges[axis].role);
  const isSquare = (less: number) =>
    Math.abs((a * (shape[axes[0]] - less)) / (b * (shape[axes[1]] - less)) - 1) < EQUAL;
  if (isSquare(0) || isSquare(1))
    report.warn(
      `its ${shape[axes[0]]} rows are taken along ${first}, but its cells would be square if they lay along ${second}. ` +
        `If they do, name ${second} first in the bounds`,
    );
}

export function boundedSamples(array: StoredArray, entry: DataEntry, report: Reporter): Samples {
  const { shape } = array;
  const { ranges, hasUnnamedAxes } = rangesOf(entry, shape);
  warnOfTransposition(ranges, shape, report);
  const timeAxis = ranges.findIndex(({ role }) => role === "t");
  const strides = stridesOf(shape.map((length, axis) => (axis === timeAxis ? 1 : length)));
  const axes = ranges.flatMap((range, axis): GridAxis[] =>
    range.role === "t" ? [] : [{ name: range.role, values: coordinatesIn(range, shape[axis]), stride: strides[axis] }],
  );
  return {
    places: { kind: "grid", axes },
    time: timeAxis < 0 ? undefined : { values: coordinatesIn(ranges[timeAxis], shape[timeAxis]), clock: {} },
    slice: slicesOf(array, timeAxis),
    hasUnnamedAxes,
  };
}
