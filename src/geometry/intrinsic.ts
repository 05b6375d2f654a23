// The intrinsic Delaunay Laplacian (Bobenko and Springborn 2007), on the tufted cover of Sharp and Crane (2020).
// Its edge weights are never negative, on any set of triangles, so it has no growing mode.
import { type Edges, faceOfSide, nextSide, previousSide } from "./edges.js";
import { areaNormal, distance, dot } from "./vec3.js";

/** (L u)_i = sum over the edges (i, j) of weight * (u_j - u_i) / areas[i]. An edge may be listed more than once. */
export interface IntrinsicLaplacian {
  /** Two nodes per edge. */
  ends: Int32Array;
  weights: Float64Array;
  /** The area of each node's Voronoi cell. */
  areas: Float64Array;
}

/** A closed, oriented triangulation known only by its edge lengths. All three arrays are indexed by side. */
interface Cover {
  from: Int32Array;
  twin: Int32Array;
  lengths: Float64Array;
}

/** `copies` is how many times the triangles cover the surface. */
export function intrinsicLaplacian(nodes: Float64Array, edges: Edges, copies: number): IntrinsicLaplacian {
  const cover = isClosedAndOriented(edges) ? plainCover(nodes, edges) : tuftedCover(nodes, edges);
  mollify(cover.lengths);
  flipToDelaunay(cover);

  const { from, twin, lengths } = cover;
  const share = edges.triangles.length / from.length / copies;
  const ends = new Int32Array(from.length);
  const weights = new Float64Array(from.length / 2);
  const areas = new Float64Array(edges.vertexCount);
  for (let side = 0, edge = 0; side < from.length; side++) {
    if (twin[side] < side) continue;
    const weight = share * Math.max(0, cotangentWeight(cover, side));
    for (let end = 0; end < 2; end++) {
      const node = from[end === 0 ? side : twin[side]];
      ends[2 * edge + end] = node;
      areas[node] += (weight * lengths[side] ** 2) / 4;
    }
    weights[edge++] = weight;
  }
  return { ends, weights, areas };
}

function isClosedAndOriented(edges: Edges): boolean {
  const { triangles } = edges;
  return triangles.every((vertex, side) => edges.across(side) >= 0 && triangles[edges.across(side)] !== vertex);
}

function withLengths(nodes: Float64Array, from: Int32Array, twin: Int32Array): Cover {
  const lengths = new Float64Array(from.length);
  for (let side = 0; side < from.length; side++) lengths[side] = distance(nodes, from[side], from[nextSide(side)]);
  return { from, twin, lengths };
}

function plainCover(nodes: Float64Array, edges: Edges): Cover {
  const twin = edges.triangles.map((_, side) => edges.across(side));
  return withLengths(nodes, edges.triangles.slice(), twin);
}

/** Every face gets a front and a back. Around each edge, one side of each face is glued to the other side of the next. */
function tuftedCover(nodes: Float64Array, edges: Edges): Cover {
  const { triangles } = edges;
  const count = triangles.length;
  // The back of face (a, b, c) is (c, b, a), so its sides are those of the front reversed, in the order 1, 0, 2.
  const reversed = (side: number) => count + side + [1, -1, 0][side % 3];
  const from = new Int32Array(2 * count);
  from.set(triangles);
  for (let side = 0; side < count; side++) from[reversed(side)] = triangles[nextSide(side)];

  const twin = new Int32Array(2 * count);
  for (let edge = 0; edge < edges.count; edge++) {
    const sides = sidesAround(nodes, edges, edge);
    const start = edges.end(edge, 0);
    sides.forEach((side, k) => {
      const following = sides[(k + 1) % sides.length];
      const forward = triangles[side] === start ? side : reversed(side);
      const backward = triangles[following] === start ? reversed(following) : following;
      twin[forward] = backward;
      twin[backward] = forward;
    });
  }
  return withLengths(nodes, from, twin);
}

/**
 * Any cyclic order gives a valid cover. Taking the faces from the edge's two flanks in turn glues each to a true
 * neighbour, not to a copy of itself, so that the layers of a cloud's cover are flat sheets.
 */
