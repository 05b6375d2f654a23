// Columns that stand where the positions are expected, but may hold tags or times.
import type { Reporter } from "../../../core/plugin.js";
import { type Column, FEWEST_NUMBERED_ROWS, isWhole, labelOf, labelsOf, rowCountOf, type Table } from "./contract.js";
import { ambiguous, asList } from "./placement.js";

/** Seconds since 1970 passed this in 1973, and no coordinate on a map reaches it in metres. */
const EARLIEST_TIMESTAMP = 1e8;
/** The steps of a clock, once printed, differ from their mean by no more than this share of it. */
const STEP_TOLERANCE = 0.05;

/** A reason to think that the positions start further on. */
interface Doubt {
  reason: string;
  /** The columns that would then be the positions. */
  instead: readonly Column[];
  /** Whether that reading is at least as likely, so that the table is refused. */
  isStrong: boolean;
}

/** Fractions that mostly differ, as the coordinates of a cloud do and those of a lattice do not. */
const isScattered = (column: Column) => !isWhole(column) && 2 * new Set(column.values).size > column.values.length;

/** Whole numbers before columns of fractions may be tags, such as the number of a part and of a point in it. */
function doubtOfTags(candidates: readonly Column[]): Doubt | undefined {
  const count = candidates.findIndex((column) => !isWhole(column));
  if (count < 1) return undefined;
  const instead = candidates.slice(count, count + 3);
  const isCloud = instead.every(isScattered);
  const isInPlane = count === 1 && instead.length === 2 && isCloud;
  if (!isInPlane && (instead.length < 3 || instead.some(isWhole))) return undefined;
  const labels = labelsOf(candidates.slice(0, count));
  const subject = count > 1 ? `columns ${labels} hold` : `column ${labels} holds`;
  // Three columns of whole numbers are as a rule the voxels of an image.
  const isStrong = isCloud && !isInPlane && count < 3;
  return { reason: `${subject} only whole numbers, which may be tags or coordinates`, instead, isStrong };
}

/** Columns of a few repeated values before a cloud may be settings, such as the time of a frame. */
function doubtOfSettings(candidates: readonly Column[]): Doubt | undefined {
  const count = candidates.findIndex(isScattered);
  const instead = candidates.slice(count, count + 3);
  if (count < 1 || instead.length < 3 || !instead.every(isScattered)) return undefined;
  const reason = `the values before column ${labelOf(instead[0])} repeat, so they may be tags or times`;
  return { reason, instead, isStrong: false };
}

function stepsEvenly({ values }: Column): boolean {
  const step = (values[values.length - 1] - values[0]) / (values.length - 1);
  return values.every(
    (value, row) => row === 0 || Math.abs(value - values[row - 1] - step) < STEP_TOLERANCE * Math.abs(step),
  );
}

/** A first column that never falls, or counts down, may be a clock, or the x of points that were sorted by it. */
function doubtOfTimes([first, ...others]: readonly Column[]): Doubt | undefined {
  const { values } = first;
  const instead = others.slice(0, 3);
  if (instead.length < 2) return undefined;
  const isSorted = values.every((value, row) => row === 0 || value >= values[row - 1]);
  const isStamp = (column: Column) => column.values.every((value) => value > EARLIEST_TIMESTAMP);
  if (isStamp(first) && !isStamp(instead[0]))
    return { reason: `column ${labelOf(first)} may hold timestamps, or be a coordinate`, instead, isStrong: isSorted };
  const isEven = stepsEvenly(first);
  const isLikely = instead.length === 3 ? isEven || instead.every(isScattered) : isEven && instead.every(isScattered);
  if (!(isSorted || isEven) || !isLikely) return undefined;
  const reason = `column ${labelOf(first)} ${isEven ? "changes evenly" : "never falls"}, so it may hold times, or be a coordinate`;
  return {
    reason,
    instead,
    isStrong: isEven && isSorted && instead.length === 3 && instead.slice(0, 2).every(isScattered),
  };
}

/** Refuses the first three of `candidates` as the positions, or warns of them, if they may start with tags or times. */
export function checkLeadingColumns(table: Table, candidates: readonly Column[], report: Reporter): void {
  if (rowCountOf(table) < FEWEST_NUMBERED_ROWS) return;
  const doubts = [doubtOfSettings, doubtOfTags, doubtOfTimes].flatMap((find) => find(candidates) ?? []);
  const doubt = doubts.find(({ isStrong }) => isStrong) ?? doubts[0];
  if (!doubt) return;
  const [other, taken] = [doubt.instead, candidates.slice(0, 3)].map((columns) => asList(columns, table));
  if (doubt.isStrong) throw ambiguous(table, doubt.reason, other, taken);
  report.warn(
    `${doubt.reason}; the positions are taken as "columns: ${taken}". Add that key to the geometry, or else "columns: ${other}"`,
  );
}
