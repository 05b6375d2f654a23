// Sets the size of moment-free weights, which the divergence theorem fixes only up to a factor on each connected piece.
import { groupBy, pickRows, total } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import { piecesOf } from "../../geometry/graph.js";
import { KdTree } from "../../geometry/kd-tree.js";
import { dot, minus, norm, plus, pointAt, type Vec3 } from "../../geometry/vec3.js";
import { exactMeasure } from "../options.js";
import type { DivergenceWeights } from "./contract.js";

/** Bounds the search for an empty ball, which also ends once a step shrinks the ball by less than 1%. */
const MOST_SHRINKS = 30;
/** The flux is trusted only if it agrees with the cells' measure to this share. */
const MOST_DISAGREEMENT = 0.1;

/** A source this many spacings from the boundary is resolved by its nodes. */
const DEEP = 4;
/** The most positions that are tried for the source. Any deep one will do, so a sample is enough. */
const TRIALS = 400;

/** A closed boundary, by its nodes. */
interface ClosedBoundary {
  points: Float64Array;
  normals: Float64Array;
  weights: Float64Array;
}

/** The rule's flux through the boundary from a unit point source inside. Exact weights would give 1. */
function fluxFrom(source: Vec3, { points, normals, weights }: ClosedBoundary, dimension: number): number {
  const unitSphereMeasure = dimension === 1 ? 2 : 2 * (dimension - 1) * Math.PI;
  return weights.reduce((sum, weight, k) => {
    const offset = minus(pointAt(points, k), source);
    return sum + (weight * dot(offset, pointAt(normals, k))) / (unitSphereMeasure * norm(offset) ** dimension);
  }, 0);
}

/** The source that is farthest from the boundary, with that distance. */
function deepest(sources: readonly Vec3[], { points }: ClosedBoundary): { source: Vec3; depth: number } {
  const tree = new KdTree(points);
  const depthOf = (source: Vec3) => norm(minus(source, pointAt(points, tree.nearest(source, 1)[0])));
  return sources
    .map((source) => ({ source, depth: depthOf(source) }))
    .reduce((best, trial) => (trial.depth > best.depth ? trial : best));
}

/** Under each of some nodes of a closed surface, the centre of the largest ball that touches it and holds no node. */
function medialPoints(boundary: ClosedBoundary, picked: readonly number[], reach: number): Vec3[] {
  const tree = new KdTree(boundary.points);
  return picked.map((k) => {
    const point = pointAt(boundary.points, k);
    const normal = pointAt(boundary.normals, k);
    let radius = reach;
    for (let step = 0; step < MOST_SHRINKS; step++) {
      const offset = minus(point, pointAt(boundary.points, tree.nearest(plus(point, normal, -radius), 1)[0]));
      const touching = dot(offset, offset) / (2 * dot(offset, normal));
      if (!(touching > 0 && touching < 0.99 * radius)) break;
      radius = touching;
    }
    return plus(point, normal, -radius);
  });
}

/** The factor by which a piece's weights are too large, if a source lies deep enough within it to tell. */
function excessBySource(
  geometry: Geometry,
  members: Int32Array,
  entries: Int32Array,
  unscaled: DivergenceWeights,
): number | undefined {
  const { nodes, normals, domain, dimension, spacings } = geometry;
  if (domain && (entries.length === 0 || domain.period.some(Boolean))) return undefined;
  const boundary = domain
    ? {
        points: pickRows(
          nodes,
          entries.map((entry) => domain.wall.members[entry]),
          3,
        ),
        normals: pickRows(domain.wall.normals, entries, 3),
        weights: pickRows(unscaled.wallWeights, entries),
      }
    : {
        points: pickRows(nodes, members, 3),
        normals: pickRows(normals, members, 3),
        weights: pickRows(unscaled.weights, members),
      };
  const picked = [...members.keys()].filter((k) => k % Math.ceil(members.length / TRIALS) === 0);
  const spacing = total(pickRows(spacings, members)) / members.length;
  const sources = domain
    ? picked.map((k) => pointAt(nodes, members[k]))
    : medialPoints(boundary, picked, spacing * members.length);
  const { source, depth } = deepest(sources, boundary);
  return depth > DEEP * spacing ? fluxFrom(source, boundary, domain ? dimension : dimension + 1) : undefined;
}

/**
 * Scales each piece by its exact measure; or else by the flux from a source; or, if it is thin, by its cells' measure.
 */
export function scaled(unscaled: DivergenceWeights, geometry: Geometry): DivergenceWeights {
  const { graph, domain, intrinsic, count } = geometry;
  const { pieceOf, sizes } = piecesOf(graph);
  const onWall = domain?.wall.members ?? new Int32Array(0);
  const exact = sizes.length === 1 ? exactMeasure(geometry) : undefined;
  const groups = [
    groupBy(count, sizes.length, (node) => pieceOf[node]),
    groupBy(onWall.length, sizes.length, (entry) => pieceOf[onWall[entry]]),
  ];
  const excesses = sizes.map((_, piece) => {
    const [members, entries] = groups.map((group) =>
      group.members.subarray(group.start[piece], group.start[piece + 1]),
    );
    const [sum, cells] = [unscaled.weights, intrinsic.areas].map((values) => total(pickRows(values, members)));
    if (exact) return sum / exact;
    const rough = sum / (domain ? (cells * domain.measure) / total(intrinsic.areas) : cells);
    const found = excessBySource(geometry, members, entries, unscaled) ?? rough;
    // Normals that point inwards, or a surface that crosses itself, give another flux.
    return Math.abs(found / rough - 1) < MOST_DISAGREEMENT ? found : rough;
  });
  return {
    weights: unscaled.weights.map((weight, node) => weight / excesses[pieceOf[node]]),
    wallWeights: unscaled.wallWeights.map((weight, entry) => weight / excesses[pieceOf[onWall[entry]]]),
  };
}
