// The map from the reference simplex to a cell, which may be curved: x = sum of share * corner + sum of shape function * shift.
import type { Geometry } from "../../geometry/contract.js";
import { edgesOf } from "../../geometry/triangulation/simplex.js";
import { cross, dot, norm, plus, pointAt, times, unit, type Vec3 } from "../../geometry/vec3.js";
import { addRow, type RowSum } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { ElementMesh } from "./contract.js";
import { latticeOf, type Sample } from "./reference.js";

/** A cell whose measure is below this share of the product of its edges has none, and takes no part. */
const DEGENERATE = 1e-12;

/** The map's derivative at a point. */
export interface Frame {
  /** That of a flat cell with this derivative. */
  measure: number;
  /** Of the shares of the corners from the second on. They lie along the cell. */
  gradients: Vec3[];
}

/** The direction of a segment, the normal of a triangle, or along x the volume of a tetrahedron; as long as d! measures. */
function spanOf([a, b, c]: readonly Vec3[]): Vec3 {
  if (!b) return a;
  return c ? [dot(a, cross(b, c)), 0, 0] : cross(a, b);
}

/** The gradients are the basis that is dual to the tangents. */
function frameOf(tangents: readonly Vec3[]): Frame {
  const span = spanOf(tangents);
  const size = norm(span);
  if (!(size > DEGENERATE * tangents.reduce((product, tangent) => product * norm(tangent), 1)))
    return { measure: 0, gradients: tangents.map(() => [0, 0, 0]) };
  if (tangents.length === 1) return { measure: size, gradients: [times(span, size ** -2)] };
  const [a, b, c = unit(span)] = tangents;
  const scale = 1 / dot(a, cross(b, c));
  const gradients = [times(cross(b, c), scale), times(cross(c, a), scale)];
  if (tangents.length === 2) return { measure: size / 2, gradients };
  return { measure: size / 6, gradients: [...gradients, times(cross(a, b), scale)] };
}

/** The number of points in each cell. */
export const cellSize = ({ dimension }: Geometry, { degree }: ElementMesh) => latticeOf(dimension, degree).length;

export class CellMap {
  readonly points: Int32Array;
  /** Those of the points that are shifted, by their place in the cell. */
  private readonly shifted: { place: number; shift: Vec3 }[] = [];
  private readonly origin: Vec3;
  private readonly edges: Vec3[];
  private flatFrame?: Frame;

  constructor({ nodes, dimension, domain }: Geometry, { corners, points, shifts }: ElementMesh, cell: number) {
    const size = (points.length * (dimension + 1)) / corners.length;
    this.points = points.subarray(size * cell, size * (cell + 1));
    this.origin = pointAt(nodes, this.points[0]);
    this.edges = edgesOf(nodes, this.points.subarray(0, dimension + 1), domain?.period);
    for (let place = dimension + 1; place < size; place++) {
      const shift = pointAt(shifts, this.points[place]);
      if (shift[0] || shift[1] || shift[2]) this.shifted.push({ place, shift });
    }
  }

  get isFlat(): boolean {
    return this.shifted.length === 0;
  }

  positionAt({ shares, values }: Sample): Vec3 {
    let position = this.origin;
    for (let r = 0; r < this.edges.length; r++) position = plus(position, this.edges[r], shares[r + 1]);
    return this.bent(position, values);
  }

  frameAt(sample: Sample): Frame {
    if (!this.isFlat) return frameOf(this.tangentsAt(sample));
    this.flatFrame ??= frameOf(this.edges);
    return this.flatFrame;
  }

  /** The map's Jacobian determinant over that of the flat cell. It is negative where the cell has folded over. */
  stretchAt(sample: Sample): number {
    const flat = spanOf(this.edges);
    return dot(spanOf(this.tangentsAt(sample)), flat) / dot(flat, flat);
  }

  /** Adds `weight` times the row that takes a field from the nodes to its value here; or with an `axis`, to that derivative. */
  addRowAt(sum: RowSum, ties: SparseMatrix, sample: Sample, weight: number, axis?: number): void {
    const { gradients } = this.frameAt(sample);
    this.points.forEach((point, place) => {
      const factor =
        axis === undefined
          ? sample.values[place]
          : gradients.reduce((slope, gradient, r) => slope + gradient[axis] * sample.slopes[r][place], 0);
      if (factor !== 0) addRow(sum, ties, point, weight * factor);
    });
  }

  private tangentsAt({ slopes }: Sample): Vec3[] {
    return this.edges.map((edge, r) => this.bent(edge, slopes[r]));
  }

  /** A vector, plus the sum of the shifts times their factors. */
  private bent([x, y, z]: Vec3, factors: readonly number[]): Vec3 {
    for (const { place, shift } of this.shifted) {
      x += factors[place] * shift[0];
      y += factors[place] * shift[1];
      z += factors[place] * shift[2];
    }
    return [x, y, z];
  }
}
