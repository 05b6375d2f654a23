import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import { times, type Vec3 } from "../vec3.js";

/** The distance between nodes that is wanted near a point: each node then has spacing^dimension to itself. */
export type Spacing = (point: Vec3) => number;

export interface WallPoint {
  point: Vec3;
  /** Outward, of length 1. */
  normal: Vec3;
  name: string;
}

/** A part of a line, a plane or space, before it has nodes. Coordinates beyond its dimension are zero. */
export interface Region {
  dimension: number;
  low: Vec3;
  high: Vec3;
  /** The length of each periodic axis, and 0 for the others. */
  period?: Vec3;
  /** Length, area or volume, if it is known exactly. */
  measure?: number;
  /** The distance to the boundary, negative outside. Far from the boundary only its sign must be right. */
  depth(point: Vec3): number;
  /** Points on the boundary. A corner is listed once for each side that meets there, with the same `point` object. */
  wall(spacing: Spacing, random: () => number): WallPoint[];
  /**
   * Skips the checks that the box, the depth, the wall and the measure agree. They assume that the nodes resolve the
   * wall, so set this for a shape with details finer than the spacing, or whose depth is only rough, as a mesh's is.
   */
  isTrusted?: boolean;
}

export function invalidDomain(reason: string, remedy: string): StippleError {
  return new StippleError("GEOMETRY_INVALID", reason, { remedy });
}

/** The same region, with all of its boundary under one name. */
export function named(region: Region, name: string): Region {
  return { ...region, wall: (...args) => region.wall(...args).map((own) => ({ ...own, name })) };
}

/** A region less holes, each of which must lie clear of its boundary and of the other holes. */
export function withHoles(outer: Region, holes: readonly Region[]): Region {
  if (holes.length === 0) return outer;
  const signed = [outer.depth, ...holes.map((hole) => (point: Vec3) => -hole.depth(point))];
  const isInBox = ({ point }: WallPoint) =>
    point.every((value, axis) => outer.low[axis] <= value && value <= outer.high[axis]);
  const measure = holes.reduce((left, hole) => left - (hole.measure ?? Number.NaN), outer.measure ?? Number.NaN);
  return {
    ...outer,
    measure: measure > 0 ? measure : undefined,
    depth: (point) => signed.reduce((least, depth) => Math.min(least, depth(point)), Infinity),
    wall: (...args) =>
      [outer, ...holes].flatMap((part, k) => {
        const own = part.wall(...args);
        const stray = own.find(
          (entry) => k > 0 && (!isInBox(entry) || signed.some((depth, j) => j !== k && !(depth(entry.point) > 0))),
        );
        if (!stray) return k === 0 ? own : own.map((entry) => ({ ...entry, normal: times(entry.normal, -1) }));
        const reason = `the hole "${stray.name}" leaves the domain or meets another hole, at ${shortPoint(stray.point)}`;
        throw invalidDomain(reason, "Move it clear. To cut into a boundary, use a polygon or an implicit-domain.");
      }),
  };
}

/** Parameters from 0 to 1 that cut a curve into equal numbers of spacings; at least `fewest` parts. */
export function divideCurve(pointAt: (share: number) => Vec3, samples: number, spacing: Spacing, fewest = 1): number[] {
  const reached = [0];
  for (let k = 1, from = pointAt(0); k <= samples; k++) {
    const to = pointAt(k / samples);
    const length = Math.hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
    reached.push(reached[k - 1] + length / spacing(pointAt((k - 0.5) / samples)));
    from = to;
  }
  const parts = Math.max(fewest, Math.round(reached[samples] / WALL_STRETCH));
  let k = 1;
  return Array.from({ length: parts + 1 }, (_, part) => {
    const wanted = (reached[samples] * part) / parts;
    while (k < samples && reached[k] < wanted) k++;
    return part === parts ? 1 : (k - 1 + (wanted - reached[k - 1]) / (reached[k] - reached[k - 1])) / samples;
  });
}

/** Well-packed nodes are a little farther apart than the side of the square or cube that each one fills. */
export const WALL_STRETCH = 1.05;
