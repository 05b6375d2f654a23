// The walls of solids. Their points are spread evenly, and thinned where the spacing is wider.
import { indices, rangeOf } from "../../core/arrays.js";
import { Edges, faceOfSide, nextSide, previousSide } from "../edges.js";
import { KdTree } from "../kd-tree.js";
import { cross, dot, faceNormal, minus, offset, plus, pointAt, unit, type Vec3 } from "../vec3.js";
import { invalidDomain, type Spacing, WALL_STRETCH, type WallPoint } from "./region.js";

/** Faces that meet at more than 40 degrees are different sides of a crease. */
const SAME_SIDE = Math.cos((40 * Math.PI) / 180);
/** A wall gets at least this many points, so that a small hole keeps its shape. */
const FEWEST_POINTS = 30;
/** A wall that would need more points than this before thinning is refused, for the time and memory that they take. */
const MOST_POINTS = 2_000_000;
/**
 * A spacing whose largest and least value on the wall are within this ratio counts as constant, and needs no thinning.
 */
const EVEN_RATIO = 1.1;

/** Keeps each point unless an earlier one is too near. Points on creases go first. */
function thin(wall: readonly WallPoint[], spacing: Spacing, finest: number): WallPoint[] {
  const sides = new Map<Vec3, number>();
  for (const { point } of wall) sides.set(point, (sides.get(point) ?? 0) + 1);
  const points = [...sides.keys()].sort(
    (a, b) => (sides.get(b) as number) - (sides.get(a) as number) || spacing(a) - spacing(b),
  );
  const tree = new KdTree(points.flat());
  const isDropped = new Uint8Array(points.length);
  points.forEach((point, k) => {
    if (isDropped[k]) return;
    const reach = 0.9 * spacing(point);
    tree.nearest(point, Math.ceil(4 * (reach / finest) ** 2) + 6).forEach((other, rank) => {
      if (other > k && tree.squaredDistances[rank] < reach * reach) isDropped[other] = 1;
    });
  });
  const kept = new Set(points.filter((_, k) => !isDropped[k]));
  return wall.filter(({ point }) => kept.has(point));
}

/**
 * The wall of a solid at any spacing. `spread` puts a given number of points evenly on it, and `samples` are x, y, z of
 * points on it at which to find the range of the spacing.
 */
export function wallOfSolid(
  area: number,
  samples: ArrayLike<number>,
  spread: (count: number) => WallPoint[],
  spacing: Spacing,
): WallPoint[] {
  const countFor = (step: number) => Math.max(FEWEST_POINTS, Math.round(area / (WALL_STRETCH * step * step)));
  const { min, max } = rangeOf(Array.from({ length: samples.length / 3 }, (_, k) => spacing(pointAt(samples, k))));
  const isEven = max < EVEN_RATIO * min;
  const finest = isEven ? (min + max) / 2 : min / 2;
  if (countFor(finest) > MOST_POINTS)
    throw invalidDomain("the spacing on the boundary is too fine, or varies too much", "Widen its least value.");
  return isEven ? spread(countFor(finest)) : thin(spread(countFor(finest)), spacing, finest);
}

/** The vertices of a closed, outward mesh, each with one normal per side of the creases that meet at it. */
export function wallOfMesh(
  nodes: Float64Array,
  triangles: Int32Array,
  nameOf: (corners: Int32Array) => string,
): Map<number, WallPoint[]> {
  const walls = new Map<number, WallPoint[]>();
  triangles.forEach((vertex, side) => {
    const face = faceOfSide(side);
    const normal = unit(faceNormal(nodes, triangles, face));
    const name = nameOf(triangles.subarray(3 * face, 3 * face + 3));
    const [a, b] = [nextSide(side), previousSide(side)].map((other) => offset(nodes, vertex, triangles[other]));
    const entries = walls.get(vertex) ?? [];
    let entry = entries.find((other) => other.name === name && dot(unit(other.normal), normal) > SAME_SIDE);
    if (!entry) {
      entry = { point: entries[0]?.point ?? pointAt(nodes, vertex), name, normal: [0, 0, 0] };
      walls.set(vertex, [...entries, entry]);
    }
    // The weights of Max (1999), which are exact on a sphere.
    entry.normal = plus(entry.normal, cross(a, b), 1 / (dot(a, a) * dot(b, b)));
  });
  for (const entries of walls.values()) for (const entry of entries) entry.normal = unit(entry.normal);
  return walls;
}

/** Whether every edge has an even number of faces. */
export function isClosed(triangles: Int32Array, count: number): boolean {
  const edges = new Edges(triangles, count);
  return indices(edges.count).every((edge) => edges.degree(edge) % 2 === 0);
}

/** The volume within a closed, outward mesh, as a sum of signed tetrahedra. */
export function volumeOf(nodes: Float64Array, triangles: Int32Array): number {
  const origin = pointAt(nodes, 0);
  let volume = 0;
  for (let face = 0; face < triangles.length / 3; face++) {
    volume += dot(minus(pointAt(nodes, triangles[3 * face]), origin), faceNormal(nodes, triangles, face)) / 6;
  }
  return volume;
}
