// The direct partition of unity method (Mirzaei 2021): differentiate on each patch first, and blend afterwards.
import { z } from "zod";
import { groupBy, indices } from "../core/arrays.js";
import type { Domain } from "../geometry/domain/contract.js";
import { searchIn } from "../geometry/domain/links.js";
import { minus, norm, pointAt, type Vec3 } from "../geometry/vec3.js";
import { addRow, assemble } from "../linalg/assemble.js";
import { monomialCount } from "./basis.js";
import { defineOperator, type OperatorContext } from "./contract.js";
import { usualInDomain } from "./domain/collocation.js";
import { type Ball, Cover, gridOver, offsetFrom, type Pair, pairsOf, stencilsOn, UNIT_BALL } from "./domain/cover.js";
import { type Cloud, withGhosts } from "./domain/ghosts.js";
import { matricesOf } from "./domain/matrices.js";
import { basisOf, ghostOption, settle, stencilOptions } from "./options.js";

/** Patches are four spacings apart, and as wide; those at the boundary half as wide again. */
const [APART, AT_WALL] = [4, 1.5];

/** `size` is how many nodes an inner patch should hold. */
function coverOf({ geometry }: OperatorContext, cloud: Cloud, size: number, fewest: number): Ball[] {
  const { nodes, count, dimension } = geometry;
  const domain = geometry.domain as Domain;
  const cover = new Cover(geometry, cloud, nodes, indices(count), fewest);
  const stepAt = (point: Vec3) => cover.spacingAt(point) * (size / UNIT_BALL[dimension]) ** (1 / dimension);
  const radiusAt = (point: Vec3) => stepAt(point) * (domain.depth(point) < stepAt(point) ? AT_WALL : 1);
  // Along the wall, each node becomes a centre unless one is near already.
  const onWall = Float64Array.from([...new Set(domain.wall.members)].flatMap((node) => pointAt(nodes, node)));
  const [nearest, isNearCentre] = [
    onWall.length > 0 ? searchIn(onWall, domain) : undefined,
    new Uint8Array(onWall.length / 3),
  ];
  for (let k = 0; nearest && k < isNearCentre.length; k++) {
    if (isNearCentre[k]) continue;
    const centre = pointAt(onWall, k);
    cover.add(centre, AT_WALL * stepAt(centre), true);
    for (const other of nearest(centre, Math.ceil(size / 2)))
      if (norm(minus(pointAt(onWall, other), centre)) < 0.9 * stepAt(centre)) isNearCentre[other] = 1;
  }
  const grid = cover.isEven ? gridOver(geometry, domain, stepAt(pointAt(nodes, 0))) : [];
  for (const centre of grid) if (domain.depth(centre) > 0) cover.add(centre, radiusAt(centre));
  cover.complete(cover.isEven ? 0.95 : 0.8, radiusAt);
  return cover.balls;
}

/** The pairs that count at each site, with their shares. */
function sharesOf(balls: readonly Ball[], blend: string, { geometry }: OperatorContext): (Pair & { share: number })[] {
  const pairs = pairsOf(balls).map((pair) => ({
    ...pair,
    distance: norm(offsetFrom(balls[pair.ball], geometry.nodes, pair.site, geometry.domain as Domain)),
  }));
  const { start, members } = groupBy(pairs.length, geometry.count, (k) => pairs[k].site);
  return Array.from(indices(geometry.count)).flatMap((site) => {
    const own = Array.from(members.subarray(start[site], start[site + 1]), (k) => pairs[k]);
    const nearest = own.reduce((best, pair) => (pair.distance < best.distance ? pair : best));
    // The paper leaves the hybrid open where both kinds of patch overlap. Here the nearest centre decides.
    if (blend === "nearest" || (blend === "hybrid" && !balls[nearest.ball].isOnWall)) return { ...nearest, share: 1 };
    const bumps = own
      .map(({ ball, distance }) => distance / balls[ball].radius)
      .map((r) => (1 - r) ** 6 * (35 * r * r + 18 * r + 3));
    const sum = bumps.reduce((a, b) => a + b);
    return own.map((pair, k) => ({ ...pair, share: bumps[k] / sum }));
  });
}

export const directPum = defineOperator({
  name: "direct-pum",
  summary: "Derivatives on large patches, blended; few local solves, and wide rows",
  supports: ["domain"],
  options: {
    ...stencilOptions,
    weights: z
      .enum(["smooth", "nearest", "hybrid"])
      .default("hybrid")
      .describe("of the blend; hybrid is smooth at the boundary only"),
    ...ghostOption,
  },
  create(options, context) {
    const { geometry, workspace } = context;
    const { dimension, count } = geometry;
    const domain = geometry.domain as Domain;
    const settings = settle(options, dimension, (degree, polynomials) => ({
      power: usualInDomain(domain)(degree, polynomials).power,
      stencil: Math.max(2 * polynomials + 1, Math.round(UNIT_BALL[dimension] * APART ** dimension)),
    }));
    const fewest = Math.min(settings.stencil, 2 * monomialCount(settings.degree, dimension));
    const cloud = withGhosts(context, basisOf(settings), fewest, options.ghosts);
    const balls = coverOf(context, cloud, settings.stencil, fewest);
    const pairs = sharesOf(balls, options.weights, context);
    const local = matricesOf(
      stencilsOn(workspace, cloud.points, geometry.nodes, balls, pairs, domain),
      basisOf(settings),
      false,
    );
    const { start } = groupBy(pairs.length, count, (k) => pairs[k].site);
    return {
      settings: { ...settings },
      order: settings.degree,
      frame: cloud.frame,
      matrix: (derivative) =>
        assemble(workspace, count, cloud.points.length / 3, (sum, site) => {
          for (let k = start[site]; k < start[site + 1]; k++) addRow(sum, local(derivative), k, pairs[k].share);
        }),
    };
  },
});
