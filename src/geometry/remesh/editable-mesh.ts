// A triangle mesh with the local edits that remeshing needs: splits, collapses and flips.
import type { Edges } from "../edges.js";
import { cross, dot, minus, norm, pointAt, unit, type Vec3 } from "../vec3.js";

/** A point on the surface that is being sampled. */
export interface Site {
  point: Vec3;
  /** The face or feature edge of the original mesh that it lies on. A search for a nearby point starts there. */
  originalCell: number;
}

export interface Vertex extends Site {
  faces: Face[];
  /** Its neighbours along features: boundaries, creases and junctions, which edits must keep. */
  along: Vertex[];
  /** A corner of the features, which does not move. */
  isCorner: boolean;
  /** Tells vertices apart, so that each edge can be listed once. */
  id: number;
}

export type Face = [Vertex, Vertex, Vertex];

export const gap = (a: Vertex, b: Vertex) => norm(minus(a.point, b.point));
export const facesOn = (a: Vertex, b: Vertex) => a.faces.filter((face) => face.includes(b));
export const apexOf = (face: Face, a: Vertex, b: Vertex) =>
  face.find((corner) => corner !== a && corner !== b) as Vertex;

/** As long as twice the area. */
export function normalThrough(a: Vec3, b: Vec3, c: Vec3): Vec3 {
  return cross(minus(b, a), minus(c, a));
}

export const normalOf = (face: Face) => normalThrough(face[0].point, face[1].point, face[2].point);

export const areaOf = (faces: readonly Face[]) => faces.reduce((sum, face) => sum + norm(normalOf(face)) / 2, 0);

export function neighboursOf(vertex: Vertex): Vertex[] {
  const found: Vertex[] = [];
  for (const face of vertex.faces)
    for (const corner of face) if (corner !== vertex && !found.includes(corner)) found.push(corner);
  return found;
}

/** Whether `vertex` can go to `point` without turning a face over. Faces that also have the corner `except` do not count. */
export function canMove(vertex: Vertex, point: Vec3, except?: Vertex): boolean {
  return vertex.faces.every((face) => {
    if (except && face.includes(except)) return true;
    const k = face.indexOf(vertex);
    const [b, c] = [face[(k + 1) % 3].point, face[(k + 2) % 3].point];
    const before = normalThrough(vertex.point, b, c);
    const after = normalThrough(point, b, c);
    // A face without area has no side to turn from.
    const isFlat = norm(before) < 1e-6 * dot(minus(b, c), minus(b, c));
    return isFlat || dot(unit(before), unit(after)) > 0.2;
  });
}

function remove<T>(list: T[], item: T): void {
  list.splice(list.indexOf(item), 1);
}

/** A triangle mesh under local edits. Any number of faces may meet at an edge, and their orientations need not agree. */
export class EditableMesh {
  private all: Vertex[] = [];
  private lastId = 0;
  count = 0;

  /** `originalCellOf` gives, for each vertex, a face or feature edge that it lies on. */
  constructor(
    nodes: Float64Array,
    edges: Edges,
    features: readonly number[],
    originalCellOf: (vertex: number) => number,
  ) {
    const { triangles } = edges;
    const vertices = Array.from({ length: edges.vertexCount }, (_, k) =>
      this.addVertex({ point: pointAt(nodes, k), originalCell: originalCellOf(k) }),
    );
    for (let k = 0; k < triangles.length; k += 3)
      this.addFace([vertices[triangles[k]], vertices[triangles[k + 1]], vertices[triangles[k + 2]]]);
    for (const edge of features) {
      const [a, b] = [vertices[edges.end(edge, 0)], vertices[edges.end(edge, 1)]];
      a.along.push(b);
      b.along.push(a);
    }
  }

  vertices(): Vertex[] {
    this.all = this.all.filter((vertex) => vertex.faces.length > 0);
    return [...this.all];
  }

  /** The edges that `wanted` picks by their length. */
  edges(wanted: (length: number) => boolean = () => true): { a: Vertex; b: Vertex; length: number }[] {
    const found = [];
    for (const a of this.vertices()) {
      for (const b of neighboursOf(a)) if (a.id < b.id && wanted(gap(a, b))) found.push({ a, b, length: gap(a, b) });
    }
    return found;
  }

  faces(): Face[] {
    return this.vertices().flatMap((vertex) => vertex.faces.filter((face) => face[0] === vertex));
  }

  splitEdge(a: Vertex, b: Vertex, site: Site): Vertex {
    const middle = this.addVertex(site);
    for (const face of facesOn(a, b)) {
      this.addFace(face.with(face.indexOf(a), middle) as Face);
      this.replaceCorner(face, b, middle);
    }
    if (a.along.includes(b)) {
      a.along[a.along.indexOf(b)] = b.along[b.along.indexOf(a)] = middle;
      middle.along.push(a, b);
    }
    return middle;
  }

  splitFace(face: Face, site: Site): Vertex {
    const centre = this.addVertex(site);
    for (const k of [0, 1]) this.addFace(face.with(k, centre) as Face);
    this.replaceCorner(face, face[2], centre);
    return centre;
  }

  /** Whether merging the ends of an edge keeps the topology of the mesh and of its features. */
  canCollapse(gone: Vertex, kept: Vertex): boolean {
    const apexes = facesOn(gone, kept).map((face) => apexOf(face, gone, kept));
    if (gone.along.length > 0 && (!gone.along.includes(kept) || gone.along.some((next) => kept.along.includes(next))))
      return false;
    const keepsFaces = (apex: Vertex) => apex.faces.length > (apex.along.length > 0 ? 1 : 3);
    const around = neighboursOf(kept);
    return (
      apexes.length > 0 &&
      apexes.every(keepsFaces) &&
      neighboursOf(gone).every((other) => !around.includes(other) || apexes.includes(other))
    );
  }

  collapse(gone: Vertex, kept: Vertex): void {
    for (const face of facesOn(gone, kept)) for (const corner of face) remove(corner.faces, face);
    for (const face of [...gone.faces]) this.replaceCorner(face, gone, kept);
    for (const next of gone.along) {
      remove(next.along, gone);
      if (next === kept) continue;
      next.along.push(kept);
      kept.along.push(next);
    }
    this.count--;
  }

  /** Replaces the edge between a and b, shared by two faces, with the other diagonal. */
  flip(a: Vertex, b: Vertex, [first, second]: readonly Face[]): void {
    const [c, d] = [apexOf(first, a, b), apexOf(second, a, b)];
    this.replaceCorner(first, b, d);
    this.replaceCorner(second, a, c);
  }

  private addVertex({ point, originalCell }: Site): Vertex {
    const vertex = { point, originalCell, faces: [], along: [], isCorner: false, id: this.lastId++ };
    this.all.push(vertex);
    this.count++;
    return vertex;
  }

  private addFace(face: Face): void {
    for (const corner of face) corner.faces.push(face);
  }

  private replaceCorner(face: Face, old: Vertex, vertex: Vertex): void {
    face[face.indexOf(old)] = vertex;
    remove(old.faces, face);
    vertex.faces.push(face);
  }
}
