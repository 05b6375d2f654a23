// Takes a mesh with thin rims from a fine mesh of a surface onto the exact one. The normal turns right round within a
// small part of an edge there, so a node must lie on the very rim for its normal to suit the faces on both sides.
import { dot, minus, norm, plus, unit, type Vec3 } from "../vec3.js";
import { apexOf, type EditableMesh, type Face, facesOn, neighboursOf, normalOf, type Vertex } from "./editable-mesh.js";
import { centreOf, edgeAround, foldAt, isOnRim } from "./rims.js";

export interface ExactSurface {
  /** Moves a point onto the surface. */
  snap(point: Vec3): Vec3;
  /** Of length 1. */
  normalAt(point: Vec3): Vec3;
}

/** In edges: a vertex of a rim slides towards the point that lies this far out of its fold. */
const OUTWARDS = 0.2;
/** The steps of that slide. */
const SLIDES = 40;
/** The passes over the faces that look inwards. */
const MENDING_PASSES = 8;
/** The shares of the way to the centre of its neighbours by which a corner of such a face is moved, in turn. */
const SHARES = [0.25, 0.5, 1];

/** Moves a point of the surface along it, as near to `target` as it gets. Steps are halved until they gain. */
function slideTowards(start: Vec3, target: Vec3, { snap }: ExactSurface): Vec3 {
  let point = start;
  for (let round = 0, share = 0.25; round < SLIDES; round++) {
    const next = snap(plus(point, minus(target, point), share));
    const left = norm(minus(target, next));
    // Beside a very sharp rim, a snap may end before it reaches the surface. Another then moves the point again.
    if (left < norm(minus(target, point)) && norm(minus(snap(next), next)) < 1e-9 * left) point = next;
    else share /= 2;
  }
  return point;
}

/** Removes the small pleats that a rounded rim may have, by any flip or move that leaves fewer faces looking inwards. */
class Mender {
  constructor(
    private readonly mesh: EditableMesh,
    private readonly surface: ExactSurface,
  ) {}

  mend(): void {
    const faces = this.mesh.faces();
    for (let pass = 0; pass < MENDING_PASSES; pass++) {
      for (const face of faces) {
        if (this.inward([face]) === 0 || face.some((a, k) => this.flips(a, face[(k + 1) % 3]))) continue;
        SHARES.some((share) => face.some((corner) => this.moves(corner, share)));
      }
    }
  }

  /** How many of the faces look against the sum of the normals at their corners. */
  private inward(faces: readonly Face[]): number {
    const agreement = (face: Face) =>
      face.reduce((sum, { point }) => sum + dot(normalOf(face), this.surface.normalAt(point)), 0);
    return faces.filter((face) => agreement(face) < 0).length;
  }

  private flips(a: Vertex, b: Vertex): boolean {
    const faces = facesOn(a, b);
    if (faces.length !== 2 || a.faces.length <= 3 || b.faces.length <= 3) return false;
    const [c, d] = faces.map((face) => apexOf(face, a, b));
    const flipped = [faces[0].with(faces[0].indexOf(b), d), faces[1].with(faces[1].indexOf(a), c)] as Face[];
    if (c === d || facesOn(c, d).length > 0 || this.inward(flipped) >= this.inward(faces)) return false;
    this.mesh.flip(a, b, faces);
    return true;
  }

  private moves(vertex: Vertex, share: number): boolean {
    if (vertex.along.length > 0) return false;
    const { point } = vertex;
    const before = this.inward(vertex.faces);
    vertex.point = this.surface.snap(plus(point, minus(centreOf(neighboursOf(vertex)), point), share));
    if (this.inward(vertex.faces) < before) return true;
    vertex.point = point;
    return false;
  }
}

/** The faces must look the way of the surface's normals. */
export function settle(mesh: EditableMesh, surface: ExactSurface): void {
  const vertices = mesh.vertices();
  const points = vertices.map((vertex) => {
    const point = surface.snap(vertex.point);
    if (vertex.along.length > 0 || !isOnRim(vertex)) return point;
    return slideTowards(point, plus(point, unit(foldAt(vertex)), OUTWARDS * edgeAround(vertex)), surface);
  });
  for (const [k, vertex] of vertices.entries()) vertex.point = points[k];
  new Mender(mesh, surface).mend();
}
