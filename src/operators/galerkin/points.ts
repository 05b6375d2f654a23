// Numbers the points of Lagrange elements: the nodes, then those within each edge, and then those within each triangle.
import type { Geometry } from "../../geometry/contract.js";
import { Faces } from "../../geometry/triangulation/faces.js";
import { latticeOf } from "../elements/reference.js";

/** A point that is no node: the corners of the edge or triangle that it lies within, and its shares of them. */
export interface Support {
  corners: number[];
  shares: number[];
}

/** Up to degree 3, an edge holds degree - 1 points, a triangle at most one, and a tetrahedron none. */
export class LagrangePoints {
  /** The indices of each cell's points, as `ElementMesh.points` has them. */
  readonly ofCells: Int32Array;
  readonly edges: Faces;
  readonly triangles: Faces;
  private readonly nodeCount: number;

  constructor(
    corners: Int32Array,
    { count, dimension }: Geometry,
    private readonly degree: number,
  ) {
    const lattice = latticeOf(dimension, degree);
    const used = lattice.map((steps) => [...steps.keys()].filter((corner) => steps[corner] > 0));
    this.nodeCount = count;
    this.edges = new Faces(2, count);
    this.triangles = new Faces(3, count);
    this.ofCells = new Int32Array((lattice.length * corners.length) / (dimension + 1));
    // The triangles' points are numbered after all those of the edges, so they take a pass of their own.
    for (const isOfTriangles of [false, true]) {
      for (let at = 0; at < this.ofCells.length; at++) {
        const place = at % lattice.length;
        if ((used[place].length === 3) !== isOfTriangles) continue;
        const first = Math.floor(at / lattice.length) * (dimension + 1);
        const nodes = used[place].map((corner) => corners[first + corner]);
        this.ofCells[at] = this.numbered(nodes, lattice[place][used[place][0]]);
      }
    }
  }

  get count(): number {
    return this.firstOfTriangles + this.triangles.count;
  }

  supportOf(point: number): Support {
    const { degree } = this;
    if (point >= this.firstOfTriangles)
      return { corners: this.triangles.cornersOf(point - this.firstOfTriangles), shares: [1 / 3, 1 / 3, 1 / 3] };
    const along = (1 + ((point - this.nodeCount) % (degree - 1))) / degree;
    return {
      corners: this.edges.cornersOf(Math.floor((point - this.nodeCount) / (degree - 1))),
      shares: [1 - along, along],
    };
  }

  /** The points within an edge, or within a triangle. */
  within(corners: readonly number[]): number[] {
    if (corners.length > 2) return this.degree > 2 ? [this.firstOfTriangles + this.triangles.find(corners)] : [];
    const first = this.nodeCount + (this.degree - 1) * this.edges.find(corners);
    return this.degree > 2 ? [first, first + 1] : [first];
  }

  private get firstOfTriangles(): number {
    return this.nodeCount + (this.degree - 1) * this.edges.count;
  }

  /** `steps` is the degree times the point's share of the first of the nodes. An edge's points run from its lower node. */
  private numbered(nodes: readonly number[], steps: number): number {
    if (nodes.length === 1) return nodes[0];
    if (nodes.length === 3) return this.firstOfTriangles + this.triangles.add(nodes);
    const fromLower = nodes[0] < nodes[1] ? this.degree - steps : steps;
    return this.nodeCount + (this.degree - 1) * this.edges.add(nodes) + fromLower - 1;
  }
}
