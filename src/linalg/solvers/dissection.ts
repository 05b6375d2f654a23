// Nested dissection (George 1973), by coordinates: a set of points is halved across its widest axis, and the points
// that link the halves are eliminated after both.
import { groupBy, indices, indicesWhere } from "../../core/arrays.js";
import type { CompressedRows } from "../sparse.js";

/** Where a system's unknowns lie. Those that share a home are eliminated together, so they may be each other's pivots. */
export interface DofLocations {
  points: Float64Array;
  locationOf(unknown: number): number;
}

export interface Front {
  /** The unknowns that it eliminates, and the later ones that those are linked to. */
  pivots: Int32Array;
  others: Int32Array;
  /** How many of the fronts before it, not yet taken up, hand it their updates. */
  children: number;
}

export interface Dissection {
  /** Children come before their parents. */
  fronts: Front[];
  /** Of both factors. */
  entries: number;
  operations: number;
}

const LEAF_UNKNOWNS = 40;

/** The locations that each home is linked to, in either direction. */
function linksOf(
  { rowStart, columns }: Pick<CompressedRows, "rowStart" | "columns">,
  locations: Int32Array,
  residents: ReturnType<typeof groupBy>,
) {
  const count = residents.start.length - 1;
  const seenBy = new Int32Array(count).fill(-1);
  const [from, to] = [new Int32Array(columns.length), new Int32Array(columns.length)];
  let links = 0;
  for (const row of residents.members) {
    const home = locations[row];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const other = locations[columns[k]];
      if (seenBy[other] === home || other === home) continue;
      seenBy[other] = from[links] = home;
      to[links++] = other;
    }
  }
  const { start, members } = groupBy(2 * links, count, (end) => (end & 1 ? to : from)[end >> 1]);
  for (let k = 0; k < members.length; k++) members[k] = (members[k] & 1 ? from : to)[members[k] >> 1];
  return { start, adjacent: members };
}

function halves(members: Int32Array, points: Float64Array): Int32Array[] {
  const spreads = [0, 1, 2].map((axis) => {
    const mean = members.reduce((sum, home) => sum + points[3 * home + axis], 0) / members.length;
    return members.reduce((sum, home) => sum + (points[3 * home + axis] - mean) ** 2, 0);
  });
  const axis = spreads.indexOf(Math.max(...spreads));
  const middle = Float64Array.from(members, (home) => points[3 * home + axis]).sort()[members.length >> 1];
  const sides = [true, false].map((isLow) => members.filter((home) => points[3 * home + axis] < middle === isLow));
  return sides[0].length > 0
    ? sides
    : [members.subarray(0, members.length >> 1), members.subarray(members.length >> 1)];
}

export function dissect(
  pattern: Pick<CompressedRows, "rowStart" | "columns">,
  { points, locationOf }: DofLocations,
): Dissection {
  const locations = indices(pattern.rowStart.length - 1).map((unknown) => locationOf(unknown));
  const residents = groupBy(locations.length, points.length / 3, (unknown) => locations[unknown]);
  const { start, adjacent } = linksOf(pattern, locations, residents);
  const unknownsOf = (members: ArrayLike<number>) =>
    Int32Array.from(
      Array.from(members).flatMap((home) =>
        Array.from(residents.members.subarray(residents.start[home], residents.start[home + 1])),
      ),
    );
  const used = indicesWhere(points.length / 3, (home) => residents.start[home] < residents.start[home + 1]);
  const leaf = Math.max(2, (LEAF_UNKNOWNS * used.length) / locations.length);
  const marks = new Int32Array(points.length / 3);
  const isDone = new Uint8Array(points.length / 3);
  const fronts: Front[] = [];
  let mark = 0;

  /** The members of one half that are linked to the other. */
  const rim = (half: Int32Array, other: Int32Array) => {
    mark++;
    for (const home of other) marks[home] = mark;
    return half.filter((home) => {
      for (let k = start[home]; k < start[home + 1]; k++) if (marks[adjacent[k]] === mark) return true;
      return false;
    });
  };

  /** Adds the fronts of a set, and returns the later locations that it is linked to. */
  const eliminate = (members: Int32Array): number[] => {
    let [pivots, parts]: [Int32Array, Int32Array[]] = [members, []];
    if (members.length > leaf) {
      const [low, high] = halves(members, points);
      [pivots] = [rim(low, high), rim(high, low)].sort((a, b) => a.length - b.length);
      const taken = new Set(pivots);
      parts = [low, high].map((half) => half.filter((home) => !taken.has(home))).filter((half) => half.length > 0);
    }
    const inherited = parts.flatMap(eliminate);
    for (const home of pivots) isDone[home] = 1;
    const others: number[] = [];
    const own = ++mark;
    const add = (home: number) => {
      if (!isDone[home] && marks[home] !== own) others.push(home);
      marks[home] = own;
    };
    inherited.forEach(add);
    for (const home of pivots) for (let k = start[home]; k < start[home + 1]; k++) add(adjacent[k]);
    fronts.push({ pivots: unknownsOf(pivots), others: unknownsOf(others), children: parts.length });
    return others;
  };

  eliminate(used);
  const sum = (cost: (p: number, q: number) => number) =>
    fronts.reduce((all, { pivots, others }) => all + cost(pivots.length, others.length), 0);
  return {
    fronts,
    entries: sum((p, q) => p * (p + 2 * q)),
    operations: sum((p, q) => 2 * p * (p * (p / 3 + q) + q * q)),
  };
}
