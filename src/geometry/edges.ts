// The edges of a triangle mesh. Here a side is one of the three of a triangle, and not a part of the wall.
import { groupBy } from "../core/arrays.js";

/** Side 3f + k of a mesh runs from corner k of face f to the next corner. */
export const nextSide = (side: number) => (side % 3 === 2 ? side - 2 : side + 1);
export const previousSide = (side: number) => (side % 3 === 0 ? side + 2 : side - 1);
export const faceOfSide = (side: number) => (side / 3) | 0;

/** The edges of any set of triangles. Edge e is made of the sides members[start[e]] to members[start[e + 1] - 1]. */
export class Edges {
  readonly count: number;
  readonly start: Int32Array;
  readonly members: Int32Array;
  readonly ofSide: Int32Array;

  constructor(
    readonly triangles: Int32Array,
    readonly vertexCount: number,
  ) {
    const low = (side: number) => Math.min(triangles[side], triangles[nextSide(side)]);
    const byLow = groupBy(triangles.length, vertexCount, low);
    // While one low vertex is in hand, `edgeTo` holds its edge to each high vertex; older entries are below `first`.
    const edgeTo = new Int32Array(vertexCount).fill(-1);
    this.ofSide = new Int32Array(triangles.length);
    let count = 0;
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      const first = count;
      for (let k = byLow.start[vertex]; k < byLow.start[vertex + 1]; k++) {
        const side = byLow.members[k];
        const high = triangles[side] + triangles[nextSide(side)] - vertex;
        if (edgeTo[high] < first) edgeTo[high] = count++;
        this.ofSide[side] = edgeTo[high];
      }
    }
    this.count = count;
    ({ start: this.start, members: this.members } = groupBy(triangles.length, count, (side) => this.ofSide[side]));
  }

  /** How many faces meet at an edge: 1 on a boundary, 2 inside a manifold. */
  degree(edge: number): number {
    return this.start[edge + 1] - this.start[edge];
  }

  /** End 0 or 1 of an edge. */
  end(edge: number, which: number): number {
    const side = this.members[this.start[edge]];
    return this.triangles[which === 0 ? side : nextSide(side)];
  }

  /** The side that faces this one, or -1 unless exactly two faces meet there. */
  across(side: number): number {
    const edge = this.ofSide[side];
    const first = this.start[edge];
    return this.degree(edge) === 2 ? this.members[first] + this.members[first + 1] - side : -1;
  }

  /** The vertices on edges that have only one face. */
  boundaryVertices(): Int32Array {
    const found = new Set<number>();
    for (let edge = 0; edge < this.count; edge++) {
      if (this.degree(edge) === 1) found.add(this.end(edge, 0)).add(this.end(edge, 1));
    }
    return Int32Array.from(found).sort();
  }
}
