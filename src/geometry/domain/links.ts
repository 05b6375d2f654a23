// Which nodes of a domain are neighbours, and triangles to draw a plane one with.
import Delaunator from "delaunator";
import { groupBy, listUnder } from "../../core/arrays.js";
import type { Graph } from "../graph.js";
import { nearestIn, wrappedOffset } from "../periodic.js";
import { dot, minus, norm, plus, pointAt, setPoint, unit, type Vec3 } from "../vec3.js";
import type { Extent, Wall } from "./contract.js";

/** By dimension: how many of its nearest nodes a node may be linked to. It is enough to surround it on even nodes. */
const CANDIDATES = [0, 4, 10, 18];
/** A link leaves the domain if its cosine with the outward normal is above this. Chords of a concave wall have less. */
const STEEP_EXIT = 0.6;
/** Two normals with a cosine below this face each other, as across a slit. */
const OPPOSED = -0.7;
/** A node on the rim of a link's ball does not block it. This margin keeps rounding from deciding that on a lattice. */
const TIE_MARGIN = 1.001;

/** For each node of the wall, its normals. */
export function normalsByNode({ members, normals }: Wall): Map<number, Vec3[]> {
  const found = new Map<number, Vec3[]>();
  for (const [entry, node] of members.entries()) listUnder(found, node, pointAt(normals, entry));
  return found;
}

/** x, y, z per node: zero off the wall, and at a corner the mean of its sides' normals. */
export function normalsAtNodes(count: number, wall?: Wall): Float64Array {
  const normals = new Float64Array(3 * count);
  for (const [node, sideNormals] of wall ? normalsByNode(wall) : [])
    setPoint(normals, node, unit(sideNormals.reduce((sum, normal) => plus(sum, normal))));
  return normals;
}

/** A search for nearest nodes that looks ten mean spacings across a periodic face. */
export function searchIn(nodes: Float64Array, { period, measure, dimension }: Extent) {
  return nearestIn(nodes, period, 10 * (measure / (nodes.length / 3)) ** (1 / dimension));
}

/** Whether the straight `way` from one node to another stays inside, as far as their own normals tell. */
export function staysInside(normals: ReadonlyMap<number, Vec3[]>, from: number, to: number, way: Vec3): boolean {
  const start = normals.get(from);
  const end = normals.get(to);
  const length = norm(way);
  return !(
    start?.every((m) => dot(way, m) > STEEP_EXIT * length) ||
    end?.every((n) => dot(way, n) < -STEEP_EXIT * length) ||
    start?.every((m) => dot(way, m) > 0 && end?.every((n) => dot(m, n) < OPPOSED))
  );
}

/**
 * Joins nodes whose diametral ball holds no other (Gabriel and Sokal 1969), unless the link leaves through the wall.
 * Stencils grow along these links, so they never cross a narrow gap.
 */
export function linksOf(nodes: Float64Array, extent: Extent): Graph {
  const count = nodes.length / 3;
  const nearest = searchIn(nodes, extent);
  const normals = normalsByNode(extent.wall);
  const ends: number[] = [];
  for (let node = 0; node < count; node++) {
    const near = Array.from(nearest(pointAt(nodes, node), CANDIDATES[extent.dimension] + 1)).filter(
      (other) => other !== node,
    );
    const ways = near.map((other) => wrappedOffset(nodes, node, other, extent.period));
    near.forEach((other, k) => {
      const way = ways[k];
      for (let j = 0; j < k; j++) if (dot(ways[j], way) > TIE_MARGIN * dot(ways[j], ways[j])) return;
      if (staysInside(normals, node, other, way)) ends.push(node, other);
    });
  }
  const { start, members } = groupBy(ends.length, count, (end) => ends[end]);
  return withoutRepeats({ count, start, adjacent: members.map((end) => ends[end ^ 1]) });
}

function withoutRepeats({ count, start, adjacent }: Graph): Graph {
  const starts = new Int32Array(count + 1);
  const seenBy = new Int32Array(count).fill(-1);
  let kept = 0;
  for (let node = 0; node < count; node++) {
    for (let k = start[node]; k < start[node + 1]; k++) {
      if (seenBy[adjacent[k]] === node) continue;
      seenBy[adjacent[k]] = node;
      adjacent[kept++] = adjacent[k];
    }
    starts[node + 1] = kept;
  }
  return { count, start: starts, adjacent: adjacent.slice(0, kept) };
}

/** How far a point lies beyond the wall, judged by the nearest node of the wall that is no corner. Negative inside. */
export function heightAbove(nodes: Float64Array, extent: Extent): (point: Vec3) => number {
  const plain = [...normalsByNode(extent.wall)].filter(([, normals]) => normals.length === 1);
  if (plain.length === 0) return () => -Infinity;
  const points = Float64Array.from(plain.flatMap(([node]) => pointAt(nodes, node)));
  const nearest = nearestIn(points, [0, 0, 0], 0);
  return (point) => {
    const [found] = nearest(point, 1);
    return dot(minus(point, pointAt(points, found)), plain[found][1][0]);
  };
}

/** The Delaunay triangles of points in a plane that `isKept` accepts by their corners and centre, anticlockwise. */
export function planeTriangles(
  points: ArrayLike<number>,
  isKept: (corners: number[], centre: Vec3) => boolean,
): Int32Array {
  const plane = Float64Array.from(
    { length: (2 * points.length) / 3 },
    (_, k) => points[3 * (k >> 1) + (k & 1)] - points[k & 1],
  );
  const { triangles } = new Delaunator(plane);
  const kept: number[] = [];
  for (let k = 0; k < triangles.length; k += 3) {
    const corners = [triangles[k], triangles[k + 2], triangles[k + 1]];
    const centre = corners.reduce<Vec3>((sum, corner) => plus(sum, pointAt(points, corner), 1 / 3), [0, 0, 0]);
    if (isKept(corners, centre)) kept.push(...corners);
  }
  return Int32Array.from(kept);
}

/** The mean length of each node's links. */
export function spacingsOf(
  nodes: Float64Array,
  { count, start, adjacent }: Graph,
  { period, measure, dimension }: Extent,
): Float64Array {
  return new Float64Array(count).map((_, node) => {
    let sum = 0;
    for (let k = start[node]; k < start[node + 1]; k++) sum += norm(wrappedOffset(nodes, node, adjacent[k], period));
    return sum / (start[node + 1] - start[node]) || (measure / count) ** (1 / dimension);
  });
}
