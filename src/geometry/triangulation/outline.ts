// The outline of a plane domain, as segments between the nodes of its wall. It is found from their places and normals, which is
// all that a result keeps.
import { pickRows, rangeOf } from "../../core/arrays.js";
import { shortPoint } from "../../core/format.js";
import type { Geometry } from "../contract.js";
import type { Domain } from "../domain/contract.js";
import { nearestIn, wrappedOffset } from "../periodic.js";
import { cross, dot, norm, pointAt, unit } from "../vec3.js";
import { noCells } from "./contract.js";

/** So many of the nearest entries of the wall may follow one. In a narrow gap, half of them lie across it. */
const CANDIDATES = 16;
/** A segment counts as this much longer for each unit of its sines with the tangents at its ends. */
const MISALIGNED = 6;
/** Regions list their wall in order. So an entry that is next in the list comes before all others, if it is within so many spacings. */
const LISTED_WITHIN = 3;

interface Segment {
  from: number;
  to: number;
  isListed: boolean;
  cost: number;
}

/** The segments from each entry that have the domain on their left, as both their ends' normals tell. */
function candidatesOf({ nodes, spacings }: Geometry, { wall, period }: Domain): Segment[] {
  const { members, normals, sides } = wall;
  const nearest = nearestIn(pickRows(nodes, members, 3), period, 3 * rangeOf(spacings).max);
  return [...members].flatMap((from, entry) => {
    const near = nearest(pointAt(nodes, from), Math.min(CANDIDATES, members.length));
    return [...new Set([...near, entry - 1, entry + 1])].flatMap((other): Segment[] => {
      const to = members[other];
      if (to === from || sides[other] !== sides[entry]) return [];
      const way = wrappedOffset(nodes, from, to, period);
      const ends = [pointAt(normals, entry), pointAt(normals, other)];
      if (!ends.every((normal) => cross(normal, way)[2] > 0)) return [];
      const askew = Math.abs(dot(unit(way), ends[0])) + Math.abs(dot(unit(way), ends[1]));
      const isListed =
        Math.abs(other - entry) === 1 && norm(way) < LISTED_WITHIN * Math.max(spacings[from], spacings[to]);
      return [{ from, to, isListed, cost: norm(way) * (1 + MISALIGNED * askew) }];
    });
  });
}

/** For each node of the wall, the next one, with the domain on the left. The most likely segments are settled first. */
export function outlineOf(geometry: Geometry, domain: Domain): Map<number, number> {
  const onward = new Map<number, number>();
  const reached = new Set<number>();
  const candidates = candidatesOf(geometry, domain).sort(
    (a, b) => Number(b.isListed) - Number(a.isListed) || a.cost - b.cost,
  );
  for (const { from, to } of candidates) {
    if (onward.has(from) || reached.has(to) || onward.get(to) === from) continue;
    onward.set(from, to);
    reached.add(to);
  }
  const loose = domain.wall.members.find((node) => !onward.has(node));
  if (loose !== undefined) throw noCells(`the wall cannot be followed at ${shortPoint(geometry.nodes, loose)}`);
  return onward;
}
