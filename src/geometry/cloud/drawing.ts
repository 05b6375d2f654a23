// The triangles that a point cloud is drawn with.
import { groupBy, listUnder } from "../../core/arrays.js";
import { Edges, nextSide } from "../edges.js";
import { alignFaces } from "../orient.js";
import { distance } from "../vec3.js";

/** Holes with more sides than this are taken to be real. */
const LARGEST_PATCHED_HOLE = 12;

/**
 * One layer of oriented triangles out of the overlapping fans of a cloud. Triangles that all three corners proposed go
 * in first, then the others where they fit, and the small holes that remain are patched.
 */
export function drawingTriangles(nodes: Float64Array, normals: Float64Array, fans: Int32Array): Int32Array {
  const faces = fans.slice();
  alignFaces(nodes, faces, normals);
  const edges = new Edges(faces, nodes.length / 3);
  const votes = votesOf(edges);
  // Each edge may be used once in each direction.
  const taken = new Uint8Array(2 * edges.count);
  const directed = (side: number) => 2 * edges.ofSide[side] + (faces[side] < faces[nextSide(side)] ? 0 : 1);
  const used = new Uint8Array(edges.vertexCount);
  const kept: number[] = [];
  for (const face of groupBy(votes.length, 3, (face) => 3 - Math.min(3, votes[face])).members) {
    const sides = [3 * face, 3 * face + 1, 3 * face + 2];
    if (sides.some((side) => taken[directed(side)])) continue;
    // A doubtful triangle must extend the layer along an edge, or it could lie on top of it.
    const isLoose = !sides.some((side) => taken[directed(side) ^ 1]) && sides.every((side) => used[faces[side]]);
    if (votes[face] < 2 && isLoose) continue;
    for (const side of sides) {
      taken[directed(side)] = used[faces[side]] = 1;
      kept.push(faces[side]);
    }
  }
  for (const hole of smallHoles(new Edges(Int32Array.from(kept), edges.vertexCount))) patch(nodes, hole, kept);
  return Int32Array.from(kept);
}

/** For each face, how many faces have its three corners. */
function votesOf({ triangles, ofSide, start, members }: Edges): Int32Array {
  const cornerSum = (side: number) => {
    const first = side - (side % 3);
    return triangles[first] + triangles[first + 1] + triangles[first + 2];
  };
  return new Int32Array(triangles.length / 3).map((_, face) => {
    const edge = ofSide[3 * face];
    let votes = 0;
    for (let k = start[edge]; k < start[edge + 1]; k++) if (cornerSum(members[k]) === cornerSum(3 * face)) votes++;
    return votes;
  });
}

/** The short loops of open edges, each in the direction that a patch must follow. */
function smallHoles(edges: Edges): number[][] {
  const onward = new Map<number, number[]>();
  edges.triangles.forEach((vertex, side) => {
    const from = edges.triangles[nextSide(side)];
    if (edges.degree(edges.ofSide[side]) === 1) listUnder(onward, from, vertex);
  });
  const holes: number[][] = [];
  for (const first of onward.keys()) {
    const path = [first];
    const placeOf = new Map([[first, 0]]);
    for (let next = onward.get(first)?.pop(); next !== undefined; next = onward.get(next)?.pop()) {
      const earlier = placeOf.get(next);
      if (earlier !== undefined) {
        const loop = path.splice(earlier);
        for (const vertex of loop) placeOf.delete(vertex);
        if (loop.length <= LARGEST_PATCHED_HOLE && loop.length < edges.vertexCount / 4) holes.push(loop);
      }
      placeOf.set(next, path.push(next) - 1);
    }
  }
  return holes;
}

/** Closes a loop by cutting off, again and again, the corner with the shortest chord. */
function patch(nodes: Float64Array, loop: number[], triangles: number[]): void {
  while (loop.length >= 3) {
    const at = (k: number) => loop[(k + loop.length) % loop.length];
    const chords = loop.map((_, k) => distance(nodes, at(k - 1), at(k + 1)));
    const corner = chords.indexOf(Math.min(...chords));
    triangles.push(at(corner - 1), at(corner), at(corner + 1));
    loop.splice(corner, 1);
  }
}
