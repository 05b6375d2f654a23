// A periodic domain is triangulated together with images of its nodes beyond the seams, and then one copy of each cell is kept.
import { rangeOf } from "../../core/arrays.js";
import { randomAt } from "../../core/random.js";
import type { Geometry } from "../contract.js";
import { NO_PERIOD, withImages } from "../periodic.js";

/** In spacings: how far the images reach. The sphere about any cell that is kept must lie among them. */
const MARGIN = 4;
/** In spacings. Nodes on flat sides and in lattices tie; shaking them by this much settles that, far above rounding. */
const SHAKE = 1e-4;

export interface Images {
  /** x, y, z of the nodes, and then of their images. */
  points: Float64Array;
  /** For each point, its node. */
  nodeOf: Int32Array;
}

/** A node's images are shaken as it is, so that all copies of a cell are decided alike. */
export function shakenImages({ nodes, spacings, ids, domain }: Geometry, isShaken: (node: number) => boolean): Images {
  const shaken = nodes.map((value, k) => {
    const node = Math.floor(k / 3);
    return isShaken(node) ? value + SHAKE * spacings[node] * randomAt(1 + (k % 3), ids[node]) : value;
  });
  const { all, originals } = withImages(shaken, domain?.period ?? NO_PERIOD, MARGIN * rangeOf(spacings).max);
  return { points: Float64Array.from(all), nodeOf: Int32Array.from(originals) };
}

/** Of cells among the images, those whose lowest node is no image. They are returned as cells of the nodes. */
export function oneCopyOf(cells: ArrayLike<number>, size: number, { nodeOf }: Images): Int32Array {
  const kept: number[] = [];
  for (let first = 0; first < cells.length; first += size) {
    let lowest = cells[first];
    for (let k = 1; k < size; k++) if (nodeOf[cells[first + k]] < nodeOf[lowest]) lowest = cells[first + k];
    if (nodeOf[lowest] === lowest) for (let k = 0; k < size; k++) kept.push(nodeOf[cells[first + k]]);
  }
  return Int32Array.from(kept);
}
