// Normals of meshes and clouds, and the choice of their signs: consistent between neighbours, and outward.
import { PriorityQueue } from "../core/queue.js";
import { type Edges, faceOfSide, nextSide, previousSide } from "./edges.js";
import type { Graph } from "./graph.js";
import {
  cross,
  dot,
  faceNormal,
  minus,
  norm,
  offset,
  plus,
  pointAt,
  pointsFrom,
  setPoint,
  times,
  unit,
  type Vec3,
} from "./vec3.js";

export function reverseFace(triangles: Int32Array, face: number): void {
  triangles.subarray(3 * face, 3 * face + 3).reverse();
}

/**
 * Whether a piece's normals, each as long as the area it stands for, point the wrong way. The right way is outwards,
 * or for a flat piece, which has no outside, towards +z (failing that +y, then +x).
 */
function pointsInwards(members: readonly number[], positionOf: (k: number) => Vec3, normalOf: (k: number) => Vec3) {
  const origin = positionOf(members[0]);
  let area = 0;
  let moment: Vec3 = [0, 0, 0];
  let mean: Vec3 = [0, 0, 0];
  let flux = 0;
  for (const member of members) {
    const [position, normal] = [minus(positionOf(member), origin), normalOf(member)];
    area += norm(normal);
    moment = plus(moment, position, norm(normal));
    mean = plus(mean, normal);
    flux += dot(position, normal);
  }
  // The flux of (x - centre) through a closed piece is three times its volume, and positive if the normals are outward.
  const aboutCentre = flux - dot(moment, mean) / area;
  if (Math.abs(aboutCentre) > 1e-4 * area ** 1.5) return aboutCentre < 0;
  return (mean.findLast((component) => Math.abs(component) > 0.1 * area) ?? 0) < 0;
}

/** Which faces to reverse so that neighbours agree and normals point outwards, and whether they can all agree. */
export function orientFaces(nodes: Float64Array, edges: Edges): { reversed: number[]; orientable: boolean } {
  const { triangles } = edges;
  const signs = new Int8Array(triangles.length / 3);
  let orientable = true;
  for (let seed = 0; seed < signs.length; seed++) {
    if (signs[seed] !== 0) continue;
    const piece = [seed];
    signs[seed] = 1;
    for (const face of piece) {
      for (let side = 3 * face; side < 3 * face + 3; side++) {
        const other = edges.across(side);
        if (other < 0) continue;
        const wanted = triangles[other] === triangles[side] ? -signs[face] : signs[face];
        const neighbour = faceOfSide(other);
        if (signs[neighbour] === -wanted) orientable = false;
        if (signs[neighbour] !== 0) continue;
        signs[neighbour] = wanted;
        piece.push(neighbour);
      }
    }
    const corner = (face: number, k: number) => pointAt(nodes, triangles[3 * face + k]);
    const centre = (face: number) => times(plus(plus(corner(face, 0), corner(face, 1)), corner(face, 2)), 1 / 3);
    const normal = (face: number) => times(faceNormal(nodes, triangles, face), signs[face]);
    if (pointsInwards(piece, centre, normal)) for (const face of piece) signs[face] *= -1;
  }
  return { reversed: [...signs.keys()].filter((face) => signs[face] < 0), orientable };
}

/**
 * Unit normals at the vertices: those of the faces, weighted by their angles there. Where the faces around a vertex
 * cannot agree, as on the seam of a Moebius strip, each is first turned to the side of those before it.
 */
export function vertexNormals(nodes: Float64Array, edges: Edges): Float64Array {
  const { triangles, vertexCount } = edges;
  const onSeam = new Uint8Array(vertexCount);
  triangles.forEach((vertex, side) => {
    const other = edges.across(side);
    const disagrees = other >= 0 ? triangles[other] === vertex : edges.degree(edges.ofSide[side]) > 2;
    if (disagrees) onSeam[vertex] = onSeam[triangles[nextSide(side)]] = 1;
  });
  const sums = new Float64Array(3 * vertexCount);
  triangles.forEach((vertex, side) => {
    const a = offset(nodes, vertex, triangles[nextSide(side)]);
    const b = offset(nodes, vertex, triangles[previousSide(side)]);
    const [normal, sum] = [cross(a, b), pointAt(sums, vertex)];
    const sign = onSeam[vertex] && dot(sum, normal) < 0 ? -1 : 1;
    setPoint(sums, vertex, plus(sum, unit(normal), sign * Math.atan2(norm(normal), dot(a, b))));
  });
  return pointsFrom(vertexCount, (vertex) =>
    norm(pointAt(sums, vertex)) > 0 ? unit(pointAt(sums, vertex)) : [0, 0, 1],
  );
}

/** Gives the normals of a cloud consistent signs, spreading along the surest edges first (Hoppe et al. 1992). */
export function orientNormals(nodes: Float64Array, normals: Float64Array, graph: Graph, areas: Float64Array): void {
  const turn = (node: number) => setPoint(normals, node, times(pointAt(normals, node), -1));
  /** Normals along a circular arc are mirror images in the chord's bisector, however tight the arc. */
  const agreement = (a: number, b: number) => {
    const [chord, normal] = [unit(offset(nodes, a, b)), pointAt(normals, a)];
    return dot(plus(normal, chord, -2 * dot(normal, chord)), pointAt(normals, b));
  };
  const settled = new Uint8Array(graph.count);
  const sources = new Int32Array(graph.adjacent.length);
  const queue = new PriorityQueue();
  const settle = (node: number, piece: number[]) => {
    settled[node] = 1;
    piece.push(node);
    for (let k = graph.start[node]; k < graph.start[node + 1]; k++) {
      const next = graph.adjacent[k];
      if (settled[next]) continue;
      sources[k] = node;
      queue.push(k, -Math.abs(agreement(node, next) * dot(pointAt(normals, node), pointAt(normals, next))));
    }
  };
  for (let seed = 0; seed < graph.count; seed++) {
    if (settled[seed]) continue;
    const piece: number[] = [];
    for (settle(seed, piece); queue.size > 0; ) {
      const link = queue.pop();
      const node = graph.adjacent[link];
      if (settled[node]) continue;
      if (agreement(sources[link], node) < 0) turn(node);
      settle(node, piece);
    }
    const weighted = (node: number) => times(pointAt(normals, node), areas[node]);
    if (pointsInwards(piece, (node) => pointAt(nodes, node), weighted)) piece.forEach(turn);
  }
}

/** Reverses the faces that disagree with the normals of their corners. */
export function alignFaces(nodes: Float64Array, triangles: Int32Array, normals: Float64Array): void {
  for (let face = 0; face < triangles.length / 3; face++) {
    const normal = faceNormal(nodes, triangles, face);
    let agreement = 0;
    for (let k = 0; k < 3; k++) agreement += dot(normal, pointAt(normals, triangles[3 * face + k]));
    if (agreement < 0) reverseFace(triangles, face);
  }
}
