// Checks of a Region from a plugin. Its box, its depth, its wall and its measure all describe one shape, and each is
// used by a different step, so a mistake in one would give a wrong answer without any error. The checks compare them,
// at the cost of a few calls of `depth` per node, and change nothing.
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { KdTree } from "../kd-tree.js";
import { boundsOf, dot, minus, norm, plus, pointAt, unit, type Vec3 } from "../vec3.js";
import { pointsOfWall } from "./fill.js";
import { invalidDomain, type Region, type Spacing, type WallPoint } from "./region.js";

/** Relative differences below this are taken for rounding. It lets values in single precision pass. */
const ROUNDING = 1e-6;
/** The depth is sampled at this many points along each edge of the box. An odd number includes the middle. */
const SAMPLES_PER_EDGE = 9;
/** The whole box is searched for the region, so the time grows with the ratio of their sizes. This is the largest. */
const LOOSEST_BOX = 1000;
/** In spacings: how far from zero the depth of a wall point may be. It allows for a depth that is measured to chords. */
const OFF_WALL = 0.05;
/** In spacings: the step of the differences that give the gradient of the depth. */
const DIFFERENCE_STEP = 1e-4;
/** The cosine of the largest angle, 5 degrees, between a normal and the direction in which the depth falls. */
const LEAST_COSINE = Math.cos((5 * Math.PI) / 180);
/** A true distance has the slope 1. Within this factor of it, nodes still keep clear of the wall. */
const SLOPE_FACTOR = 2;
/** In spacings: wall points that are nearer than this were meant to be one, and would make stencils singular. */
const COINCIDENT = 1e-3;
/** In spacings: how far a node beside the wall may be from a wall point. On an even wall it is little more than 1. */
const WIDEST_GAP = 3;
/** The relative difference that is allowed between a given measure and that of the cells, which is approximate. */
const MEASURE_TOLERANCE = 0.03;

const isVec3 = (value: unknown) => Array.isArray(value) && value.length === 3 && value.every(Number.isFinite);
const isZeroBeyond = (vector: Vec3, dimension: number) => vector.slice(dimension).every((value) => value === 0);
const walledAxes = ({ dimension, period }: Region) => [0, 1, 2].filter((axis) => axis < dimension && !period?.[axis]);

function malformed(reason: string, remedy: string): StippleError {
  return new StippleError("PLUGIN_INVALID", reason, { remedy });
}

function depthAt(region: Region, point: Vec3): number {
  const depth = region.depth(point);
  if (typeof depth === "number" && !Number.isNaN(depth)) return depth;
  throw malformed(
    `the region's depth is ${depth} at ${shortPoint(point)}`,
    "It must be a number everywhere: positive inside, and negative outside.",
  );
}

/** Checks all that can be checked before the region has a wall: its members, and that its box holds it. */
export function checkRegion(region: Region): void {
  if (region?.isTrusted) return;
  checkMembers(region);
  checkBox(region);
}

function checkMembers(region: Region): void {
  const { dimension, low, high, period, measure, depth, wall } = region ?? {};
  const expectMember = (member: keyof Region, isValid: boolean, what: string) => {
    if (isValid) return;
    const fault = region?.[member] === undefined ? "missing" : "not valid";
    throw malformed(`the region's "${member}" is ${fault}`, `It must be ${what}.`);
  };
  expectMember("dimension", [1, 2, 3].includes(dimension), "1, 2 or 3");
  const corner = "[x, y, z], finite, with zeros beyond the dimension";
  expectMember("low", isVec3(low) && isZeroBeyond(low, dimension), corner);
  expectMember("high", isVec3(high) && isZeroBeyond(high, dimension), corner);
  const widths = minus(high, low);
  expectMember("high", Math.min(...widths.slice(0, dimension)) > 0, 'above "low" along each axis of the region');
  const spansBox = (length: number, axis: number) => !length || Math.abs(length / widths[axis] - 1) < ROUNDING;
  expectMember(
    "period",
    period === undefined || (isVec3(period) && period.every(spansBox)),
    "[x, y, z], with the width of the box for a periodic axis and 0 for the others",
  );
  expectMember("measure", measure === undefined || (Number.isFinite(measure) && measure > 0), "above zero");
  expectMember("depth", typeof depth === "function", "a function from a point to its distance from the wall");
  expectMember("wall", typeof wall === "function", "a function from a spacing to a list of wall points");
}

