// The partition of unity method, by collocation and by least squares (Larsson, Shcherbakov and Heryudono 2017).
import { z } from "zod";
import { indices } from "../../core/arrays.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { plus, type Vec3 } from "../../geometry/vec3.js";
import { defineOperator } from "../contract.js";
import { basisOf, ghostOption, resolveSettings, stencilOptions } from "../options.js";
import { monomialCount } from "../weights/basis.js";
import { usualInDomain } from "./collocation.js";
import { type Ball, Cover, gridOver, pairsOf, stencilsOn, UNIT_BALL } from "./cover.js";
import { withGhosts } from "./ghosts.js";
import { matricesOf } from "./matrices.js";
import { leastSquaresLayout, oversample } from "./oversampling.js";
import { patternOf } from "./pattern.js";
import { blended } from "./shepard.js";

/** Every evaluation point must be within this share of some ball's radius, since the weights vanish at the rim. */
const WELL_WITHIN = 0.9;
/** The same share while balls are laid on graded nodes, which have no grid. It sets how much they overlap. */
const GRADED_COVERAGE = 0.75;

/** A ball's diameter over the diagonal of its box of the grid: the paper's 1 + delta. */
const OVERLAP = 1.2;

/** Drops each ball whose evaluation points all lie well within others. Those with the fewest points go first. */
function pruned(
  balls: readonly Ball[],
  isWellWithin: (ball: Ball, point: number) => boolean,
  pointCount: number,
): Ball[] {
  const covers = new Int32Array(pointCount);
  const cores = new Map(
    balls.map((ball) => [ball, ball.evaluationPoints.filter((point) => isWellWithin(ball, point))]),
  );
  for (const core of cores.values()) for (const point of core) covers[point]++;
  for (const [ball, core] of [...cores].sort((a, b) => a[1].length - b[1].length)) {
    if (!core.every((point) => covers[point] > 1)) continue;
    for (const point of core) covers[point]--;
    cores.delete(ball);
  }
  return [...cores.keys()];
}

/** Gives every ball a copy of one pattern as its own unknowns, and returns where they all lie. */
function withOwnNodes(balls: Ball[], pattern: readonly Vec3[]): Float64Array {
  for (const [k, ball] of balls.entries()) ball.members = pattern.map((_, j) => k * pattern.length + j);
  return Float64Array.from(
    balls.flatMap(({ centre, radius }) => pattern.flatMap((point) => plus(centre, point, radius))),
  );
}

/**
 * Lays balls on a grid of boxes if `grid` has any, adds more wherever points are left over, and drops those not needed.
 */
function ballsOver(
  cover: Cover,
  grid: readonly Vec3[],
  radiusAt: (position: Vec3) => number,
  pointCount: number,
): Ball[] {
  for (const centre of grid) cover.add(centre, radiusAt(centre));
  cover.complete(grid.length > 0 ? WELL_WITHIN : GRADED_COVERAGE, radiusAt);
  return pruned(cover.balls, (ball, point) => cover.shareOfRadius(ball, point) <= WELL_WITHIN, pointCount);
}

export const pum = defineOperator({
  name: "pum",
  summary: "Local fits on overlapping patches, blended into one smooth function; by least squares or by collocation",
  supports: ["domain"],
  options: {
    ...stencilOptions,
    layout: z
      .enum(["shared", "patch"])
      .default("shared")
      .describe("patches fit the geometry's nodes; or, if steady, Gaussians on nodes of their own"),
    oversampling: z
      .number()
      .min(1)
      .max(30)
      .optional()
      .describe("equations per unknown; 1 is collocation. By default 3, or 1.5 with layout patch"),
    box: z
      .number()
      .positive()
      .optional()
      .describe("the distance between patches; by default it follows from the nodes"),
    ...ghostOption,
  },
  create(options, context) {
    const { geometry, workspace } = context;
    const { dimension, count, nodes } = geometry;
    const domain = geometry.domain as Domain;
    const isShared = options.layout === "shared";
    const { oversampling = isShared ? 3 : 1.5, kernel = isShared ? "phs" : "gaussian" } = options;
    const settings = resolveSettings({ ...options, kernel }, dimension, (degree, polynomials) => ({
      power: usualInDomain(domain)(degree, polynomials).power,
      stencil: isShared ? 3 * polynomials : monomialCount(degree + 2, dimension),
    }));
    const isCollocated = isShared && oversampling === 1;
    // If the patches have unknowns of their own, the geometry's nodes serve as the evaluation points.
    const samples = oversample(geometry, isShared ? oversampling : 1);
    const fewest = Math.min(count, settings.stencil);
    const cloud = withGhosts(context, basisOf(settings), fewest, {
      isAllowed: isCollocated && options.ghosts !== false,
    });
    const cover = new Cover(
      geometry,
      cloud,
      samples.evaluationPoints,
      isShared ? samples.nearestNodes : indices(count),
      fewest,
    );

    // A ball's radius is `widening` times the side of its box. That side, `inSpacings`, gives a ball `stencil` shared
    // nodes; or else it gives a box `oversampling` evaluation points for each unknown of its ball.
    const widening = (OVERLAP * Math.sqrt(dimension)) / 2;
    const inSpacings = isShared
      ? (settings.stencil / UNIT_BALL[dimension]) ** (1 / dimension) / widening
      : (oversampling * settings.stencil) ** (1 / dimension);
    const sideAt = (point: Vec3) => options.box ?? inSpacings * cover.spacingAt(point);
    const grid = cover.isEven || options.box ? gridOver(geometry, domain, sideAt([nodes[0], nodes[1], nodes[2]])) : [];
    const balls = ballsOver(cover, grid, (point) => widening * sideAt(point), samples.nearestNodes.length);

    const unknowns = isShared ? cloud.points : withOwnNodes(balls, patternOf(settings.stencil, dimension));
    const basis =
      isShared || settings.kernel.type !== "gaussian" ? basisOf(settings) : { degree: -1, kernel: settings.kernel };
    const pairs = pairsOf(balls);
    const local = matricesOf(stencilsOn(workspace, unknowns, samples.evaluationPoints, balls, pairs, domain), basis, {
      hasValue: true,
    });
    const matrix = blended(workspace, local, balls, pairs, samples.evaluationPoints, domain);
    const dofs = isCollocated
      ? cloud.dofs
      : { unknowns, hasNodes: isShared, ...leastSquaresLayout(workspace, samples, () => matrix("value")) };
    return { settings: { ...settings, oversampling }, order: settings.degree, matrix, dofs };
  },
});
