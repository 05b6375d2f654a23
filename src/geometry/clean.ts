// Repairs of a shape as it comes from a file. Every tolerance is relative to the shape's own size or spacing.
import {
  groupBy,
  indices,
  indicesWhere,
  mapValues,
  orderBy,
  pickRows,
  placesIn,
  quantile,
  rangeOf,
} from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { counted } from "../core/format.js";
import type { Shape } from "./contract.js";
import { Edges } from "./edges.js";
import { KdTree } from "./kd-tree.js";
import { orientFaces, reverseFace } from "./orient.js";
import { dot, faceNormal, norm, offset, pointAt, squaredDistance, tangential, unit } from "./vec3.js";

/** Points closer than this fraction of the shape's size are one point. */
const WELD_TOLERANCE = 1e-6;
/** A point is stray when its neighbours are this many times farther from it than theirs are from them. */
const STRAY_FACTOR = 5;
/** A point is compared with this many neighbours. Its own reach is the distance to the middle one. */
const STRAY_NEIGHBOURS = 12;

export interface CleanShape extends Shape {
  nodes: Float64Array;
  triangles?: Int32Array;
}

/** Returns the repaired shape, with the original index of each node, and tells `note` of each repair. */
export function clean(shape: Shape, note: (repair: string) => void): CleanShape {
  const count = shape.nodes.length / 3;
  const nodes = Float64Array.from(shape.nodes);
  const tell = (amount: number, verb: string, singular: string, plural?: string) => {
    if (amount > 0) note(`${verb} ${counted(amount, singular, plural)}`);
  };
  const triangles = shape.triangles && Int32Array.from(shape.triangles);
  const used = triangles ? verticesOf(triangles, count) : indices(count);
  tell(count - used.length, "dropped", "unused vertex", "unused vertices");
  const twins = weld(nodes, used);
  const distinct = used.filter((vertex) => twins[vertex] === vertex);
  tell(used.length - distinct.length, "welded", "duplicate point");
  if (distinct.length < 3) throw noSurface("it has fewer than 3 distinct points");

  if (!triangles) {
    const kept = withoutStrays(nodes, distinct);
    tell(distinct.length - kept.length, "dropped", "stray point");
    checkSpread(nodes, kept);
    return restrict(shape, kept, twins);
  }
  const welded = triangles.map((vertex) => twins[vertex]);
  const sound = soundFaces(nodes, welded);
  tell((triangles.length - sound.length) / 3, "dropped", "degenerate or repeated face");
  if (sound.length === 0) throw noSurface("none of its faces has an area");
  const mesh = restrict({ ...shape, triangles: sound }, verticesOf(sound, count), twins);
  const faces = mesh.triangles as Int32Array;
  const { reversed, orientable } = orientFaces(mesh.nodes, new Edges(faces, mesh.nodes.length / 3));
  for (const face of reversed) reverseFace(faces, face);
  if (orientable) tell(reversed.length, "reversed", "face");
  else note("found that the surface is not orientable, so `normal` changes sign along a seam");
  return mesh;
}

function noSurface(why: string): StippleError {
  const remedy = "Give a mesh of triangles or polygons, or points that are spread over a surface.";
  return new StippleError("GEOMETRY_INVALID", `this is not a surface: ${why}`, { remedy });
}

function verticesOf(triangles: Int32Array, count: number): Int32Array {
  const isUsed = new Uint8Array(count);
  for (const vertex of triangles) isUsed[vertex] = 1;
  return indicesWhere(count, (vertex) => isUsed[vertex] > 0);
}

/** The shape with only the vertices `kept`. Any other that is mentioned is replaced by its twin. */
function restrict(shape: Shape, kept: Int32Array, twins: Int32Array): CleanShape {
  const places = placesIn(kept, twins.length);
  const renumber = (vertices: ArrayLike<number>) => Int32Array.from(vertices).map((vertex) => places[twins[vertex]]);
  return {
    nodes: pickRows(shape.nodes, kept, 3),
    triangles: shape.triangles && renumber(shape.triangles),
    normals: shape.normals && pickRows(shape.normals, kept, 3),
    data: mapValues(shape.data ?? {}, (values) => pickRows(values, kept)),
    boundaries: mapValues(shape.boundaries ?? {}, (members) => [...new Set(renumber(members))].filter((k) => k >= 0)),
    boundaryFacets: shape.boundaryFacets && mapValues(shape.boundaryFacets, renumber),
    sourceIndex: kept,
  };
}

