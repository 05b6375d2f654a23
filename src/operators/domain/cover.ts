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

/** One grid of equal balls suits nodes whose spacings, less the extreme 2% at either end, vary by less than this. */
const EVEN_RATIO = 1.6;
/** Converts the distance to a node's neighbours into (measure / nodes)^(1 / dimension), which is a little smaller. */
const SPACING_RATIO = 1.1;
/** The search for a ball's members takes this many times the expected number, in case the nodes are denser there. */
const SEARCH_MARGIN = 1.5;

/** One patch of a partition of unity. */
export interface Ball {
  centre: Vec3;
  radius: number;
  isOnWall?: boolean;
  /** The unknowns that its fit goes through. */
  members: number[];
  /** The indices of the evaluation points within it. */
  evaluationPoints: number[];
}

/** An evaluation point and one of the balls that it lies in, both by index. */
export interface Pair {
  point: number;
  ball: number;
}

/** The measure of the ball of radius 1, by dimension. */
export const UNIT_BALL = [1, 2, Math.PI, (4 * Math.PI) / 3];

/** The vector from a ball's centre to one of the points, across periodic sides if that is shorter. */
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

/** Lays balls over the nodes and ghosts, and records how well each evaluation point is covered. */
export class Cover {
  readonly balls: Ball[] = [];
  /** The mean spacing, (measure / nodes)^(1 / dimension). */
  readonly spacing: number;
  /** Whether the nodes are even enough for one grid of equal balls. */
  readonly isEven: boolean;
  private readonly domain: Domain;
  private readonly nearest;
  /** The evaluation points, grouped by their nearest node. */
  private readonly pointsByNode;
  /** For each evaluation point, its least distance from a centre so far, as a share of that ball's radius. */
  private readonly leastShares: Float64Array;

  /** `nearestNodes` has the node nearest to each evaluation point. A ball has at least `fewest` members. */
  constructor(
    private readonly geometry: Geometry,
    private readonly cloud: Cloud,
    private readonly evaluationPoints: Float64Array,
    nearestNodes: Int32Array,
    private readonly fewest: number,
  ) {
    const { nodes, count, spacings, dimension } = geometry;
    this.domain = geometry.domain as Domain;
    this.spacing = (this.domain.measure / count) ** (1 / dimension);
    this.isEven = this.domain.isRandom || quantile(spacings, 0.98) < EVEN_RATIO * quantile(spacings, 0.02);
    this.nearest = searchIn(nodes, this.domain);
    this.pointsByNode = groupBy(nearestNodes.length, cloud.points.length / 3, (point) => nearestNodes[point]);
    this.leastShares = new Float64Array(nearestNodes.length).fill(Infinity);
  }

  spacingAt(position: Vec3): number {
    return this.isEven ? this.spacing : this.geometry.spacings[this.nearest(position, 1)[0]] / SPACING_RATIO;
  }

  /** Adds a ball, unless it is empty. Its members are found along the graph of neighbours, so it bridges no gap. */
  add(centre: Vec3, radius: number, { isOnWall = false } = {}): void {
    const { cloud, domain, pointsByNode, leastShares } = this;
    const [first] = this.nearest(centre, 1);
    const distanceOf = (points: Float64Array, index: number) => norm(offsetFrom({ centre }, points, index, domain));
    if (distanceOf(cloud.points, first) >= radius) return;
    const spacing = this.spacingAt(centre);
    const expected = UNIT_BALL[domain.dimension] * (1 + radius / spacing) ** domain.dimension;
    const candidates = new Int32Array(Math.ceil(Math.max(SEARCH_MARGIN * expected, this.fewest)));
    const grown = Array.from(
      candidates.subarray(0, cloud.grower.grow(first, candidates.length, candidates)),
      (unknown) => ({
        unknown,
        distance: distanceOf(cloud.points, unknown),
      }),
    );
    grown.sort((a, b) => a.distance - b.distance);
    const near = grown.flatMap(({ unknown }) =>
      Array.from(pointsByNode.members.subarray(pointsByNode.start[unknown], pointsByNode.start[unknown + 1])),
    );
    const evaluationPoints = near.filter((point) => distanceOf(this.evaluationPoints, point) < radius);
    for (const point of evaluationPoints)
      leastShares[point] = Math.min(leastShares[point], distanceOf(this.evaluationPoints, point) / radius);
    // Ghosts count up to a spacing beyond the radius, so that a node of the wall within the ball has its ghost there
    // too.
    const members = grown
      .filter(
        ({ unknown, distance }, k) =>
          k < this.fewest || distance <= radius + (unknown < this.geometry.count ? 0 : spacing),
      )
      .map(({ unknown }) => unknown);
    if (evaluationPoints.length > 0) this.balls.push({ centre, radius, isOnWall, members, evaluationPoints });
  }

  /** The distance of an evaluation point from a ball's centre, over the radius. */
  shareOfRadius(ball: Ball, point: number): number {
    return norm(offsetFrom(ball, this.evaluationPoints, point, this.domain)) / ball.radius;
  }

  /** Centres a new ball on each evaluation point that is beyond `share` of the radius in every ball so far. */
  complete(share: number, radiusAt: (position: Vec3) => number): void {
    for (let point = 0; point < this.leastShares.length; point++) {
      if (this.leastShares[point] > share)
        this.add(pointAt(this.evaluationPoints, point), radiusAt(pointAt(this.evaluationPoints, point)));
    }
  }
}

export const pairsOf = (balls: readonly Ball[]): Pair[] =>
  balls.flatMap(({ evaluationPoints }, ball) => evaluationPoints.map((point) => ({ point, ball })));

/** Stencils whose patches are the balls, with one row for each pair. */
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
    points: pointsFrom(pairs.length, (k) => pointAt(evaluationPoints, pairs[k].point)),
    patchOf: Int32Array.from(pairs, ({ ball }) => ball),
  };
  return new Stencils(
    workspace,
    { nodes: unknowns, centres, members, sizes, dimension: domain.dimension, period: domain.period },
    targets,
  );
}
