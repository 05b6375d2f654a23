// Evens nodes out by repulsion, in the manner of Bayona, Flyer, Fornberg and Barnett (2017), but with a force of
// limited range, and without an outer frame.
import { indicesWhere, rangeOf } from "../../core/arrays.js";
import { NO_PERIOD, nearestIn, wrapped } from "../periodic.js";
import { norm, plus, pointAt, setPoint, unit, type Vec3 } from "../vec3.js";
import type { Region, Spacing } from "./region.js";

/** By dimension: how many neighbours push a node. It is about as many as lie within RANGE. */
const NEIGHBOURS = [0, 4, 10, 20];
/** By dimension, in spacings: the range of the force, which is (1 - distance / range)^2. It spans the nearest ring. */
const RANGE = [0, 1.8, 1.6, 1.5];
/** In spacings: how far a unit force moves a node, in each round. The steps shrink so that the nodes settle. */
const STEPS = [0.9, 0.9, 0.7, 0.5];
/** The sweeps over all nodes in one round. They share one search for neighbours, which is the costly part. */
const SWEEPS = 10;
/** The force is capped at this, so that a crowded node does not jump past its neighbours. */
const LARGEST_FORCE = 0.3;
/** In spacings: no inner node moves nearer than this to the wall, where it would crowd the fixed nodes. */
export const CLEARANCE = 0.45;
/** In spacings: a node that ends nearer than this to the wall, or beyond it, is a stray. */
const STRAY_DEPTH = CLEARANCE / 3;
/** A new place for a stray is sought around this many of the nodes nearest to it. */
const HOSTS = 60;
/** In spacings: how far from those nodes the places lie. The gaps between well-packed nodes have about this radius. */
const GAP_RADIUS = 0.7;

/** Moves the nodes from index `fixed` on, which must start inside. The wall's come before, and push but do not move. */
export function relax(nodes: Float64Array, fixed: number, region: Region, spacing: Spacing): void {
  const seeds = nodes.slice();
  repel(nodes, fixed, region, spacing);
  returnStrays(nodes, seeds, fixed, region, spacing);
}

/** Brings a point into the region's box along the periodic axes. */
function wrapInto({ low, period = NO_PERIOD }: Region, point: Vec3): Vec3 {
  for (let axis = 0; axis < 3; axis++)
    if (period[axis]) point[axis] -= period[axis] * Math.floor((point[axis] - low[axis]) / period[axis]);
  return point;
}

/** The depth is costly, so it is tested only for nodes that begin a round beside the wall's. Another may slip out. */
function repel(nodes: Float64Array, fixed: number, region: Region, spacing: Spacing): void {
  const { dimension, period = NO_PERIOD } = region;
  const count = nodes.length / 3;
  const size = Math.min(count, NEIGHBOURS[dimension] + 1);
  const range = RANGE[dimension];
  const near = new Int32Array(size * count);
  const isByWall = new Uint8Array(count);
  for (const step of STEPS) {
    const spacings = Float64Array.from({ length: count }, (_, node) => spacing(pointAt(nodes, node)));
    const nearest = nearestIn(nodes, period, 3 * rangeOf(spacings).max);
    for (let node = fixed; node < count; node++) {
      const found = nearest(pointAt(nodes, node), size);
      near.set(found, size * node);
      isByWall[node] = Number(found.some((other) => other < fixed));
    }
    const pushed = (node: number): Vec3 => {
      let [x, y, z] = [0, 0, 0];
      for (let k = size * node; k < size * (node + 1); k++) {
        const other = near[k];
        const dx = wrapped(nodes[3 * node] - nodes[3 * other], period[0]);
        const dy = wrapped(nodes[3 * node + 1] - nodes[3 * other + 1], period[1]);
        const dz = wrapped(nodes[3 * node + 2] - nodes[3 * other + 2], period[2]);
        const distance = Math.sqrt(dx * dx + dy * dy + dz * dz);
        const overlap = 1 - (2 * distance) / (range * (spacings[node] + spacings[other]));
        if (overlap <= 0 || distance === 0) continue;
        const force = (overlap * overlap) / distance;
        x += force * dx;
        y += force * dy;
        z += force * dz;
      }
      const reach = step * spacings[node] * Math.min(1, LARGEST_FORCE / Math.sqrt(x * x + y * y + z * z));
      return [nodes[3 * node] + reach * x, nodes[3 * node + 1] + reach * y, nodes[3 * node + 2] + reach * z];
    };
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let node = fixed; node < count; node++) {
        const moved = wrapInto(region, pushed(node));
        const depth = isByWall[node] ? region.depth(moved) : Infinity;
        if (depth > CLEARANCE * spacings[node] || depth > region.depth(pointAt(nodes, node)))
          setPoint(nodes, node, moved);
      }
    }
  }
}

/** Unit vectors towards the 3^dimension - 1 neighbours of a point on a square lattice. */
function directionsIn(dimension: number): Vec3[] {
  const stepsOf = (k: number) => [0, 1, 2].map((axis) => (axis < dimension ? (Math.floor(k / 3 ** axis) % 3) - 1 : 0));
  return Array.from({ length: 3 ** dimension }, (_, k) => unit(stepsOf(k) as Vec3)).filter((way) => norm(way) > 0);
}

/**
 * Moves each stray to the widest gap near it that is clear of the wall, and leaves all other nodes where they are.
 * In a part too narrow to have such a gap, a stray stays if it is inside, and otherwise goes back to its seed.
 */
function returnStrays(nodes: Float64Array, seeds: Float64Array, fixed: number, region: Region, spacing: Spacing): void {
  const { dimension, period = NO_PERIOD } = region;
  const isClear = (point: Vec3, depth: number) => region.depth(point) > depth * spacing(point);
  const strays = indicesWhere(nodes.length / 3, (node) => node >= fixed && !isClear(pointAt(nodes, node), STRAY_DEPTH));
  if (strays.length === 0) return;
  const nearest = nearestIn(nodes, period, Math.max(...period) / 2);
  const directions = directionsIn(dimension);
  const placesAround = (host: Vec3) =>
    directions.map((way) => wrapInto(region, plus(host, way, GAP_RADIUS * spacing(host))));
  // The search knows the strays only at their old places, so those that have moved are listed apart.
  const moved: number[] = [];
  const gapAt = (point: Vec3, others: ArrayLike<number>) =>
    distanceToNearest(point, nodes, others, period) / spacing(point);
  for (const stray of strays) {
    const point = pointAt(nodes, stray);
    const hosts = Array.from(nearest(point, HOSTS), (host) => pointAt(nodes, host));
    let best = { place: region.depth(point) > 0 ? point : pointAt(seeds, stray), gap: 0 };
    for (const place of hosts.filter((host) => region.depth(host) > 0).flatMap(placesAround)) {
      if (!isClear(place, CLEARANCE)) continue;
      let gap = gapAt(place, nearest(place, NEIGHBOURS[dimension]));
      if (gap > best.gap) gap = Math.min(gap, gapAt(place, moved));
      if (gap > best.gap) best = { place, gap };
    }
    setPoint(nodes, stray, best.place);
    moved.push(stray);
  }
}

/** The distance from a point to the nearest of the nodes `among`, also across periodic faces. */
export function distanceToNearest(point: Vec3, nodes: Float64Array, among: ArrayLike<number>, period: Vec3): number {
  let least = Infinity;
  for (let k = 0; k < among.length; k++) {
    const along = (axis: number) => wrapped(point[axis] - nodes[3 * among[k] + axis], period[axis]);
    least = Math.min(least, norm([along(0), along(1), along(2)]));
  }
  return least;
}
