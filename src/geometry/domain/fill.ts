// Nodes for a region: its wall first, then seeds at the wanted density, then repulsion. The cost is near linear.
import { minus, plus, pointsFrom, type Vec3 } from "../vec3.js";
import { visitCells } from "./cells.js";
import { divideCurve, invalidDomain, type Region, type Spacing, WALL_STRETCH, type WallPoint } from "./region.js";
import { CLEARANCE, relax } from "./relax.js";

export interface Density {
  spacing: Spacing;
  /** The spacing that the same number of even nodes would have. */
  typical: number;
  /** How many nodes that makes, with those of the boundary. */
  count: number;
}

const COARSE = { inside: 1.5, boundary: 0.8 };
const FINE = { inside: 0.72, boundary: 0.72 };

/** How many nodes a spacing makes inside, and on the wall, where half of each one's room lies outside. */
function tally(region: Region, spacing: Spacing, typical: number) {
  const { dimension } = region;
  let [inside, wall, measure] = [0, 0, 0];
  visitCells(region, spacing, typical, COARSE, (cell) => {
    const own = cell.measure / cell.spacing ** dimension;
    const layer = Math.max(0, Math.min(1, 0.5 + (cell.spacing - cell.depth) / cell.sides[0]));
    inside += own;
    wall += (own * layer) / WALL_STRETCH ** (dimension - 1);
    measure += cell.measure;
  });
  return { inside, wall, measure };
}

/** The density that `relative` asks for: as it stands, or scaled to make `count` nodes. */
export function densityOf(region: Region, relative: Spacing, count?: number): Density {
  const { dimension, low, high } = region;
  const widths = minus(high, low).slice(0, dimension);
  let typical = (widths.reduce((a, b) => a * b) / Math.min(count ?? 2000, 2000)) ** (1 / dimension);
  // A first, even survey finds the shape, and the size of the spacing on it.
  let [measure, weight] = [0, 0];
  for (let attempt = 0; attempt < 3 && measure < 100 * typical ** dimension; attempt++) {
    if (attempt > 0) typical /= 2.5;
    [measure, weight] = [0, 0];
    visitCells(
      region,
      () => typical,
      typical,
      COARSE,
      (cell) => {
        measure += cell.measure;
        weight += cell.depth > 0 ? cell.measure / relative(cell.centre) ** dimension : 0;
      },
    );
  }
  if (!(weight > 0))
    throw invalidDomain(
      "the domain is empty, or far smaller than its bounds",
      "Check its formula, its holes and its bounds.",
    );

  // Both counts follow powers of the scale, so a coarse tally tells those at any other.
  const trial = (weight / Math.min(count ?? weight, 20_000)) ** (1 / dimension);
  const { inside, wall } = tally(
    region,
    (point) => trial * relative(point),
    trial * (measure / weight) ** (1 / dimension),
  );
  const countAt = (scale: number) =>
    inside * (trial / scale) ** dimension + (wall / 2) * (trial / scale) ** (dimension - 1);
  let scale = 1;
  for (let round = 0; count && round < 40; round++) scale *= (countAt(scale) / count) ** (1 / dimension);
  const spacing: Spacing = (point) => scale * relative(point);
  return {
    spacing,
    typical: (scale / trial) * (measure / inside) ** (1 / dimension),
    count: count ?? Math.round(countAt(scale)),
  };
}

/** `count` points, each where the sum of the cells' shares of a node passes a whole number; or at random. */
function seeds(
  region: Region,
  { spacing, typical }: Density,
  count: number,
  random: () => number,
  isRandom: boolean,
): Vec3[] {
  const each = (visit: (share: number, centre: Vec3, sides: Vec3, least: number) => void) =>
    visitCells(region, spacing, typical, FINE, ({ measure, depth, centre, sides, spacing: local }) => {
      const clear = Math.min(1, 0.5 + (depth - 0.5 * local) / sides[0]);
      if (clear > 0 && depth > 0)
        visit((clear * measure) / local ** region.dimension, centre, sides, Math.min(depth, CLEARANCE * local));
    });
  let total = 0;
  each((share) => {
    total += share;
  });
  const marks = Float64Array.from(
    { length: total > 0 ? count : 0 },
    (_, k) => total * (isRandom ? random() : (k + 0.5) / count),
  ).sort();
  const points: Vec3[] = [];
  let reached = 0;
  each((share, centre, sides, least) => {
    for (reached += share; marks[points.length] <= reached; ) {
      const jittered = () => centre.map((value, axis) => value + (random() - 0.5) * sides[axis]) as Vec3;
      let point = jittered();
      for (let tries = 0; tries < 30 && !(region.depth(point) >= least); tries++) point = jittered();
      points.push(region.depth(point) > 0 ? point : centre);
    }
  });
  return points;
}

/** On a line, even nodes need no search. */
function alongLine({ low, high, period }: Region, { spacing }: Density, count: number): Vec3[] {
  const at = (share: number) => plus(low, minus(high, low), share);
  const parts = period?.[0] ? count : count + 1;
  // A spacing that is far too coarse leaves the number of parts to us.
  return divideCurve(at, 20 * parts, (point) => 1e9 * spacing(point), parts)
    .slice(period?.[0] ? 0 : 1, -1)
    .map(at);
}

/** The distinct points of a wall, in the order in which they first appear. */
export const pointsOfWall = (wall: readonly WallPoint[]) => [...new Set(wall.map(({ point }) => point))];

export type Sampling = "uniform" | "random" | "background";

/** In spacings: how far a lattice's points are shaken, and how near to the wall's they may come. */
const [SHAKE, MARGIN] = [0.1, 0.1];

/** A lattice over the region's box, with every other row moved by half a step. */
function lattice(region: Region, spacing: number, random: () => number): Vec3[] {
  const { dimension, low, high } = region;
  const steps = dimension === 2 ? [1.0746, 0.9306, 0] : [1, 1, 1];
  const counts = minus(high, low).map((width, axis) =>
    axis < dimension ? Math.ceil(width / (steps[axis] * spacing)) + 1 : 1,
  );
  const points: Vec3[] = [];
  for (let index = 0; index < counts[0] * counts[1] * counts[2]; index++) {
    const place = [
      index % counts[0],
      Math.floor(index / counts[0]) % counts[1],
      Math.floor(index / (counts[0] * counts[1])),
    ];
    const along = (axis: number) => place[axis] + ((place[axis + 1] ?? 0) % 2) / 2 - 0.3 + SHAKE * (2 * random() - 1);
    const point = low.map((start, axis) =>
      axis < dimension ? start + along(axis) * steps[axis] * spacing : 0,
    ) as Vec3;
    if (region.depth(point) > MARGIN * spacing) points.push(point);
  }
  return points;
}

/** The nodes of the wall, then those inside. */
export function fill(
  region: Region,
  wall: readonly WallPoint[],
  density: Density,
  random: () => number,
  sampling: Sampling = "uniform",
): Float64Array {
  const fixed = pointsOfWall(wall);
  const count = Math.max(0, density.count - fixed.length);
  const isLine = region.dimension === 1 && sampling === "uniform";
  const inside =
    sampling === "background"
      ? lattice(region, density.typical, random)
      : isLine
        ? alongLine(region, density, count)
        : seeds(region, density, count, random, sampling === "random");
  const nodes = pointsFrom(fixed.length + inside.length, (k) => fixed[k] ?? inside[k - fixed.length]);
  if (sampling === "uniform" && !isLine) relax(nodes, fixed.length, region, density.spacing);
  return nodes;
}
