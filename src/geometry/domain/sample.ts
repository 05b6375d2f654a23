// Turns a Region into a Shape: chooses the density of nodes, places them, and builds the Domain that goes with them.
import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { pointwise } from "../../expressions/pointwise.js";
import { Scope } from "../../expressions/scope.js";
import type { GeometryContext, Shape } from "../contract.js";
import { NO_PERIOD } from "../periodic.js";
import { MAX_NODES, nodeCount } from "../shapes/options.js";
import { plus, times, type Vec3 } from "../vec3.js";
import { visitCells } from "./cells.js";
import { checkEnclosed, checkMeasure, checkRegion, checkWall } from "./check-region.js";
import type { Domain, Filling, Wall } from "./contract.js";
import { type Density, densityOf, fill, pointsOfWall, type Sampling } from "./fill.js";
import { cornerGrading } from "./grading.js";
import { invalidDomain, type Region, type Spacing, type WallPoint } from "./region.js";

/** The options of every domain. Spread them into a plugin's `options`, and hand their values to `sampleRegion`. */
export const fillOptions = {
  nodes: nodeCount
    .optional()
    .describe("number of nodes; by default 4000, on an interval 200, or what the spacing makes"),
  spacing: z
    .union([z.number().positive(), z.string()])
    .optional()
    .describe("between nodes, in x, y and z; with nodes, only relative"),
  sampling: z
    .enum(["uniform", "random", "background"])
    .default("uniform")
    .describe("even nodes that fit the boundary, random ones, or a lattice that ignores it, for the operator unfitted"),
};
export type FillOptions = z.output<z.ZodObject<typeof fillOptions>>;

/**
 * In spacings, for 1, 2 and 3 dimensions: the longest side of a cell for quadrature. A cell that the wall cuts errs by
 * the square of its size, so those are smaller; but their number grows with the dimension.
 */
const FINENESS = [
  { inside: 0.1, boundary: 0.01 },
  { inside: 0.4, boundary: 0.07 },
  { inside: 0.72, boundary: 0.26 },
];
/** The measure and the centre are summed over the cells of at most this many nodes, which bounds their cost. */
const SURVEY_NODES = 3000;
/** The least that the option `nodes` takes; a spacing is held to it too. */
const FEWEST_NODES = 12;
/** With fewer nodes than this for each on the wall, next to none is left inside to carry the equation. */
const LEAST_NODES_PER_WALL_NODE = 1.05;
/** Stands for a spacing that is not valid at a point outside the domain. It is so wide that no cell is split for it. */
const NO_REFINEMENT = 1e30;

/** A list of wall points as flat arrays. `placeOf` gives a point's index among the nodes. */
export function packWall(wall: readonly WallPoint[], placeOf: (point: Vec3) => number): Wall {
  const names = [...new Set(wall.map(({ name }) => name))];
  return {
    names,
    members: Int32Array.from(wall, ({ point }) => placeOf(point)),
    normals: Float64Array.from(wall.flatMap(({ normal }) => normal)),
    sides: Int32Array.from(wall, ({ name }) => names.indexOf(name)),
  };
}

function filled(region: Region, density: Density, random: () => number, sampling: Sampling = "uniform"): Filling {
  const wall = region.wall(density.spacing, random);
  checkWall(region, wall, density.spacing);
  const points = fill(region, wall, density, random, sampling);
  checkEnclosed(region, wall, points, density.spacing);
  const places = new Map(pointsOfWall(wall).map((point, k) => [point, k]));
  return { points, wall: packWall(wall, (point) => places.get(point) as number) };
}

/** The Domain of a region whose nodes have this wall and this density. */
export function domainOf(
  region: Region,
  wall: Wall,
  { spacing, typical, count }: Density,
  random: () => number,
  { isRandom }: Pick<Domain, "isRandom">,
): Domain {
  const { dimension, period = NO_PERIOD } = region;
  let measure = 0;
  let moment: Vec3 = [0, 0, 0];
  const coarse = Math.max(1, count / SURVEY_NODES) ** (1 / dimension);
  visitCells(
    region,
    (point) => coarse * spacing(point),
    coarse * typical,
    FINENESS[dimension - 1],
    (cell) => {
      measure += cell.measure;
      moment = plus(moment, cell.centre, cell.measure);
    },
  );
  checkMeasure(region, measure);
  return {
    dimension,
    period,
    wall,
    isRandom,
    refills: {},
    measure: region.measure ?? measure,
    isMeasureExact: region.measure !== undefined,
    centre: times(moment, 1 / measure),
    visitCells: (visit) =>
      visitCells(region, spacing, typical, FINENESS[dimension - 1], (cell) =>
        visit(cell.centre, cell.sides, cell.measure),
      ),
    refill: (factor) => filled(region, densityOf(region, spacing, Math.round(factor * count)), random),
  };
}

function spacingOf(region: Region, given: FillOptions["spacing"], { parameters }: GeometryContext): Spacing {
  if (typeof given !== "string") return () => given ?? 1;
  const place = { key: ["geometry", "spacing"] };
  const valueAt = pointwise([Scope.spatial(parameters).scalar({ text: given, place })]);
  return (point) => {
    const value = valueAt(point)[0];
    if (value > 0 && value < Infinity) return value;
    if (region.depth(point) < 0) return NO_REFINEMENT;
    const reason = `the spacing is ${short(value)} at ${shortPoint(point)}`;
    throw new StippleError("INVALID_VALUE", reason, { ...place, remedy: "Keep it above zero throughout the domain." });
  };
}

/**
 * Fills a region with nodes, and returns the Shape for a geometry plugin's `create` to return. The options are the
 * values of `fillOptions`, and the context is the one that `create` was given.
 * A region that lacks a member is refused with PLUGIN_INVALID, and one whose box, depth, wall and measure disagree with
 * GEOMETRY_INVALID.
 */
export function sampleRegion(
  region: Region,
  { nodes, spacing, sampling }: FillOptions,
  context: GeometryContext,
): Shape {
  checkRegion(region);
  const usual = spacing === undefined ? (region.dimension === 1 ? 200 : 4000) : undefined;
  const asked = spacingOf(region, spacing, context);
  const plain = densityOf(region, asked, nodes ?? usual);
  const grading = sampling === "uniform" && typeof spacing !== "string" ? cornerGrading(region, plain) : undefined;
  const density = grading ? densityOf(region, (point) => asked(point) * grading(point), nodes ?? usual) : plain;
  if (density.count > MAX_NODES || density.count < FEWEST_NODES) {
    throw invalidDomain(
      `this spacing makes ${short(density.count, 2)} nodes`,
      `It must make ${FEWEST_NODES} to ${MAX_NODES}.`,
    );
  }
  if (sampling === "background" && (typeof spacing === "string" || region.period?.some(Boolean)))
    throw invalidDomain("a background lattice is neither graded nor periodic", "Leave the sampling out.");
  const isRandom = sampling === "random";
  const { points, wall } = filled(region, density, context.random, sampling);
  if (points.length / 3 < LEAST_NODES_PER_WALL_NODE * new Set(wall.members).size) {
    throw invalidDomain(
      `the domain is too thin for ${density.count} nodes: all would lie on its boundary`,
      "Use more nodes.",
    );
  }
  return { nodes: points, domain: domainOf(region, wall, density, context.random, { isRandom }) };
}
