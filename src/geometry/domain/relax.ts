// Evens nodes out by repulsion, in the manner of Bayona, Flyer, Fornberg and Barnett (2017), but with a force of
// limited range, and without an outer frame.
import { rangeOf } from "../../core/arrays.js";
import { NO_PERIOD, nearestIn, wrapped } from "../periodic.js";
import { pointAt, setPoint, type Vec3 } from "../vec3.js";
import type { Region, Spacing } from "./region.js";

/** By dimension: how many neighbours push a node, and from how many spacings away. */
const [NEIGHBOURS, RANGE] = [
  [0, 4, 10, 20],
  [0, 1.8, 1.6, 1.5],
];
/** How far a node moves for a given force, in each round. Neighbours are sought anew for each. */
const STEPS = [0.9, 0.9, 0.7, 0.5];
const SWEEPS = 10;
/** In spacings: no node comes nearer to the boundary. */
export const CLEARANCE = 0.45;

/** Moves the nodes from `fixed` on. Those before them are the boundary's. */
export function relax(nodes: Float64Array, fixed: number, region: Region, spacing: Spacing): void {
  const { dimension, low, period = NO_PERIOD } = region;
  const count = nodes.length / 3;
  const size = Math.min(count, NEIGHBOURS[dimension] + 1);
  const range = RANGE[dimension];
  const [near, isByWall] = [new Int32Array(size * count), new Uint8Array(count)];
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
      const reach = step * spacings[node] * Math.min(1, 0.3 / Math.sqrt(x * x + y * y + z * z));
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
