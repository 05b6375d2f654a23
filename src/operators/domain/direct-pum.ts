// The direct partition of unity method (Mirzaei 2021). It differentiates the fit s_j on each patch first, and blends
// afterwards: L u ~ sum of w_j L s_j. The weights w_j are never differentiated, so they need not be smooth.
import { z } from "zod";
import { groupBy, indices, placesIn } from "../../core/arrays.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { heightAbove, searchIn } from "../../geometry/domain/links.js";
import { PatchGrower } from "../../geometry/graph.js";
import { NO_PERIOD } from "../../geometry/periodic.js";
import { isQuasiUniform } from "../../geometry/spacing.js";
import { distance, minus, norm, pointAt, pointsFrom, type Vec3 } from "../../geometry/vec3.js";
import { addRow, assemble } from "../../linalg/assemble.js";
import { defineOperator, type OperatorContext } from "../contract.js";
import { basisOf, ghostOption, resolveSettings, type Settings, stencilOptions } from "../options.js";
import { chartsOn } from "../surface/charts.js";
import { usualStencil } from "../surface/tangent-plane.js";
import { monomialCount } from "../weights/basis.js";
import { usualInDomain } from "./collocation.js";
import { type Ball, Cover, gridOver, offsetFrom, type Pair, pairsOf, stencilsOn, UNIT_BALL } from "./cover.js";
import { type Cloud, withGhosts } from "./ghosts.js";
import { matricesOf } from "./matrices.js";

/** Centres along the wall keep this share of the grid's step apart, so that they end up about one step apart. */
const WALL_GAP = 0.9;
/** A node beyond this share of the radius in all balls gets one of its own, since fits are poorest at the rim. */
const GRID_COVERAGE = 0.95;
/** The same for graded nodes, which have no grid. Here it sets how much the balls overlap. */
const GRADED_COVERAGE = 0.8;

/** The distance between centres, and the radius of a patch, in node spacings; as in the paper. */
const CENTRE_SPACING = 4;
/** Patches at the wall lose part of their nodes, so the paper widens them by this factor. */
const WALL_WIDENING = 1.5;

/** On a surface: no node within this share of a patch's radius becomes the centre of another. */
const CORE = 0.5;
/** On a surface: a patch gives rows within this share of its radius. It exceeds CORE, so that patches overlap. */
const SERVED = 0.7;

type Blend = "smooth" | "nearest" | "hybrid";

/** Balls along the wall, then on a grid, then wherever nodes are left over. An inner one holds about `size` nodes. */
function coverOf({ geometry }: OperatorContext, cloud: Cloud, size: number, fewest: number): Ball[] {
  const { nodes, count, dimension } = geometry;
  const domain = geometry.domain as Domain;
  const cover = new Cover(geometry, cloud, nodes, indices(count), fewest);
  const stepAt = (point: Vec3) => cover.spacingAt(point) * (size / UNIT_BALL[dimension]) ** (1 / dimension);
  const height = heightAbove(nodes, domain);
  const radiusAt = (point: Vec3) => stepAt(point) * (-height(point) < stepAt(point) ? WALL_WIDENING : 1);
  // Along the wall, each node becomes a centre unless one is near already.
  const onWall = Float64Array.from([...new Set(domain.wall.members)].flatMap((node) => pointAt(nodes, node)));
  const nearest = onWall.length > 0 ? searchIn(onWall, domain) : undefined;
  const isNearCentre = new Uint8Array(onWall.length / 3);
  for (let k = 0; nearest && k < isNearCentre.length; k++) {
    if (isNearCentre[k]) continue;
    const centre = pointAt(onWall, k);
    cover.add(centre, WALL_WIDENING * stepAt(centre), { isOnWall: true });
    for (const other of nearest(centre, Math.ceil(size / 2)))
      if (norm(minus(pointAt(onWall, other), centre)) < WALL_GAP * stepAt(centre)) isNearCentre[other] = 1;
  }
  const grid = cover.isEven ? gridOver(geometry, domain, stepAt(pointAt(nodes, 0))) : [];
  for (const centre of grid) if (height(centre) < 0) cover.add(centre, radiusAt(centre));
  cover.complete(cover.isEven ? GRID_COVERAGE : GRADED_COVERAGE, radiusAt);
  return cover.balls;
}

/**
 * On a surface, a node becomes a centre unless it lies in the core of an earlier patch. A patch serves a little more.
 */
