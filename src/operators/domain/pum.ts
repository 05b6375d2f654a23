// The partition of unity method, by collocation and by least squares (Larsson, Shcherbakov and Heryudono 2017).
import { z } from "zod";
import { indices } from "../../core/arrays.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { plus, type Vec3 } from "../../geometry/vec3.js";
import { defineOperator } from "../contract.js";
import { basisOf, ghostOption, settle, stencilOptions } from "../options.js";
import { monomialCount } from "../weights/basis.js";
import { usualInDomain } from "./collocation.js";
import { type Ball, Cover, gridOver, pairsOf, stencilsOn, UNIT_BALL } from "./cover.js";
import { withGhosts } from "./ghosts.js";
import { matricesOf } from "./matrices.js";
import { leastSquaresFrame, oversample } from "./oversampling.js";
import { patternOf } from "./pattern.js";
import { blended } from "./shepard.js";

/** A ball is this much wider than its box's diagonal. */
const OVERLAP = 1.2;

/** Drops the balls, smallest share first, whose evaluationPoints all lie well within others. */
function pruned(
  balls: readonly Ball[],
  isWellWithin: (ball: Ball, site: number) => boolean,
  evaluationPoints: number,
): Ball[] {
  const covers = new Int32Array(evaluationPoints);
  const cores = new Map(balls.map((ball) => [ball, ball.evaluationPoints.filter((site) => isWellWithin(ball, site))]));
  for (const core of cores.values()) for (const site of core) covers[site]++;
  for (const [ball, core] of [...cores].sort((a, b) => a[1].length - b[1].length)) {
    if (!core.every((site) => covers[site] > 1)) continue;
    for (const site of core) covers[site]--;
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
    const settings = settle({ ...options, kernel }, dimension, (degree, polynomials) => ({
      power: usualInDomain(domain)(degree, polynomials).power,
      stencil: isShared ? 3 * polynomials : monomialCount(degree + 2, dimension),
    }));
    const isCollocated = isShared && oversampling === 1;
    // With nodes of their own, the patches' evaluationPoints are the geometry's nodes.
    const samples = oversample(geometry, isShared ? oversampling : 1);
    const fewest = Math.min(count, settings.stencil);
    const cloud = withGhosts(context, basisOf(settings), fewest, isCollocated && options.ghosts !== false);
    const cover = new Cover(
      geometry,
      cloud,
      samples.evaluationPoints,
      isShared ? samples.locations : indices(count),
      fewest,
    );

    const widening = (OVERLAP * Math.sqrt(dimension)) / 2;
    const inSpacings = isShared
      ? (settings.stencil / UNIT_BALL[dimension]) ** (1 / dimension) / widening
      : (oversampling * settings.stencil) ** (1 / dimension);
    const sideAt = (point: Vec3) => options.box ?? inSpacings * cover.spacingAt(point);
    const grid = cover.isEven || options.box ? gridOver(geometry, domain, sideAt([nodes[0], nodes[1], nodes[2]])) : [];
    for (const centre of grid) cover.add(centre, widening * sideAt(centre));
    cover.complete(grid.length > 0 ? 0.9 : 0.75, (point) => widening * sideAt(point));
    const balls = pruned(cover.balls, (ball, site) => cover.shareOfRadius(ball, site) <= 0.9, samples.locations.length);

    const unknowns = isShared ? cloud.points : withOwnNodes(balls, patternOf(settings.stencil, dimension));
    const basis =
      isShared || settings.kernel.type !== "gaussian" ? basisOf(settings) : { degree: -1, kernel: settings.kernel };
    const pairs = pairsOf(balls);
    const local = matricesOf(
      stencilsOn(workspace, unknowns, samples.evaluationPoints, balls, pairs, domain),
      basis,
      true,
    );
    const matrix = blended(workspace, local, balls, pairs, samples.evaluationPoints, domain);
    const dofs = isCollocated
      ? cloud.dofs
      : { unknowns, hasNodes: isShared, ...leastSquaresFrame(workspace, samples, () => matrix("value")) };
    return { settings: { ...settings, oversampling }, order: settings.degree, matrix, dofs };
  },
});
