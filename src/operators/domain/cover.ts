// Overlapping balls that cover a domain, for the partition of unity methods.
import { groupBy, quantile } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { searchIn } from "../../geometry/domain/links.js";
import { wrapped } from "../../geometry/periodic.js";
import { boundsOf, norm, pointAt, pointsFrom, type Vec3 } from "../../geometry/vec3.js";
import type { Workspace } from "../../linalg/workspace.js";
import { Stencils } from "../weights/stencils.js";
import type { Cloud } from "./ghosts.js";

export interface Ball {
  centre: Vec3;
  radius: number;
  isOnWall?: boolean;
  /** The unknowns that it fits, and the evaluationPoints within it. */
  members: number[];
  evaluationPoints: number[];
}

/** One of the balls that a site lies in. */
export interface Pair {
  site: number;
  ball: number;
}

export const UNIT_BALL = [1, 2, Math.PI, (4 * Math.PI) / 3];

export function offsetFrom(
  { centre }: Pick<Ball, "centre">,
  points: Float64Array,
  index: number,
  { period }: Pick<Domain, "period">,
): Vec3 {
  return centre.map((value, axis) => wrapped(points[3 * index + axis] - value, period[axis])) as Vec3;
}

/** The middles of boxes of about this side that tile the nodes' bounds. */
export function gridOver({ nodes, dimension }: Geometry, { period }: Domain, side: number): Vec3[] {
  const { low, high } = boundsOf(nodes);
  const steps = low.map((start, axis) => {
    const width = period[axis] || high[axis] - start;
    const count =
      axis < dimension ? Math.max(1, period[axis] ? Math.round(width / side) : Math.ceil(width / side - 1e-6)) : 1;
    const step = period[axis] ? width / count : side;
    return Array.from({ length: count }, (_, k) => start + width / 2 + (k - (count - 1) / 2) * step);
  });
  return steps[2].flatMap((z) => steps[1].flatMap((y) => steps[0].map((x): Vec3 => [x, y, z])));
}

/** Lays balls over a cloud, and keeps count of how well each site is covered. */
export class Cover {
  readonly balls: Ball[] = [];
  /** (measure / nodes)^(1 / dimension), and whether the nodes are even enough for one grid of balls. */
  readonly spacing: number;
  readonly isEven: boolean;
  private readonly domain: Domain;
  private readonly nearest;
  private readonly residents;
  /** For each site, its least distance from a centre, in radii. */
  private readonly depths: Float64Array;

  /** `locations` is the node nearest to each site. A ball has at least `fewest` members. */
  constructor(
    private readonly geometry: Geometry,
    private readonly cloud: Cloud,
    private readonly evaluationPoints: Float64Array,
    locations: Int32Array,
    private readonly fewest: number,
  ) {
    const { nodes, count, spacings, dimension } = geometry;
    this.domain = geometry.domain as Domain;
    this.spacing = (this.domain.measure / count) ** (1 / dimension);
    this.isEven = this.domain.isRandom || quantile(spacings, 0.98) < 1.6 * quantile(spacings, 0.02);
    this.nearest = searchIn(nodes, this.domain);
    this.residents = groupBy(locations.length, cloud.points.length / 3, (site) => locations[site]);
    this.depths = new Float64Array(locations.length).fill(Infinity);
  }

  spacingAt(point: Vec3): number {
    return this.isEven ? this.spacing : this.geometry.spacings[this.nearest(point, 1)[0]] / 1.1;
  }

  /** Adds a ball, unless it holds no site. Its members are grown along the links, so it does not reach across a gap. */
  add(centre: Vec3, radius: number, isOnWall?: boolean): void {
    const { cloud, domain, residents, depths } = this;
    const [first] = this.nearest(centre, 1);
    const distanceOf = (points: Float64Array, index: number) => norm(offsetFrom({ centre }, points, index, domain));
    if (distanceOf(cloud.points, first) >= radius) return;
    const spacing = this.spacingAt(centre);
    const expected = UNIT_BALL[domain.dimension] * (1 + radius / spacing) ** domain.dimension;
    const room = new Int32Array(Math.ceil(Math.max(1.5 * expected, this.fewest)));
    const grown = Array.from(room.subarray(0, cloud.grower.grow(first, room.length, room)), (point) => ({
      point,
      distance: distanceOf(cloud.points, point),
    }));
    grown.sort((a, b) => a.distance - b.distance);
    const near = grown.flatMap(({ point }) =>
      Array.from(residents.members.subarray(residents.start[point], residents.start[point + 1])),
    );
    const evaluationPoints = near.filter((site) => distanceOf(this.evaluationPoints, site) < radius);
    for (const site of evaluationPoints)
      depths[site] = Math.min(depths[site], distanceOf(this.evaluationPoints, site) / radius);
    // A ghost must be a member wherever its node is a site.
    const members = grown
      .filter(
        ({ point, distance }, k) => k < this.fewest || distance <= radius + (point < this.geometry.count ? 0 : spacing),
      )
      .map(({ point }) => point);
    if (evaluationPoints.length > 0) this.balls.push({ centre, radius, isOnWall, members, evaluationPoints });
  }

  /** How far out in a ball a site lies, from 0 to 1. */
  shareOfRadius(ball: Ball, site: number): number {
    return norm(offsetFrom(ball, this.evaluationPoints, site, this.domain)) / ball.radius;
  }

  /** Centres a ball on each site that lies more than `share` of the way out in all balls so far. */
  complete(share: number, radiusAt: (point: Vec3) => number): void {
    for (let site = 0; site < this.depths.length; site++) {
      if (this.depths[site] > share)
        this.add(pointAt(this.evaluationPoints, site), radiusAt(pointAt(this.evaluationPoints, site)));
    }
  }
}

export const pairsOf = (balls: readonly Ball[]): Pair[] =>
  balls.flatMap(({ evaluationPoints }, ball) => evaluationPoints.map((site) => ({ site, ball })));

/** One row for each pair. */
export function stencilsOn(
  workspace: Workspace,
  unknowns: Float64Array,
  evaluationPoints: Float64Array,
  balls: readonly Ball[],
  pairs: readonly Pair[],
  domain: Domain,
) {
  const sizes = new Int32Array(balls.length + 1);
  for (const [k, { members }] of balls.entries()) sizes[k + 1] = sizes[k] + members.length;
  const centres = pointsFrom(balls.length, (k) => balls[k].centre);
  const members = Int32Array.from(balls.flatMap((ball) => ball.members));
  const targets = {
    points: pointsFrom(pairs.length, (k) => pointAt(evaluationPoints, pairs[k].site)),
    patchOf: Int32Array.from(pairs, ({ ball }) => ball),
  };
  return new Stencils(
    workspace,
    { nodes: unknowns, centres, members, sizes, dimension: domain.dimension, period: domain.period },
    targets,
  );
}
