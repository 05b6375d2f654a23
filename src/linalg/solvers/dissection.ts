// Nested dissection (George 1973), by coordinates: a set of points is halved across its widest axis, and the points
// that link the halves are eliminated after both.
import { groupBy, indices, indicesWhere } from "../../core/arrays.js";
import type { CompressedRows } from "../sparse.js";

/** Where a system's unknowns lie. Those at one location are eliminated together, so they may be each other's pivots. */
export interface DofLocations {
  /** x, y, z of one location after another; usually the nodes. */
  points: Float64Array;
  /** The index of an unknown's location. A ghost has that of its node on the wall. */
  locationOf(unknown: number): number;
}

/** One step of the elimination: a dense block of the factors. */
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
  /** The number of entries of L and U together. */
  entries: number;
  /** The floating-point operations of one factorisation. */
  operations: number;
}

/**
 * A set of up to about this many unknowns is not halved. Smaller leaves fill in less, but make more, smaller dense
 * products.
 */
const LEAF_UNKNOWNS = 40;

/** The locations that each one is linked to, in either direction. */
function linksOf(
  { rowStart, columns }: Pick<CompressedRows, "rowStart" | "columns">,
  locations: Int32Array,
  unknownsAt: ReturnType<typeof groupBy>,
) {
  const count = unknownsAt.start.length - 1;
  const seenBy = new Int32Array(count).fill(-1);
  const [from, to] = [new Int32Array(columns.length), new Int32Array(columns.length)];
  let links = 0;
  for (const row of unknownsAt.members) {
    const location = locations[row];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const other = locations[columns[k]];
      if (seenBy[other] === location || other === location) continue;
      seenBy[other] = from[links] = location;
      to[links++] = other;
    }
  }
  const { start, members } = groupBy(2 * links, count, (end) => (end & 1 ? to : from)[end >> 1]);
  for (let k = 0; k < members.length; k++) members[k] = (members[k] & 1 ? from : to)[members[k] >> 1];
  return { start, adjacent: members };
}

/**
 * Splits locations at their median along the axis of the largest variance; or by their order, if that leaves a half
 * empty.
 */
function halves(members: Int32Array, points: Float64Array): Int32Array[] {
  const spreads = [0, 1, 2].map((axis) => {
    const mean = members.reduce((sum, location) => sum + points[3 * location + axis], 0) / members.length;
    return members.reduce((sum, location) => sum + (points[3 * location + axis] - mean) ** 2, 0);
  });
  const axis = spreads.indexOf(Math.max(...spreads));
  const middle = Float64Array.from(members, (location) => points[3 * location + axis]).sort()[members.length >> 1];
  const sides = [true, false].map((isLow) =>
    members.filter((location) => points[3 * location + axis] < middle === isLow),
  );
  return sides[0].length > 0
    ? sides
    : [members.subarray(0, members.length >> 1), members.subarray(members.length >> 1)];
}

/** The order of elimination for a square matrix of this pattern, with its cost. */
export function dissect(
  pattern: Pick<CompressedRows, "rowStart" | "columns">,
  { points, locationOf }: DofLocations,
): Dissection {
  const locations = indices(pattern.rowStart.length - 1).map((unknown) => locationOf(unknown));
  const unknownsAt = groupBy(locations.length, points.length / 3, (unknown) => locations[unknown]);
  const { start, adjacent } = linksOf(pattern, locations, unknownsAt);
  const unknownsOf = (members: ArrayLike<number>) =>
    Int32Array.from(
      Array.from(members).flatMap((location) =>
        Array.from(unknownsAt.members.subarray(unknownsAt.start[location], unknownsAt.start[location + 1])),
      ),
    );
  const used = indicesWhere(
    points.length / 3,
    (location) => unknownsAt.start[location] < unknownsAt.start[location + 1],
  );
  const leaf = Math.max(2, (LEAF_UNKNOWNS * used.length) / locations.length);
  const marks = new Int32Array(points.length / 3);
  const isDone = new Uint8Array(points.length / 3);
  const fronts: Front[] = [];
  let mark = 0;

  /** The members of one half that are linked to the other. */
  const rim = (half: Int32Array, other: Int32Array) => {
    mark++;
    for (const location of other) marks[location] = mark;
    return half.filter((location) => {
      for (let k = start[location]; k < start[location + 1]; k++) if (marks[adjacent[k]] === mark) return true;
      return false;
    });
  };

  /** Adds the fronts of a set, and returns the later locations that it is linked to. */
  const eliminate = (members: Int32Array): number[] => {
    let pivots = members;
    let parts: Int32Array[] = [];
    if (members.length > leaf) {
      const [low, high] = halves(members, points);
      [pivots] = [rim(low, high), rim(high, low)].sort((a, b) => a.length - b.length);
      const taken = new Set(pivots);
      parts = [low, high]
        .map((half) => half.filter((location) => !taken.has(location)))
        .filter((half) => half.length > 0);
    }
    const inherited = parts.flatMap(eliminate);
    for (const location of pivots) isDone[location] = 1;
    const others: number[] = [];
    const frontMark = ++mark;
    const add = (location: number) => {
      if (!isDone[location] && marks[location] !== frontMark) others.push(location);
      marks[location] = frontMark;
    };
    inherited.forEach(add);
    for (const location of pivots) for (let k = start[location]; k < start[location + 1]; k++) add(adjacent[k]);
    fronts.push({ pivots: unknownsOf(pivots), others: unknownsOf(others), children: parts.length });
    return others;
  };

  eliminate(used);
  return { fronts, ...costOf(fronts) };
}

/** A front with p pivots and q others stores p (p + 2q) entries, and takes 2p (p^2 / 3 + pq + q^2) operations. */
function costOf(fronts: readonly Front[]): Pick<Dissection, "entries" | "operations"> {
  const sum = (cost: (p: number, q: number) => number) =>
    fronts.reduce((all, { pivots, others }) => all + cost(pivots.length, others.length), 0);
  return {
    entries: sum((p, q) => p * (p + 2 * q)),
    operations: sum((p, q) => 2 * p * (p * (p / 3 + q) + q * q)),
  };
}
