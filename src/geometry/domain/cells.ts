// Covers a region with small boxes, the leaves of a quadtree or octree that follows the spacing. These cells count and
// seed the nodes, and give them their quadrature weights.
import { minus, type Vec3 } from "../vec3.js";
import { invalidDomain, type Region, type Spacing } from "./region.js";

export interface Cell {
  centre: Vec3;
  /** Along each axis; 0 beyond the dimension. */
  sides: Vec3;
  /** The measure of its part within the region. */
  measure: number;
  /** The depth of its centre; for a cell deep inside, only a lower bound. */
  depth: number;
  spacing: number;
}

export interface Fineness {
  /** The longest side of a cell, in spacings: inside, and on the boundary. */
  inside: number;
  boundary: number;
}

/** A search that would visit more cells than this is refused, so that a spacing near zero ends in an error. */
const MOST_CELLS = 4e8;

/** Visits the cells along a space-filling order. `typical` is the mean spacing. */
export function visitCells(
  region: Region,
  spacing: Spacing,
  typical: number,
  fineness: Fineness,
  visit: (cell: Cell) => void,
): void {
  const { dimension, low, high } = region;
  const widths = minus(high, low);
  const counts = widths.map((width, axis) => (axis < dimension ? Math.ceil(width / (4 * typical)) : 1));
  let budget = MOST_CELLS - counts[0] * counts[1] * counts[2];

  /** `known` is a lower bound of the depth at the centre, from the parent cell. Deep inside, it saves a call of `depth`. */
  const descend = (centre: Vec3, sides: Vec3, known: number): void => {
    const reach = Math.hypot(...sides) / 2;
    const longest = Math.max(...sides);
    const depth = known > reach + 2 * typical ? known : region.depth(centre);
    // Only small cells are ruled out by distance, as a level set's depth is no true distance far from its zero.
    if (!(depth > -2 * reach)) return;
    const isCut = depth < reach;
    const local = spacing(centre);
    if (--budget < 0) throw tooFine();
    if (longest <= (isCut ? fineness.boundary : fineness.inside) * local) {
      const whole = sides.reduce((product, side, axis) => (axis < dimension ? product * side : product), 1);
      // The part inside is estimated as if the wall were flat, and parallel to a face of the cell.
      const share = Math.min(1, 0.5 + depth / Math.min(...sides.slice(0, dimension)));
      if (share > 0) visit({ centre, sides, measure: share * whole, depth, spacing: local });
      return;
    }
    const halves: Vec3 = [sides[0] / 2, sides[1] / 2, sides[2] / 2];
    for (let corner = 0; corner < 2 ** dimension; corner++) {
      const at = (axis: number) => centre[axis] + (((corner >> axis) & 1) - 0.5) * halves[axis];
      descend([at(0), at(1), at(2)], halves, Math.min(depth, 4 * typical + 4 * reach) - reach);
    }
  };

  if (budget < 0) throw tooFine();
  const sides = widths.map((width, axis) => width / counts[axis]) as Vec3;
  for (let index = 0; index < counts[0] * counts[1] * counts[2]; index++) {
    const steps = [
      index % counts[0],
      Math.floor(index / counts[0]) % counts[1],
      Math.floor(index / (counts[0] * counts[1])),
    ];
    descend(steps.map((step, axis) => low[axis] + (step + 0.5) * sides[axis]) as Vec3, sides, 0);
  }
}

function tooFine() {
  return invalidDomain(
    "the spacing is too fine for the size of the shape",
    "Fit the bounds to the shape, and keep the spacing above zero.",
  );
}
