// Isotropic remeshing by local edits, after Botsch and Kobbelt (2004): split long edges, collapse short ones, flip, and
// relax along the surface. Here flips aim at Delaunay triangles, and the last rounds steer the count to its target.
import { cross, dot, minus, norm, plus, tangential, times, unit, type Vec3 } from "../vec3.js";
import {
  apexOf,
  canMove,
  type EditableMesh,
  facesOn,
  gap,
  neighboursOf,
  normalOf,
  normalThrough,
  type Site,
  type Vertex,
} from "./editable-mesh.js";
import type { Original } from "./original.js";

/**
 * The first rounds bring all edges near to the wanted length. More rounds of any kind give a more even mesh, more
 * slowly.
 */
const SHAPING_ROUNDS = 4;
/** The next rounds split or collapse single edges, to reach the wanted number of nodes. */
const COUNTING_ROUNDS = 4;
/** The last rounds do the same. By then the count is usually met, so they only flip and relax. */
const POLISHING_ROUNDS = 3;
/** In wanted lengths: a longer edge is split. At 4/3, its halves are as far from the wanted length as it was. */
const TOO_LONG = 4 / 3;
/** In wanted lengths: a shorter edge is collapsed. A higher limit would undo more of the splits. */
const TOO_SHORT = 3 / 4;

export const midpoint = (a: Vertex, b: Vertex) => times(plus(a.point, b.point), 0.5);
/** 0 for a free vertex, 1 on a feature, and 2 at a corner. A collapse removes the end for which this is lower. */
const fixity = (vertex: Vertex) => (vertex.isCorner ? 2 : Math.min(1, vertex.along.length));

export class Remesher {
  readonly mesh: EditableMesh;

  constructor(readonly original: Original) {
    this.mesh = original.editableCopy();
  }

  /** Spreads `count` nodes evenly, or as few more as the topology needs. */
  spread(count: number): this {
    const { edgeLength } = this.original;
    for (let round = 0; round < SHAPING_ROUNDS + COUNTING_ROUNDS + POLISHING_ROUNDS; round++) {
      if (round < SHAPING_ROUNDS) {
        // Nodes on a sliver's long edges would crowd each other, so each pass of splits is followed by collapses.
        for (let pass = 0; pass < 40 && this.splitLonger(TOO_LONG * edgeLength) > count / 100; pass++) {
          this.collapseShorter(edgeLength / 3, Infinity);
        }
        while (this.collapseShorter(TOO_SHORT * edgeLength, TOO_LONG * edgeLength) > count / 100) this.flipToDelaunay();
      } else {
        this.steerTo(count);
      }
      this.flipToDelaunay();
      this.relax();
    }
    this.flipToDelaunay();
    return this;
  }

  flipToDelaunay(): void {
    let pending = this.mesh.vertices();
    for (let pass = 0; pass < 20 && pending.length > 0; pass++) {
      const touched = new Set<Vertex>();
      for (const a of pending) {
        for (const b of neighboursOf(a)) if (a.id < b.id) for (const vertex of this.flip(a, b)) touched.add(vertex);
      }
      pending = [...touched];
    }
  }

  /** Returns the four vertices of a flip that was made, and none otherwise. */
  private flip(a: Vertex, b: Vertex): Vertex[] {
    const faces = facesOn(a, b);
    if (faces.length !== 2 || a.along.includes(b)) return [];
    const [c, d] = [apexOf(faces[0], a, b), apexOf(faces[1], a, b)];
    if (!this.prefersFlip(a, b, c, d) || c === d || facesOn(c, d).length > 0) return [];
    if ([a, b].some((end) => end.along.length === 0 && end.faces.length <= 3)) return [];
    this.mesh.flip(a, b, faces);
    return [a, b, c, d];
  }

  /** Whether the edge from c to d is better than that from a to b, which it would replace. */
  protected prefersFlip(a: Vertex, b: Vertex, c: Vertex, d: Vertex): boolean {
    if (cotangentAt(c, a, b) + cotangentAt(d, a, b) > -1e-3) return false;
    // The new pair of faces may not be folded more than the old pair, unless gently: thin parts would be pinched off.
    const flatness = (p: Vertex, q: Vertex, r: Vertex, s: Vertex) =>
      dot(unit(normalThrough(p.point, q.point, r.point)), unit(normalThrough(q.point, p.point, s.point)));
    return !(flatness(c, d, a, b) < Math.min(0.5, flatness(a, b, c, d)));
  }

  /** Where the vertex goes that splits an edge. */
  protected splitSite(a: Vertex, b: Vertex): Site {
    return this.original.siteAt(midpoint(a, b), [a, b], a.along.includes(b));
  }

