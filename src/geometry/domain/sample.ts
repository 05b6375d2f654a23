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
import { invalidDomain, type Region, type Spacing, type WallPoint } from "./region.js";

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

/** Cells for quadrature, by dimension. A cut cell errs by the square of its size. */
const FINENESS = [0.01, 0.07, 0.26].map((boundary, k) => ({ inside: [0.1, 0.4, 0.72][k], boundary }));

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

export function domainOf(
  region: Region,
  wall: Wall,
  { spacing, typical, count }: Density,
  random: () => number,
  isRandom: boolean,
): Domain {
  const { dimension, period = NO_PERIOD } = region;
  let [measure, moment]: [number, Vec3] = [0, [0, 0, 0]];
  const coarse = Math.max(1, count / 3000) ** (1 / dimension);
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
    if (region.depth(point) < 0) return 1e30;
    const reason = `the spacing is ${short(value)} at ${shortPoint(point)}`;
    throw new StippleError("INVALID_VALUE", reason, { ...place, remedy: "Keep it above zero throughout the domain." });
  };
}

/** Nodes in a region. */
export function sampleRegion(
  region: Region,
  { nodes, spacing, sampling }: FillOptions,
  context: GeometryContext,
): Shape {
  checkRegion(region);
  const usual = spacing === undefined ? (region.dimension === 1 ? 200 : 4000) : undefined;
  const density = densityOf(region, spacingOf(region, spacing, context), nodes ?? usual);
  if (density.count > MAX_NODES || density.count < 12) {
    throw invalidDomain(`this spacing makes ${short(density.count, 2)} nodes`, `It must make 12 to ${MAX_NODES}.`);
  }
  if (sampling === "background" && (typeof spacing === "string" || region.period?.some(Boolean)))
    throw invalidDomain("a background lattice is neither graded nor periodic", "Leave the sampling out.");
  const isRandom = sampling === "random";
  const { points, wall } = filled(region, density, context.random, sampling);
  if (points.length / 3 < 1.05 * new Set(wall.members).size) {
    throw invalidDomain(
      `the domain is too thin for ${density.count} nodes: all would lie on its boundary`,
      "Use more nodes.",
    );
  }
  return { nodes: points, domain: domainOf(region, wall, density, context.random, isRandom) };
}
