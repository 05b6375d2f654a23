// Regions of the plane, from the closed curves around them.
import { shortPoint } from "../../core/format.js";
import { KdTree } from "../kd-tree.js";
import { boundsOf, cross, dot, minus, norm, plus, pointsFrom, times, unit, type Vec3 } from "../vec3.js";
import { type Corner, divideCurve, invalidDomain, type Region, type Spacing, type WallPoint } from "./region.js";

/** A piece of boundary without corners, with the region on its left. The parameter runs from 0 to 1. */
export interface Arc {
  name: string;
  at(share: number): Vec3;
  /** Outward. Without it, the normal at a node is that of the circle through it and its two neighbours. */
  normalAt?(share: number, point: Vec3): Vec3;
}

/** Arcs that follow each other, and close. A loop of one arc has no corner. */
export type Loop = readonly Arc[];

interface Segment {
  from: Vec3;
  to: Vec3;
  /** The segments before and after it in its loop. */
  before: number;
  after: number;
}

/** The whole wall is cut into about this many segments, to measure depths to. The error falls with its square. */
const SEGMENTS = 8000;

export const rightOf = (direction: Vec3): Vec3 => unit([direction[1], -direction[0], 0]);
const normalOf = ({ from, to }: Segment) => rightOf(minus(to, from));
/** The angle from one direction to another, positive to the left. */
const turnBetween = (before: Vec3, after: Vec3) => Math.atan2(cross(before, after)[2], dot(before, after));

function lengthOf(arc: Arc): number {
  return Array.from({ length: 200 }, (_, k) => norm(minus(arc.at((k + 1) / 200), arc.at(k / 200)))).reduce(
    (a, b) => a + b,
  );
}

/**
 * The normal of the circle through three points: its tangent is the sum of the two chords, each divided by its squared
 * length. At the end of an arc there is only one chord.
 */
function chordNormal(before: Vec3 | undefined, point: Vec3, after: Vec3 | undefined): Vec3 {
  const chords = [before && minus(point, before), after && minus(after, point)].filter((chord) => chord !== undefined);
  return rightOf(chords.reduce<Vec3>((sum, chord) => plus(sum, chord, 1 / dot(chord, chord)), [0, 0, 0]));
}

/** The wall points of a loop, given the parameters of each arc's nodes. */
export function wallOfLoop(loop: Loop, sharesOf: (arc: Arc) => number[]): WallPoint[] {
  const isSmooth = loop.length === 1;
  const corners = loop.map((arc) => arc.at(0));
  return loop.flatMap((arc, k) => {
    const shares = sharesOf(arc);
    const points = [corners[k], ...shares.slice(1, -1).map(arc.at), corners[(k + 1) % loop.length]];
    return points.slice(0, isSmooth ? -1 : undefined).map((point, j) => {
      const before = isSmooth && j === 0 ? points.at(-2) : points[j - 1];
      return {
        point,
        name: arc.name,
        normal: arc.normalAt?.(shares[j], point) ?? chordNormal(before, point, points[j + 1]),
      };
    });
  });
}

function segmentsOf(loops: readonly Loop[], countOf: (arc: Arc) => number): Segment[] {
  const segments: Segment[] = [];
  for (const loop of loops) {
    const points = loop.flatMap((arc) => Array.from({ length: countOf(arc) }, (_, k) => arc.at(k / countOf(arc))));
    const first = segments.length;
    const count = points.length;
    for (const [k, from] of points.entries()) {
      segments.push({
        from,
        to: points[(k + 1) % count],
        before: first + ((k + count - 1) % count),
        after: first + ((k + 1) % count),
      });
    }
  }
  return segments;
}

/** The point of a segment that is nearest to `point`: its parameter from 0 to 1, and the vector from it to `point`. */
function approach({ from, to }: Segment, point: Vec3): { along: number; away: Vec3 } {
  const [way, offset] = [minus(to, from), minus(point, from)];
  const along = Math.max(0, Math.min(1, dot(offset, way) / dot(way, way) || 0));
  return { along, away: plus(offset, way, -along) };
}