function surfaceCover({ geometry: { nodes, count, graph, ids } }: OperatorContext, size: number): Ball[] {
  const grower = new PatchGrower(nodes, graph, ids);
  const isCovered = new Uint8Array(count);
  const balls = [] as Ball[];
  for (const node of placesIn(ids, count)) {
    if (isCovered[node]) continue;
    const members = new Int32Array(size);
    grower.growWhole(node, size, members);
    const reach = Math.max(...Array.from(members, (member) => distance(nodes, node, member)));
    const within = (share: number) =>
      Array.from(members).filter((member) => distance(nodes, node, member) < share * reach);
    for (const member of within(CORE)) isCovered[member] = 1;
    balls.push({
      centre: pointAt(nodes, node),
      radius: SERVED * reach,
      members: Array.from(members),
      evaluationPoints: within(SERVED),
    });
  }
  return balls;
}

/** The pairs that count at each node, in the order of the nodes, with their weights w_j, which add up to 1. */
function sharesOf(balls: readonly Ball[], blend: Blend, { geometry }: OperatorContext): (Pair & { share: number })[] {
  const pairs = pairsOf(balls).map((pair) => ({
    ...pair,
    distance: norm(offsetFrom(balls[pair.ball], geometry.nodes, pair.point, geometry.domain ?? { period: NO_PERIOD })),
  }));
  const { start, members } = groupBy(pairs.length, geometry.count, (k) => pairs[k].point);
  return Array.from(indices(geometry.count)).flatMap((node) => {
    const atNode = Array.from(members.subarray(start[node], start[node + 1]), (k) => pairs[k]);
    const nearest = atNode.reduce((best, pair) => (pair.distance < best.distance ? pair : best));
    // The paper leaves the hybrid open where both kinds of patch overlap. Here the nearest centre decides.
    if (blend === "nearest" || (blend === "hybrid" && !balls[nearest.ball].isOnWall)) return { ...nearest, share: 1 };
    // Wendland's C4 function of the distance over the radius.
    const bumps = atNode
      .map(({ ball, distance }) => distance / balls[ball].radius)
      .map((r) => (1 - r) ** 6 * (35 * r * r + 18 * r + 3));
    const sum = bumps.reduce((a, b) => a + b);
    return atNode.map((pair, k) => ({ ...pair, share: bumps[k] / sum }));
  });
}

/** The local matrices have one row for each pair. */
function inDomain(context: OperatorContext, settings: Settings, blend: Blend, ghosts?: boolean) {
  const { geometry, workspace } = context;
  const fewest = Math.min(settings.stencil, 2 * monomialCount(settings.degree, geometry.dimension));
  const cloud = withGhosts(context, basisOf(settings), fewest, { isAllowed: ghosts });
  const balls = coverOf(context, cloud, settings.stencil, fewest);
  const pairs = sharesOf(balls, blend, context);
  const stencils = stencilsOn(workspace, cloud.points, geometry.nodes, balls, pairs, geometry.domain as Domain);
  return { pairs, local: matricesOf(stencils, basisOf(settings)), extras: { dofs: cloud.dofs } };
}

function onSurface(context: OperatorContext, settings: Settings, blend: Blend) {
  const { geometry, workspace } = context;
  const balls = surfaceCover(context, settings.stencil);
  const pairs = sharesOf(balls, blend, context);
  const patches = {
    centres: Int32Array.from(balls, ({ members }) => members[0]),
    members: Int32Array.from(balls.flatMap(({ members }) => members)),
  };
  const targets = {
    points: pointsFrom(pairs.length, (k) => pointAt(geometry.nodes, pairs[k].point)),
    patchOf: Int32Array.from(pairs, ({ ball }) => ball),
  };
  const { matrix, normals } = chartsOn(geometry, workspace, basisOf(settings), patches, targets);
  return { pairs, local: matrix, extras: { normals } };
}

export const directPum = defineOperator({
  name: "direct-pum",
  summary: "Derivatives on large patches, blended; few local solves, and wide rows",
  supports: ["domain", "surface"],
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
    const usual = geometry.domain ? usualInDomain(geometry.domain) : usualStencil(isQuasiUniform(geometry));
    const settings = resolveSettings(options, dimension, (degree, polynomials) => ({
      power: usual(degree, polynomials).power,
      stencil: Math.max(2 * polynomials + 1, Math.round(UNIT_BALL[dimension] * CENTRE_SPACING ** dimension)),
    }));
    const { pairs, local, extras } = (geometry.domain ? inDomain : onSurface)(
      context,
      settings,
      options.weights,
      options.ghosts,
    );
    const { start } = groupBy(pairs.length, count, (k) => pairs[k].point);
    return {
      settings: { ...settings },
      order: settings.degree,
      ...extras,
      matrix: (derivative) =>
        assemble(workspace, count, local(derivative).width, (sum, node) => {
          for (let k = start[node]; k < start[node + 1]; k++) addRow(sum, local(derivative), k, pairs[k].share);
        }),
    };
  },
});