  /** Where the ends of an edge meet if it collapses; or nothing, if it must stay. `isMutual` says that both may move. */
  protected mergedSite(gone: Vertex, kept: Vertex, isMutual: boolean): Site | undefined {
    return isMutual ? this.original.siteAt(midpoint(gone, kept), [kept], kept.along.length > 0) : kept;
  }

  /** Where a vertex that is on no feature would be more evenly placed. */
  protected relaxedSite(vertex: Vertex): Site {
    return this.original.siteAt(relaxed(vertex), [vertex], false);
  }

  protected canMove(vertex: Vertex, point: Vec3, except?: Vertex): boolean {
    return canMove(vertex, point, except);
  }

  private split(a: Vertex, b: Vertex): void {
    this.mesh.splitEdge(a, b, this.splitSite(a, b));
  }

  private splitLonger(limit: number): number {
    const edges = this.mesh.edges((length) => length > limit).sort((p, q) => q.length - p.length);
    for (const { a, b } of edges) this.split(a, b);
    return edges.length;
  }

  /** Merges the ends of an edge, unless that would harm the mesh or make an edge longer than `longest`. */
  private collapse(a: Vertex, b: Vertex, longest: number): boolean {
    const [gone, kept] = fixity(a) <= fixity(b) ? [a, b] : [b, a];
    const isMutual = fixity(gone) === fixity(kept) && !kept.isCorner;
    const target = isMutual ? midpoint(a, b) : kept.point;
    const isNear = (vertex: Vertex) =>
      neighboursOf(vertex).every((other) => norm(minus(other.point, target)) <= longest);
    if (!isNear(gone) || !isNear(kept) || !this.mesh.canCollapse(gone, kept)) return false;
    if (gone.isCorner && gap(a, b) > this.original.edgeLength / 2) return false;
    const site = this.mergedSite(gone, kept, isMutual);
    if (!site || !this.canMove(gone, site.point, kept) || !this.canMove(kept, site.point, gone)) return false;
    this.mesh.collapse(gone, kept);
    [kept.point, kept.originalCell] = [site.point, site.originalCell];
    return true;
  }

  private collapseShorter(limit: number, longest: number): number {
    const before = this.mesh.count;
    for (const { a, b } of this.mesh.edges((length) => length < limit).sort((p, q) => p.length - q.length)) {
      const length = gap(a, b);
      // A very short edge goes whatever its neighbours' lengths; the next splits mend those.
      if (a.faces.length > 0 && b.faces.length > 0 && length < limit)
        this.collapse(a, b, length < limit / 2 ? Infinity : longest);
    }
    return before - this.mesh.count;
  }

  /** Splits the longest edges or collapses the shortest, none next to another, until the count is met. */
  private steerTo(count: number): void {
    const { mesh } = this;
    if (mesh.count === count) return;
    const needsMore = mesh.count < count;
    const touched = new Set<Vertex>();
    for (const { a, b } of mesh.edges().sort((p, q) => (needsMore ? q.length - p.length : p.length - q.length))) {
      if (mesh.count === count) return;
      if (touched.has(a) || touched.has(b)) continue;
      if (needsMore) this.split(a, b);
      if (needsMore || this.collapse(a, b, Infinity)) touched.add(a).add(b);
    }
  }

  private relax(): void {
    for (const vertex of this.mesh.vertices()) {
      if (vertex.isCorner || vertex.along.length % 2 === 1) continue;
      const site =
        vertex.along.length > 0
          ? this.original.siteAt(midpoint(vertex.along[0], vertex.along[1]), [vertex], true)
          : this.relaxedSite(vertex);
      if (this.canMove(vertex, site.point)) [vertex.point, vertex.originalCell] = [site.point, site.originalCell];
    }
  }
}

function cotangentAt({ point }: Vertex, a: Vertex, b: Vertex): number {
  const [toA, toB] = [minus(a.point, point), minus(b.point, point)];
  return dot(toA, toB) / norm(cross(toA, toB));
}

/**
 * A vertex moved within its tangent plane to the centre of mass of its faces. Large faces draw it, which evens them out.
 * The plane is normal to `across`, if that is given.
 */
export function relaxed(vertex: Vertex, across?: Vec3): Vec3 {
  let pull: Vec3 = [0, 0, 0];
  let normal: Vec3 = [0, 0, 0];
  let total = 0;
  for (const face of vertex.faces) {
    const faceNormal = normalOf(face);
    const area = norm(faceNormal);
    for (const corner of face) pull = plus(pull, minus(corner.point, vertex.point), area / 2);
    normal = plus(normal, faceNormal, dot(normal, faceNormal) < 0 ? -1 : 1);
    total += area;
  }
  return plus(vertex.point, tangential(pull, unit(across ?? normal)), 1 / (total || 1));
}