/** Refuses an outline in which a segment crosses or touches one of those near it. */
function checkSimple(segments: readonly Segment[], tree: KdTree): void {
  const side = ({ from, to }: Segment, point: Vec3) => cross(minus(to, from), minus(point, from))[2];
  const straddles = (a: Segment, b: Segment) => side(a, b.from) * side(a, b.to) < 0;
  const touches = (a: Segment, point: Vec3) => norm(approach(a, point).away) < 1e-7 * norm(minus(a.to, a.from));
  segments.forEach((a, k) => {
    for (const other of tree.nearest(a.from, 8)) {
      const b = segments[other];
      if (other === k || other === a.before || other === a.after) continue;
      const isAskew = Math.abs(cross(normalOf(a), normalOf(b))[2]) > 1e-6;
      if (!touches(a, b.from) && !(isAskew && straddles(a, b) && straddles(b, a))) continue;
      throw invalidDomain(
        `the boundary crosses or touches itself at ${shortPoint(a.from)}`,
        "Give a simple, closed outline.",
      );
    }
  });
}

/** Where each arc begins, with the turn from the segment before. `countOf` gives an arc's number of segments. */
function jointsOf(arcs: readonly Arc[], segments: readonly Segment[], countOf: (arc: Arc) => number): Corner[] {
  let first = 0;
  return arcs.map((arc) => {
    const { from, to, before } = segments[first];
    first += countOf(arc);
    return { point: from, turn: turnBetween(minus(from, segments[before].from), minus(to, from)) };
  });
}

/** The region on the left of some loops. Its depth is the distance to fine segments along them. */
export function outlined(loops: readonly Loop[], measure?: number): Region {
  const lengths = new Map(loops.flat().map((arc) => [arc, lengthOf(arc)]));
  const step = [...lengths.values()].reduce((a, b) => a + b) / SEGMENTS;
  const countOf = (arc: Arc) => Math.max(2, Math.ceil((lengths.get(arc) as number) / step));
  const segments = segmentsOf(loops, countOf);
  const middles = pointsFrom(segments.length, (k) => times(plus(segments[k].from, segments[k].to), 0.5));
  const tree = new KdTree(middles);
  checkSimple(segments, tree);
  const sharesAt = (spacing: Spacing, fewest: number) => (arc: Arc) =>
    divideCurve(arc.at, countOf(arc), spacing, fewest);
  return {
    dimension: 2,
    ...boundsOf(segments.flatMap(({ from }) => from)),
    measure,
    corners: jointsOf(loops.flat(), segments, countOf),
    depth(point) {
      const near = Array.from(tree.nearest(point, 3), (k) => ({
        segment: segments[k],
        ...approach(segments[k], point),
      }));
      const { segment, along, away } = near.reduce((best, candidate) =>
        norm(candidate.away) < norm(best.away) ? candidate : best,
      );
      // At the end of a segment, the side is told by its normal and its neighbour's together.
      const other = along === 0 ? segments[segment.before] : along === 1 ? segments[segment.after] : segment;
      return dot(away, plus(normalOf(segment), normalOf(other))) > 0 ? -norm(away) : norm(away);
    },
    wall: (spacing) => loops.flatMap((loop) => wallOfLoop(loop, sharesAt(spacing, loop.length === 1 ? 8 : 1))),
  };
}

/** An arc through points, by straight pieces, with its length as the parameter. */
export function through(points: readonly Vec3[], name: string): Arc {
  const reached = [0];
  for (let k = 1; k < points.length; k++) reached.push(reached[k - 1] + norm(minus(points[k], points[k - 1])));
  return {
    name,
    at(share) {
      const wanted = share * reached[points.length - 1];
      let [low, high] = [0, points.length - 1];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if (reached[middle] <= wanted) low = middle;
        else high = middle;
      }
      return plus(
        points[low],
        minus(points[high], points[low]),
        (wanted - reached[low]) / (reached[high] - reached[low]),
      );
    },
  };
}

/** Twice the area on the left of a closed chain of points. */
export function doubleArea(points: readonly Vec3[]): number {
  return points.reduce(
    (sum, point, k) => sum + cross(minus(points.at(k - 1) ?? point, points[0]), minus(point, points[0]))[2],
    0,
  );
}

/** The angle by which a closed chain turns at its point k. */
export function turnAt(points: readonly Vec3[], k: number): number {
  const before = minus(points[k], points.at(k - 1) as Vec3);
  const after = minus(points[(k + 1) % points.length], points[k]);
  return Math.abs(turnBetween(before, after));
}

/** The runs of a closed chain from one corner to the next, as indices. Without two corners, the whole chain is one run. */
export function runsBetween(count: number, corners: readonly number[]): number[][] {
  const starts = corners.length === 1 ? [corners[0], corners[0] + (count >> 1)] : corners.length === 0 ? [0] : corners;
  return starts.map((start, k) => {
    const end = starts[k + 1] ?? starts[0] + count;
    return Array.from({ length: end - start + 1 }, (_, step) => (start + step) % count);
  });
}
