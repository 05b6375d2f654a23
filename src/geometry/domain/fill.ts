// Places nodes in a region: first those of the wall, then seeds inside at the wanted density, which repulsion evens
// out. The cost is nearly linear in the number of nodes.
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

/** In spacings: the sides of the cells that count nodes. A count needs little accuracy, so they are large. */
const COARSE = { inside: 1.5, boundary: 0.8 };
/** The same for the cells that seed nodes. Each has room for less than one, so seeds seldom share a cell. */
const FINE = { inside: 0.72, boundary: 0.72 };
/**
 * The first survey has about this many spacings in the box. More would find smaller shapes, at a cost for every domain.
 */
const SURVEY_CELLS = 2000;
/** The survey is repeated on a finer grid while the region holds fewer of its spacings than this. */
const LEAST_SURVEYED = 100;
/** Nodes are counted at a spacing that makes at most this many, and the count is then scaled. */
const MOST_TALLIED = 20_000;
/** A seed is drawn in its cell up to this many times, until it is clear of the wall. */
const SEED_TRIES = 30;

/** How many nodes a spacing makes inside, and on the wall, where half of each one's room lies outside. */
function tally(region: Region, spacing: Spacing, typical: number) {
  const { dimension } = region;
  let inside = 0;
  let wall = 0;
  let measure = 0;
  visitCells(region, spacing, typical, COARSE, (cell) => {
    const share = cell.measure / cell.spacing ** dimension;
    // The part of the cell that lies within one spacing of the wall.
    const layer = Math.max(0, Math.min(1, 0.5 + (cell.spacing - cell.depth) / cell.sides[0]));
    inside += share;
    wall += (share * layer) / WALL_STRETCH ** (dimension - 1);
    measure += cell.measure;
  });
  return { inside, wall, measure };
}

/**
 * Finds the region on an even grid. Returns its measure, and as `weight` the integral of relative^-dimension, which is
 * the number of nodes that the spacing `relative` makes as it stands.
 */
function survey(region: Region, relative: Spacing, count = SURVEY_CELLS) {
  const { dimension, low, high } = region;
  const widths = minus(high, low).slice(0, dimension);
  let typical = (widths.reduce((a, b) => a * b) / Math.min(count, SURVEY_CELLS)) ** (1 / dimension);
  let measure = 0;
  let weight = 0;
  for (let attempt = 0; attempt < 3 && measure < LEAST_SURVEYED * typical ** dimension; attempt++) {
    if (attempt > 0) typical /= 2.5;
    measure = weight = 0;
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
  return { measure, weight };
}

/** The density that `relative` asks for: as it stands, or scaled to make `count` nodes. */
export function densityOf(region: Region, relative: Spacing, count?: number): Density {
  const { dimension } = region;
  const { measure, weight } = survey(region, relative, count);
  if (!(weight > 0))
    throw invalidDomain(
      "the domain is empty, or far smaller than its bounds",
      "Check its formula, its holes and its bounds.",
    );

  // With the spacing scaled by s, the count inside goes as s^-dimension and that on the wall as s^(1 - dimension).
  // So one tally, at the scale `trial`, gives the count at any other; a fixed-point iteration finds the wanted one.
  const trial = (weight / Math.min(count ?? weight, MOST_TALLIED)) ** (1 / dimension);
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

/**
 * `count` points inside. The cells are taken in order, and their shares of a node are summed; a point goes in each cell
 * where the sum passes one of `count` marks. The marks are evenly spaced, or for random sampling, random.
 */
function seeds(
  region: Region,
  { spacing, typical }: Density,
  count: number,
  random: () => number,
  sampling: Sampling,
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
    (_, k) => total * (sampling === "random" ? random() : (k + 0.5) / count),
  ).sort();
  const points: Vec3[] = [];
  let reached = 0;
  each((share, centre, sides, least) => {
    for (reached += share; marks[points.length] <= reached; ) {
      const jittered = () => centre.map((value, axis) => value + (random() - 0.5) * sides[axis]) as Vec3;
      let point = jittered();
      for (let tries = 0; tries < SEED_TRIES && !(region.depth(point) >= least); tries++) point = jittered();
      points.push(region.depth(point) > 0 ? point : centre);
    }
  });
  return points;
}

/** On a line, even nodes need no search. */
function alongLine({ low, high, period }: Region, { spacing }: Density, count: number): Vec3[] {
  const at = (share: number) => plus(low, minus(high, low), share);
  const parts = period?.[0] ? count : count + 1;
  // With the spacing made far too wide, divideCurve makes exactly its least number of parts, and keeps the grading.
  return divideCurve(at, 20 * parts, (point) => 1e9 * spacing(point), parts)
    .slice(period?.[0] ? 0 : 1, -1)
    .map(at);
}

/** The distinct points of a wall, in the order in which they first appear. */
export const pointsOfWall = (wall: readonly WallPoint[]) => [...new Set(wall.map(({ point }) => point))];

export type Sampling = "uniform" | "random" | "background";

/** In steps: how far a lattice's points are moved at random, which breaks the ties between their distances. */
const SHAKE = 0.1;
/** In spacings: lattice points that are nearer to the wall are dropped, as they would crowd its nodes. */
const MARGIN = 0.1;
/** In spacings: the steps of a hexagonal lattice. Their ratio is sqrt(3) / 2, and their product is 1. */
const HEXAGONAL_STEPS = [1.0746, 0.9306, 0];

/** A lattice over the region's box, with every other row moved by half a step. */
function lattice(region: Region, spacing: number, random: () => number): Vec3[] {
  const { dimension, low, high } = region;
  const steps = dimension === 2 ? HEXAGONAL_STEPS : [1, 1, 1];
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
  let inside: Vec3[];
  if (sampling === "background") inside = lattice(region, density.typical, random);
  else if (isLine) inside = alongLine(region, density, count);
  else inside = seeds(region, density, count, random, sampling);
  const nodes = pointsFrom(fixed.length + inside.length, (k) => fixed[k] ?? inside[k - fixed.length]);
  if (sampling === "uniform" && !isLine) relax(nodes, fixed.length, region, density.spacing);
  return nodes;
}