/** The depth may not be positive on a face of the box, unless that face is periodic. */
function checkBox(region: Region): void {
  const { dimension, low, high } = region;
  const widths = minus(high, low);
  const walled = walledAxes(region);
  const last = SAMPLES_PER_EDGE - 1;
  for (let index = 0; index < SAMPLES_PER_EDGE ** dimension; index++) {
    const steps = [0, 1, 2].map((axis) => Math.floor(index / SAMPLES_PER_EDGE ** axis) % SAMPLES_PER_EDGE);
    if (!walled.some((axis) => steps[axis] === 0 || steps[axis] === last)) continue;
    const point = low.map((start, axis) => start + (widths[axis] * steps[axis]) / last) as Vec3;
    if (depthAt(region, point) <= ROUNDING * norm(widths)) continue;
    throw invalidDomain(
      `the region reaches beyond its box: its depth is positive at ${shortPoint(point)}`,
      'Make "low" and "high" enclose it, and its depth negative outside.',
    );
  }
}

/** Checks what `region.wall(spacing)` returned: its form, and that it agrees with the depth and the box. */
export function checkWall(region: Region, wall: readonly WallPoint[], spacing: Spacing): void {
  if (region.isTrusted) return;
  if (!Array.isArray(wall) || (wall.length === 0 && walledAxes(region).length > 0))
    throw malformed("the region's wall() returned no list of points", "Return a { point, normal, name } for each.");
  for (const [k, entry] of wall.entries()) checkEntry(entry, k, region.dimension);
  for (const entry of wall) checkPosition(region, entry, spacing(entry.point));
  checkDistinct(pointsOfWall(wall), spacing);
  const sideCounts = new Map<Vec3, number>();
  for (const { point } of wall) sideCounts.set(point, (sideCounts.get(point) ?? 0) + 1);
  for (const entry of wall)
    checkNormal(region, entry, DIFFERENCE_STEP * spacing(entry.point), sideCounts.get(entry.point) as number);
  checkBoxFits(region, wall);
}

function checkEntry(entry: WallPoint, index: number, dimension: number): void {
  for (const member of ["point", "normal"] as const) {
    if (isVec3(entry?.[member]) && isZeroBeyond(entry[member], dimension)) continue;
    const remedy = "Give [x, y, z], finite, with zeros beyond the dimension.";
    throw malformed(`wall point ${index} has no valid "${member}"`, remedy);
  }
  // A result file stores each side under its name, where a slash would start a group.
  if (typeof entry.name !== "string" || !/^[^/]+$/.test(entry.name))
    throw malformed(`wall point ${index} has no valid "name"`, "Give the name of its side, without a slash.");
}

const placeOf = ({ name, point }: WallPoint) => `${shortPoint(point)} on the side "${name}"`;

function checkPosition(region: Region, entry: WallPoint, localSpacing: number): void {
  const tolerance = OFF_WALL * localSpacing;
  const depth = depthAt(region, entry.point);
  if (Math.abs(depth) > tolerance)
    throw invalidDomain(
      `the wall point ${placeOf(entry)} is off the boundary: the depth there is ${short(depth)}`,
      "Make the depth zero at each wall point.",
    );
  if (Math.max(...minus(region.low, entry.point), ...minus(entry.point, region.high)) > tolerance)
    throw invalidDomain(
      `the wall point ${placeOf(entry)} lies outside the region's box`,
      'Make "low" and "high" enclose the region.',
    );
}

function checkDistinct(points: readonly Vec3[], spacing: Spacing): void {
  const tree = new KdTree(points.flat());
  for (const point of points) {
    if (tree.nearest(point, 2).length < 2 || tree.squaredDistances[1] > (COINCIDENT * spacing(point)) ** 2) continue;
    throw invalidDomain(
      `two wall points coincide at ${shortPoint(point)}`,
      "Where sides meet, give each the same point object. On a closed curve, leave the last point out.",
    );
  }
}