function sidesAround(nodes: Float64Array, edges: Edges, edge: number): number[] {
  const sides = Array.from(edges.members.subarray(edges.start[edge], edges.start[edge + 1]));
  if (sides.length <= 2) return sides;
  const [a, b] = [edges.end(edge, 0), edges.end(edge, 1)];
  const normals = sides.map((side) => areaNormal(nodes, a, b, edges.triangles[previousSide(side)]));
  const near = sides.filter((_, k) => dot(normals[k], normals[0]) >= 0);
  const far = sides.filter((_, k) => dot(normals[k], normals[0]) < 0);
  return sides.flatMap((_, k) => [near[k], far[k]]).filter((side) => side !== undefined);
}

/** Lengthens all edges alike, just enough that no triangle is flat. A sound mesh is left as it is. */
function mollify(lengths: Float64Array): void {
  const margin = (1e-6 * lengths.reduce((sum, length) => sum + length, 0)) / lengths.length;
  let extra = 0;
  for (let side = 0; side < lengths.length; side++) {
    extra = Math.max(extra, margin + lengths[side] - lengths[nextSide(side)] - lengths[previousSide(side)]);
  }
  for (let side = 0; side < lengths.length; side++) lengths[side] += extra;
}

/** Four times the area of a triangle with these sides (Heron). */
function fourAreas(a: number, b: number, c: number): number {
  return Math.sqrt(Math.max((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c), 1e-32 * a * a * a * a));
}

/** The corner opposite a side, with that side laid along the x axis from the origin. */
function apexOf(lengths: Float64Array, side: number): { x: number; y: number } {
  const a = lengths[side];
  const b = lengths[nextSide(side)];
  const c = lengths[previousSide(side)];
  return { x: (a * a + c * c - b * b) / (2 * a), y: fourAreas(a, b, c) / (2 * a) };
}

function oppositeCotangent(lengths: Float64Array, side: number): number {
  const a = lengths[side];
  const b = lengths[nextSide(side)];
  const c = lengths[previousSide(side)];
  return (b * b + c * c - a * a) / fourAreas(a, b, c);
}

function cotangentWeight({ twin, lengths }: Cover, side: number): number {
  return (oppositeCotangent(lengths, side) + oppositeCotangent(lengths, twin[side])) / 2;
}

/** Whether an edge's weight is not negative, but for rounding. */
const isDelaunay = (cover: Cover, side: number) => cotangentWeight(cover, side) >= -1e-10;

/** Flipping the edges that are not Delaunay always comes to an end. */
function flipToDelaunay(cover: Cover): void {
  const { twin } = cover;
  const pending: number[] = [];
  for (let side = 0; side < twin.length; side++) if (side < twin[side] && !isDelaunay(cover, side)) pending.push(side);
  // In exact arithmetic, that is. The budget guards against a cycle of rounding errors.
  for (let budget = 100 * twin.length; pending.length > 0 && budget > 0; ) {
    const side = pending.pop() as number;
    const other = twin[side];
    if (faceOfSide(side) === faceOfSide(other) || isDelaunay(cover, side)) continue;
    flip(cover, side);
    budget--;
    pending.push(nextSide(side), previousSide(side), nextSide(other), previousSide(other));
  }
}

/** Faces (a, b, c) and (b, a, d) become (d, c, a) and (c, d, b): the four outer sides each move one place round. */
function flip({ from, twin, lengths }: Cover, side: number): void {
  const other = twin[side];
  const [above, below] = [apexOf(lengths, side), apexOf(lengths, other)];
  const diagonal = Math.hypot(lengths[side] - below.x - above.x, above.y + below.y);
  const old = [previousSide(side), nextSide(other), previousSide(other), nextSide(side)];
  const moved = [nextSide(side), previousSide(side), nextSide(other), previousSide(other)];
  const kept = old.map((outer) => ({ from: from[outer], twin: twin[outer], length: lengths[outer] }));
  kept.forEach((outer, k) => {
    // The quadrilateral may be glued to itself, in which case the twin moves too.
    const partner = old.includes(outer.twin) ? moved[old.indexOf(outer.twin)] : outer.twin;
    from[moved[k]] = outer.from;
    lengths[moved[k]] = outer.length;
    twin[moved[k]] = partner;
    twin[partner] = moved[k];
  });
  [from[side], from[other]] = [kept[2].from, kept[0].from];
  lengths[side] = lengths[other] = diagonal;
}
