// Finds where a point lies relative to a domain, for probes and pictures of a result.
import type { Graph } from "../graph.js";
import { wrapped } from "../periodic.js";
import { boundsOf, minus, norm, plus, pointAt, times, type Vec3 } from "../vec3.js";
import type { Extent } from "./contract.js";
import { heightAbove, linksOf, searchIn, spacingsOf } from "./links.js";

/** Where a point lies. Its lengths are in spacings of the nearest node. */
export interface Place {
  /** The nearest node, and the distance to it. */
  node: number;
  distance: number;
  /** How far outside the domain the point is; negative inside, and no less than -1. */
  beyond: number;
}

/** Finds points in a domain from its nodes alone, as a result file has them. */
export class DomainLocator {
  readonly graph: Graph;
  readonly spacings: Float64Array;
  /** The corners of a box around the domain; along a periodic axis it is one period long. */
  readonly bounds: { low: Vec3; high: Vec3 };
  private readonly nearest: ReturnType<typeof searchIn>;
  private readonly height: (point: Vec3) => number;
  private readonly onWall: Set<number>;

  constructor(
    private readonly nodes: Float64Array,
    private readonly extent: Extent,
  ) {
    this.graph = linksOf(nodes, extent);
    this.spacings = spacingsOf(nodes, this.graph, extent);
    this.nearest = searchIn(nodes, extent);
    this.height = heightAbove(nodes, extent);
    this.onWall = new Set(extent.wall.members);
    const { low, high } = boundsOf(nodes);
    const gaps = extent.period.map((length, axis) => (length > 0 ? length - (high[axis] - low[axis]) : 0)) as Vec3;
    this.bounds = { low: plus(low, gaps, -0.5), high: plus(high, gaps, 0.5) };
  }

  locate(given: Vec3): Place {
    const { period, dimension } = this.extent;
    const middle = times(plus(this.bounds.low, this.bounds.high), 0.5);
    const point = given.map((value, axis) => middle[axis] + wrapped(value - middle[axis], period[axis])) as Vec3;
    const [node] = this.nearest(point, 1);
    const spacing = this.spacings[node];
    const away = minus(point, pointAt(this.nodes, node)).map((value, axis) => wrapped(value, period[axis])) as Vec3;
    const distance = norm(away) / spacing;
    const aside = Math.hypot(...away.slice(dimension)) / spacing;
    const height = Math.max(-1, this.height(point) / spacing);
    // The height is taken from one node of the wall, which may face another way past a sharp corner or across a slit.
    // So a point that is nearest to an inner node counts as inside, and one outside is judged by its distance too.
    let beyond = height;
    if (!this.onWall.has(node)) beyond = Math.min(height, -0.1);
    else if (height > 0) beyond = Math.max(height, distance - 1);
    return { node, distance, beyond: aside > 1e-9 ? Math.max(beyond, aside) : beyond };
  }
}