/** On a smooth wall, the normal is minus the gradient of the depth. Where several sides meet, only its sign is checked. */
function checkNormal(region: Region, entry: WallPoint, step: number, sideCount: number): void {
  const { point, normal } = entry;
  const refuse = (fault: string, remedy: string) => invalidDomain(`the normal at ${placeOf(entry)} ${fault}`, remedy);
  if (Math.abs(norm(normal) - 1) > ROUNDING) throw refuse(`has the length ${short(norm(normal), 8)}`, "Scale it to 1.");
  const fallAlong = (direction: Vec3) =>
    (depthAt(region, plus(point, direction, -step)) - depthAt(region, plus(point, direction, step))) / (2 * step);
  if (fallAlong(normal) < -ROUNDING)
    throw refuse("points inwards", "Make it point out of the region, where the depth is negative.");
  if (sideCount > 1) return;
  const outward: Vec3 = [0, 0, 0];
  for (let axis = 0; axis < region.dimension; axis++) outward[axis] = fallAlong([0, 0, 0].with(axis, 1) as Vec3);
  const slope = norm(outward);
  if (!(slope > 1 / SLOPE_FACTOR && slope < SLOPE_FACTOR))
    throw invalidDomain(
      `the depth is not a distance at ${placeOf(entry)}: its slope is ${short(slope)}`,
      "Divide it by the length of its gradient. List a corner once for each side that meets there.",
    );
  if (dot(unit(outward), normal) < LEAST_COSINE)
    throw refuse(
      "is not perpendicular to the boundary",
      `By the depth it is ${shortPoint(unit(outward))}. List a corner once for each side that meets there.`,
    );
}

function checkBoxFits(region: Region, wall: readonly WallPoint[]): void {
  const { low, high } = boundsOf(wall.flatMap(({ point }) => point));
  const [needed, given] = [minus(high, low), minus(region.high, region.low)];
  const ratio = walledAxes(region).reduce((product, axis) => (product * given[axis]) / needed[axis], 1);
  if (ratio > LOOSEST_BOX)
    throw invalidDomain(
      "the region's box is far larger than its wall",
      'Fit "low" and "high" to the region, and list all of its sides.',
    );
}

/** Checks that the wall surrounds the inner nodes. `nodes` holds the wall's distinct points first. */
export function checkEnclosed(region: Region, wall: readonly WallPoint[], nodes: Float64Array, spacing: Spacing): void {
  if (region.isTrusted) return;
  const wallCount = pointsOfWall(wall).length;
  const tree = new KdTree(nodes.subarray(0, 3 * wallCount));
  for (let node = wallCount; node < nodes.length / 3; node++) {
    const point = pointAt(nodes, node);
    const depth = depthAt(region, point);
    if (depth < 0 && region.dimension === 1)
      throw invalidDomain(
        `the region leaves out ${shortPoint(point)}, which is in its box`,
        'On a line, a region must be the whole interval from "low" to "high".',
      );
    if (depth > spacing(point)) continue;
    const found = tree.nearest(point, 1);
    if (found.length > 0 && tree.squaredDistances[0] < (WIDEST_GAP * spacing(point)) ** 2) continue;
    throw invalidDomain(
      `the wall has a gap near ${shortPoint(point)}`,
      "Put wall points on every side, at the spacing that wall() is given. Elsewhere the depth must not come near zero.",
    );
  }
}

/** Compares the measure that the region gives with the one that its cells add up to. */
export function checkMeasure({ isTrusted, measure }: Region, ofCells: number): void {
  if (isTrusted || measure === undefined || Math.abs(measure / ofCells - 1) <= MEASURE_TOLERANCE) return;
  throw invalidDomain(
    `the region's measure is ${short(measure)}, but its depth is positive on about ${short(ofCells, 3)}`,
    "Correct the measure, or leave it out.",
  );
}
