// The one equation that is not homogeneous, which sets the size of the weights.
import { groupBy, pickRows, total } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import { piecesOf } from "../../geometry/graph.js";
import { KdTree } from "../../geometry/kd-tree.js";
import { dot, minus, norm, plus, pointAt, type Vec3 } from "../../geometry/vec3.js";
import { exactMeasure } from "../options.js";
import type { Identity } from "./contract.js";

/** A source this many spacings from the boundary is resolved by its nodes. */
const DEEP = 4;
/** So many places are tried as the source. */
const TRIALS = 400;

/** A closed boundary, by its nodes. */
interface Skin {
  points: Float64Array;
  normals: Float64Array;
  weights: Float64Array;
}

/** The flux through the skin from a unit source: 1 if that is inside. */
function fluxFrom(source: Vec3, { points, normals, weights }: Skin, dimension: number): number {
  const around = dimension === 1 ? 2 : 2 * (dimension - 1) * Math.PI;
  return weights.reduce((sum, weight, k) => {
    const way = minus(pointAt(points, k), source);
    return sum + (weight * dot(way, pointAt(normals, k))) / (around * norm(way) ** dimension);
  }, 0);
}

function deepest(sources: readonly Vec3[], { points }: Skin): { source: Vec3; depth: number } {
  const tree = new KdTree(points);
  const depthOf = (source: Vec3) => norm(minus(source, pointAt(points, tree.nearest(source, 1)[0])));
  return sources
    .map((source) => ({ source, depth: depthOf(source) }))
    .reduce((best, own) => (own.depth > best.depth ? own : best));
}

/** Under each of some nodes of a closed surface, the centre of the largest ball that touches it and holds no node. */
function medialPoints(skin: Skin, picked: readonly number[], reach: number): Vec3[] {
  const tree = new KdTree(skin.points);
  return picked.map((k) => {
    const [point, normal] = [pointAt(skin.points, k), pointAt(skin.normals, k)];
    let radius = reach;
    for (let step = 0; step < 30; step++) {
      const way = minus(point, pointAt(skin.points, tree.nearest(plus(point, normal, -radius), 1)[0]));
      const touching = dot(way, way) / (2 * dot(way, normal));
      if (!(touching > 0 && touching < 0.99 * radius)) break;
      radius = touching;
    }
    return plus(point, normal, -radius);
  });
}

/** What a piece's weights are too large by, if a source lies deep enough within it to tell. */
function excessBySource(
  geometry: Geometry,
  members: Int32Array,
  entries: Int32Array,
  identity: Identity,
): number | undefined {
  const { nodes, normals, domain, dimension, spacings } = geometry;
  if (domain && (entries.length === 0 || domain.period.some(Boolean))) return undefined;
  const skin = domain
    ? {
        points: pickRows(
          nodes,
          entries.map((entry) => domain.wall.members[entry]),
          3,
        ),
        normals: pickRows(domain.wall.normals, entries, 3),
        weights: pickRows(identity.wallWeights, entries),
      }
    : {
        points: pickRows(nodes, members, 3),
        normals: pickRows(normals, members, 3),
        weights: pickRows(identity.weights, members),
      };
  const picked = [...members.keys()].filter((k) => k % Math.ceil(members.length / TRIALS) === 0);
  const spacing = total(pickRows(spacings, members)) / members.length;
  const sources = domain
    ? picked.map((k) => pointAt(nodes, members[k]))
    : medialPoints(skin, picked, spacing * members.length);
  const { source, depth } = deepest(sources, skin);
  return depth > DEEP * spacing ? fluxFrom(source, skin, domain ? dimension : dimension + 1) : undefined;
}

/** By the exact measure; or by the flux from a source; or, in a thin piece, by the measure of its cells. */
export function scaled(identity: Identity, geometry: Geometry): Identity {
  const { graph, domain, intrinsic, count } = geometry;
  const { pieceOf, sizes } = piecesOf(graph);
  const onWall = domain?.wall.members ?? new Int32Array(0);
  const exact = sizes.length === 1 ? exactMeasure(geometry) : undefined;
  const groups = [
    groupBy(count, sizes.length, (node) => pieceOf[node]),
    groupBy(onWall.length, sizes.length, (entry) => pieceOf[onWall[entry]]),
  ];
  const excesses = sizes.map((_, piece) => {
    const [members, entries] = groups.map((own) => own.members.subarray(own.start[piece], own.start[piece + 1]));
    const [sum, cells] = [identity.weights, intrinsic.areas].map((values) => total(pickRows(values, members)));
    if (exact) return sum / exact;
    const rough = sum / (domain ? (cells * domain.measure) / total(intrinsic.areas) : cells);
    const found = excessBySource(geometry, members, entries, identity) ?? rough;
    // Normals that point inwards, or a surface that crosses itself, give another flux.
    return Math.abs(found / rough - 1) < 0.1 ? found : rough;
  });
  return {
    weights: identity.weights.map((weight, node) => weight / excesses[pieceOf[node]]),
    wallWeights: identity.wallWeights.map((weight, entry) => weight / excesses[pieceOf[onWall[entry]]]),
  };
}
