// Delaunay tetrahedra, by inserting one point after another (Bowyer 1981, Watson 1981).
import { randomAt } from "../../core/random.js";
import { boundsOf, cross, dot, minus, norm, offset } from "../vec3.js";

/** The corners of the face opposite each corner, anticlockwise as seen from outside. */
export const FACES = [
  [1, 2, 3],
  [0, 3, 2],
  [0, 1, 3],
  [0, 2, 1],
];
/**
 * In sizes of the cloud: how far away the four enclosing corners lie. Nearer ones dent the hull; farther ones cost
 * digits.
 */
const FAR = 1e3;
/** In sizes of the cloud: the random shift of each point, which keeps five points of a lattice off one sphere. */
const JITTER = 1e-8;

interface Tetrahedron {
  /** In the order that gives a positive volume. */
  corners: number[];
  /** Opposite each corner. */
  neighbours: (Tetrahedron | undefined)[];
  /** The point whose insertion removed it. */
  removedBy?: number;
}

class Triangulation {
  readonly all: Tetrahedron[];

  /** The last four points enclose the others. */
  constructor(private readonly points: Float64Array) {
    this.all = [{ corners: [4, 3, 2, 1].map((back) => points.length / 3 - back), neighbours: [] }];
  }

  /** Removes the tetrahedra whose spheres hold the point, and joins it to the faces of that cavity. */
  insert(point: number): void {
    const cavity = [this.locate(point)];
    const open = new Map<number, [Tetrahedron, number]>();
    cavity[0].removedBy = point;
    for (const old of cavity) {
      for (let k = 0; k < 4; k++) {
        const other = old.neighbours[k];
        if (other?.removedBy === point) continue;
        if (other && this.isInSphere(other, point)) cavity.push(Object.assign(other, { removedBy: point }));
        else this.join(old, k, point, open);
      }
    }
  }

  /** `open` holds the new faces that wait for their other side, by their edge on the cavity. */
  private join(old: Tetrahedron, k: number, point: number, open: Map<number, [Tetrahedron, number]>): void {
    const made: Tetrahedron = {
      corners: old.corners.with(k, point),
      neighbours: [undefined, undefined, undefined, undefined],
    };
    const outside = old.neighbours[k];
    made.neighbours[k] = outside;
    if (outside) outside.neighbours[outside.neighbours.indexOf(old)] = made;
    for (const face of FACES[k]) {
      const [a, b] = made.corners.filter((_, corner) => corner !== k && corner !== face);
      const key = Math.min(a, b) * this.points.length + Math.max(a, b);
      const [twin, twinFace] = open.get(key) ?? [];
      if (twin) [made.neighbours[face], twin.neighbours[twinFace as number]] = [twin, made];
      else open.set(key, [made, face]);
    }
    this.all.push(made);
  }

  /** Walks from the newest tetrahedron through any face that the point lies beyond. */
  private locate(point: number): Tetrahedron {
    let found = this.all[this.all.length - 1];
    for (let step = 0; step < this.all.length; step++) {
      const { corners, neighbours } = found;
      const face = FACES.findIndex(([a, b, c]) => {
        const [first, second, third] = [a, b, c].map((k) => offset(this.points, point, corners[k]));
        return dot(first, cross(second, third)) < 0;
      });
      if (face < 0) break;
      found = neighbours[face] ?? found;
    }
    return found;
  }

  private isInSphere({ corners }: Tetrahedron, point: number): boolean {
    const [a, b, c, d] = corners.map((corner) => offset(this.points, point, corner));
    const [ab, cd] = [cross(a, b), cross(c, d)];
    return dot(a, a) * dot(b, cd) - dot(b, b) * dot(a, cd) + dot(c, c) * dot(d, ab) - dot(d, d) * dot(c, ab) > 0;
  }
}

/** Four corners each; and for each corner, whether the face opposite lies on the hull. The hull must be strictly convex. */
export function tetrahedra(nodes: Float64Array): { corners: Int32Array; isOnHull: Uint8Array } {
  const count = nodes.length / 3;
  const { low, high } = boundsOf(nodes);
  const size = norm(minus(high, low));
  const points = new Float64Array(nodes.length + 12);
  points.set(nodes.map((value, k) => (value - low[k % 3]) / size + JITTER * randomAt(0, k)));
  points.set(
    [-1, -1, -1, 5, -1.1, -1.2, -1.3, 5, -1.1, -1.2, -1.3, 5].map((value) => FAR * value),
    nodes.length,
  );
  const triangulation = new Triangulation(points);
  for (let point = 0; point < count; point++) triangulation.insert(point);
  const isInner = (tetrahedron?: Tetrahedron) => tetrahedron?.corners.every((corner) => corner < count);
  const kept = triangulation.all.filter((tetrahedron) => tetrahedron.removedBy === undefined && isInner(tetrahedron));
  return {
    corners: Int32Array.from(kept.flatMap(({ corners }) => corners)),
    isOnHull: Uint8Array.from(kept.flatMap(({ neighbours }) => neighbours.map((other) => Number(!isInner(other))))),
  };
}