/** The diagonal of the box that holds the bulk of the points; a few far strays do not inflate it. */
function sizeOf(nodes: Float64Array, members: Int32Array): number {
  const stride = Math.ceil(members.length / 10_000);
  const sample = members.filter((_, k) => k % stride === 0);
  const widths = [0, 1, 2].map((axis) => {
    const values = Float64Array.from(sample, (vertex) => nodes[3 * vertex + axis]);
    return quantile(values, 0.95) - quantile(values, 0.05);
  });
  return Math.hypot(...widths);
}

/** For each vertex, the first one that it coincides with. A sweep along a skew direction meets them side by side. */
export function weld(nodes: Float64Array, members: Int32Array): Int32Array {
  const twins = indices(nodes.length / 3);
  const tolerance = WELD_TOLERANCE * sizeOf(nodes, members);
  const direction = unit([0.5377, 0.3188, 0.7805]);
  const depths = Float64Array.from(members, (vertex) => dot(direction, offset(nodes, members[0], vertex)));
  const { min, max } = rangeOf(depths);
  const slab = Math.max(tolerance, (max - min) / 2 ** 31) || 1;
  const slabOf = (k: number) => Math.floor((depths[k] - min) / slab);
  const leaders: number[] = [];
  const firstOf = new Int32Array(twins);
  for (const k of orderBy(members.length, slabOf)) {
    const vertex = members[k];
    // The look back is bounded, so that a file built to crowd one slab costs no more than any other.
    for (let j = leaders.length - 1; j >= Math.max(0, leaders.length - 2000); j--) {
      if (slabOf(leaders[j]) < slabOf(k) - 1) break;
      if (squaredDistance(nodes, vertex, members[leaders[j]]) > tolerance * tolerance) continue;
      twins[vertex] = members[leaders[j]];
      break;
    }
    if (twins[vertex] === vertex) leaders.push(k);
    firstOf[twins[vertex]] = Math.min(firstOf[twins[vertex]], vertex);
  }
  return twins.map((leader) => firstOf[leader]);
}

/**
 * The faces that have three different corners, each once. A flat face between proper ones stays, since it closes the
 * surface there, and the intrinsic Laplacian copes with it; one that has a corner on no proper face goes.
 */
function soundFaces(nodes: Float64Array, triangles: Int32Array): Int32Array {
  const [count, faceCount] = [nodes.length / 3, triangles.length / 3];
  const corners = (face: number) => [triangles[3 * face], triangles[3 * face + 1], triangles[3 * face + 2]];
  const hasArea = new Uint8Array(count);
  for (let face = 0; face < faceCount; face++) {
    const [a, b, c] = corners(face);
    const scale = squaredDistance(nodes, a, b) + squaredDistance(nodes, a, c);
    if (norm(faceNormal(nodes, triangles, face)) > 1e-7 * scale) hasArea[a] = hasArea[b] = hasArea[c] = 1;
  }
  const isKept = new Uint8Array(faceCount);
  const { start, members } = groupBy(faceCount, count, (face) => Math.min(...corners(face)));
  const seen = new Set<number>();
  for (let lowest = 0; lowest < count; lowest++) {
    seen.clear();
    for (let k = start[lowest]; k < start[lowest + 1]; k++) {
      const [a, b, c] = corners(members[k]).sort((p, q) => p - q);
      if (a < b && b < c && hasArea[a] && hasArea[b] && hasArea[c] && !seen.has(b * count + c)) isKept[members[k]] = 1;
      seen.add(b * count + c);
    }
  }
  return triangles.filter((_, k) => isKept[(k / 3) | 0]);
}

function withoutStrays(nodes: Float64Array, members: Int32Array): Int32Array {
  const points = pickRows(nodes, members, 3);
  const tree = new KdTree(points);
  const nearest = (k: number) => tree.nearest(pointAt(points, k), STRAY_NEIGHBOURS + 1);
  const reaches = Float64Array.from(members, (_, k) => {
    const half = nearest(k).length >> 1;
    return Math.sqrt(tree.squaredDistances[half]);
  });
  const usual = quantile(reaches, 0.5);
  const isStray = (k: number) =>
    reaches[k] > STRAY_FACTOR * usual && reaches[k] > STRAY_FACTOR * quantile(pickRows(reaches, nearest(k)), 0.5);
  return members.filter((_, k) => !isStray(k));
}

function checkSpread(nodes: Float64Array, members: Int32Array): void {
  const from = (vertex: number) => offset(nodes, members[0], vertex);
  const farthest = from(members.reduce((best, vertex) => (norm(from(vertex)) > norm(from(best)) ? vertex : best)));
  const aside = (vertex: number) => norm(tangential(from(vertex), unit(farthest)));
  if (members.every((vertex) => aside(vertex) <= 1e-5 * norm(farthest))) throw noSurface("its points lie on one line");
}
