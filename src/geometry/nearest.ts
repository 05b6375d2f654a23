// The nearest point on a triangle, and on a mesh by a walk from face to face.
import { groupBy } from "../core/arrays.js";
import { cross, dot, minus, plus, pointAt, times, type Vec3 } from "./vec3.js";

/** How far along the segment from a to b its nearest point to p lies, from 0 to 1. */
function fractionAlong(p: Vec3, a: Vec3, b: Vec3): number {
  const along = minus(b, a);
  return Math.max(0, Math.min(1, dot(minus(p, a), along) / dot(along, along) || 0));
}

/** The barycentric coordinates of p's projection onto the plane of a triangle; NaN if it has no area. */
export function barycentric(p: Vec3, a: Vec3, b: Vec3, c: Vec3): Vec3 {
  const [ab, ac, ap] = [minus(b, a), minus(c, a), minus(p, a)];
  const normal = cross(ab, ac);
  const squared = dot(normal, normal);
  const forB = dot(cross(ap, ac), normal) / squared;
  const forC = dot(cross(ab, ap), normal) / squared;
  return [1 - forB - forC, forB, forC];
}

export interface Nearest {
  point: Vec3;
  /** Of the three corners. */
  weights: Vec3;
  squaredDistance: number;
}

/** The point of a triangle that is nearest to p. With c = b, that of a segment. */
function nearestOnTriangle(p: Vec3, a: Vec3, b: Vec3, c: Vec3): Nearest {
  const at = (weights: Vec3): Nearest => {
    const point = plus(plus(a, times(minus(b, a), weights[1])), minus(c, a), weights[2]);
    const away = minus(p, point);
    return { point, weights, squaredDistance: dot(away, away) };
  };
  const inside = barycentric(p, a, b, c);
  if (inside[0] >= 0 && inside[1] >= 0 && inside[2] >= 0) return at(inside);
  const s = fractionAlong(p, a, b);
  const t = fractionAlong(p, b, c);
  const u = fractionAlong(p, c, a);
  const nearer = (first: Nearest, second: Nearest) => (second.squaredDistance < first.squaredDistance ? second : first);
  return nearer(nearer(at([1 - s, s, 0]), at([0, 1 - t, t])), at([u, 0, 1 - u]));
}

/**
 * Finds nearest points on a set of triangles by walking from one to the next while that gets nearer. It follows the
 * surface, and so never lands on another sheet, however close. Segments are triangles with a repeated corner.
 */
export class Walker {
  private readonly around: { start: Int32Array; members: Int32Array };
  private readonly seenIn: Int32Array;
  private walks = 0;

  constructor(
    private readonly nodes: Float64Array,
    readonly cells: Int32Array,
  ) {
    this.around = groupBy(cells.length, nodes.length / 3, (corner) => cells[corner]);
    this.seenIn = new Int32Array(cells.length / 3);
  }

  cellsAt(vertex: number): number[] {
    const { start, members } = this.around;
    return Array.from(members.subarray(start[vertex], start[vertex + 1]), (corner) => Math.floor(corner / 3));
  }

  walk(p: Vec3, from: number): Nearest & { cell: number } {
    const { cells, seenIn, around } = this;
    const walk = ++this.walks;
    let [best, cell] = [this.nearestOn(from, p), from];
    seenIn[from] = walk;
    // Inside a cell, the distance is at a local minimum already.
    for (let left = -1; left !== cell && Math.min(...best.weights) < 1e-6; ) {
      left = cell;
      for (let corner = 3 * left; corner < 3 * left + 3; corner++) {
        for (let k = around.start[cells[corner]]; k < around.start[cells[corner] + 1]; k++) {
          const next = (around.members[k] / 3) | 0;
          if (seenIn[next] === walk) continue;
          seenIn[next] = walk;
          const found = this.nearestOn(next, p);
          if (found.squaredDistance < best.squaredDistance) [best, cell] = [found, next];
        }
      }
    }
    return { point: best.point, weights: best.weights, squaredDistance: best.squaredDistance, cell };
  }

  private nearestOn(cell: number, p: Vec3): Nearest {
    const { nodes, cells } = this;
    return nearestOnTriangle(
      p,
      pointAt(nodes, cells[3 * cell]),
      pointAt(nodes, cells[3 * cell + 1]),
      pointAt(nodes, cells[3 * cell + 2]),
    );
  }
}
