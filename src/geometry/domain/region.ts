// A Region describes a domain before it has nodes: by a box around it, the signed distance to its wall, and a way to
// put points on that wall. `sampleRegion` fills it. configs/own-domain.ts is a whole example.
import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import { times, type Vec3 } from "../vec3.js";

/**
 * In spacings: the distance between wall points. Well-packed nodes are a little farther apart than the side of the
 * square or cube that each one fills.
 */
export const WALL_STRETCH = 1.05;

/** The distance between nodes that is wanted near a point: each node then has spacing^dimension to itself. */
export type Spacing = (point: Vec3) => number;

/** A node on the wall, as a member of one side. */
export interface WallPoint {
  point: Vec3;
  /** Outward, of length 1. */
  normal: Vec3;
  /** The name of the side, by which a config gives it a condition. It may not have a slash. */
  name: string;
}

/** @internal A point where the wall of a plane region changes its direction. */
export interface Corner {
  point: Vec3;
  /** In radians: pi less the angle within the region. It is negative at an inward corner. */
  turn: number;
}

/** A part of a line, a plane or space, before it has nodes. Coordinates beyond its dimension are zero. */
export interface Region {
  /** 1, 2 or 3. On a line, the region must be the whole interval from `low` to `high`. */
  dimension: number;
  /** The lowest and the highest corner of a box around it. All of the box is searched, so a tight one is quicker. */
  low: Vec3;
  high: Vec3;
  /** For each periodic axis the width of the box, and 0 for the others. A periodic face has no wall points. */
  period?: Vec3;
  /** Length, area or volume, if it is known exactly. Without it, it is estimated from small cells. */
  measure?: number;
  /**
   * The distance to the wall: positive inside, and negative outside. Beyond a few spacings from the wall it may be
   * rough, but it must have the right sign, stay clear of zero, and not be much above the true distance.
   * For the region where f < 0, the quotient -f / |grad f| often serves.
   */
  depth(point: Vec3): number;
  /**
   * The nodes of the whole wall, about `spacing` apart; `divideCurve` places them along a curve. A point where sides
   * meet is listed once for each, with the same `point` object. This may be called again with a finer spacing. `random`
   * is uniform in (0, 1), and follows from the seed.
   */
  wall(spacing: Spacing, random: () => number): WallPoint[];
  /**
   * Skips the checks that the box, the depth, the wall and the measure agree. They assume that the nodes resolve the
   * wall, so set this for a shape with details finer than the spacing, or whose depth is only rough, as a mesh's is.
   */
  isTrusted?: boolean;
  /** @internal The corners of a plane region, where they are known. Nodes are graded towards the inward ones. */
  corners?: readonly Corner[];
}

/** The error for a domain that cannot be filled. */
export function invalidDomain(reason: string, remedy: string): StippleError {
  return new StippleError("GEOMETRY_INVALID", reason, { remedy });
}

/** The same region, with all of its boundary under one name. */
export function named(region: Region, name: string): Region {
  return { ...region, wall: (...args) => region.wall(...args).map((entry) => ({ ...entry, name })) };
}

/** A region less holes, each of which must lie clear of its boundary and of the other holes. */
export function withHoles(outer: Region, holes: readonly Region[]): Region {
  if (holes.length === 0) return outer;
  const signed = [outer.depth, ...holes.map((hole) => (point: Vec3) => -hole.depth(point))];
  const isInBox = ({ point }: WallPoint) =>
    point.every((value, axis) => outer.low[axis] <= value && value <= outer.high[axis]);
  const measure = holes.reduce((left, hole) => left - (hole.measure ?? Number.NaN), outer.measure ?? Number.NaN);
  // Seen from the domain, a hole's wall turns the other way.
  const ofHoles = holes.flatMap(({ corners = [] }) => corners.map(({ point, turn }) => ({ point, turn: -turn })));
  return {
    ...outer,
    corners: [...(outer.corners ?? []), ...ofHoles],
    measure: measure > 0 ? measure : undefined,
    depth: (point) => signed.reduce((least, depth) => Math.min(least, depth(point)), Infinity),
    wall: (...args) =>
      [outer, ...holes].flatMap((part, k) => {
        const entries = part.wall(...args);
        const stray = entries.find(
          (entry) => k > 0 && (!isInBox(entry) || signed.some((depth, j) => j !== k && !(depth(entry.point) > 0))),
        );
        if (!stray) return k === 0 ? entries : entries.map((entry) => ({ ...entry, normal: times(entry.normal, -1) }));
        const reason = `the hole "${stray.name}" leaves the domain or meets another hole, at ${shortPoint(stray.point)}`;
        throw invalidDomain(reason, "Move it clear. To cut into a boundary, use a polygon or an implicit-domain.");
      }),
  };
}

/**
 * Places wall points on the curve `pointAt(s)`, for s from 0 to 1. Returns their rising parameters, of which the first
 * is 0 and the last is 1; so on a closed curve, leave the last out.
 * Each part has an equal share of the integral of (arc length / spacing), and there are at least `fewest` parts. The
 * integral is taken over `samples` chords, which should resolve both the curve and the spacing.
 */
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
