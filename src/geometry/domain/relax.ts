// Evens nodes out by repulsion, in the manner of Bayona, Flyer, Fornberg and Barnett (2017), but with a force of
// limited range, and without an outer frame.
import { rangeOf } from "../../core/arrays.js";
import { NO_PERIOD, nearestIn, wrapped } from "../periodic.js";
import { pointAt, setPoint, type Vec3 } from "../vec3.js";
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

/** Moves the nodes from index `fixed` on. Those before it are the wall's, which push but do not move. */
export function relax(nodes: Float64Array, fixed: number, region: Region, spacing: Spacing): void {
  const { dimension, low, period = NO_PERIOD } = region;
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
        const moved = pushed(node);
        for (let axis = 0; axis < 3; axis++)
          if (period[axis]) moved[axis] -= period[axis] * Math.floor((moved[axis] - low[axis]) / period[axis]);
        const depth = isByWall[node] ? region.depth(moved) : Infinity;
        if (depth > CLEARANCE * spacings[node] || depth > region.depth(pointAt(nodes, node)))
          setPoint(nodes, node, moved);
      }
    }
  }
}
