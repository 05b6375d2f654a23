// A mesh of cells, as every reader in this folder describes it to the builder in shape.ts.
import { IndexLists } from "./index-lists.js";

export interface CellKind {
  dimension: number;
  /** A polygon has any number. A cell of higher order lists its corners before its other nodes. */
  corners?: number;
  /** Of a volume cell: the corners of each face, anticlockwise as seen from outside. */
  faces?: readonly (readonly number[])[];
}

/** Each face is written as the digits of its corners, in hexadecimal. */
function solid(corners: number, faces: string): CellKind {
  const digitsOf = (face: string) => [...face].map((digit) => Number.parseInt(digit, 16));
  return { dimension: 3, corners, faces: faces.split(" ").map(digitsOf) };
}

// Gmsh, Medit and VTK number the corners of these alike, up to a mirror image. Faces are turned outwards later.
export const POINT: CellKind = { dimension: 0, corners: 1 };
export const LINE: CellKind = { dimension: 1, corners: 2 };
export const TRIANGLE: CellKind = { dimension: 2, corners: 3 };
export const QUADRANGLE: CellKind = { dimension: 2, corners: 4 };
export const POLYGON: CellKind = { dimension: 2 };
export const TETRAHEDRON = solid(4, "021 013 032 123");
export const PYRAMID = solid(5, "0321 014 124 234 304");
export const PRISM = solid(6, "021 345 0143 1254 2035");
export const HEXAHEDRON = solid(8, "0321 4567 0154 1265 2376 3047");
export const PENTAGONAL_PRISM = solid(10, "04321 56789 0165 1276 2387 3498 4059");
export const HEXAGONAL_PRISM = solid(12, "054321 6789ab 0176 1287 2398 34a9 45ba 506b");

/**
 * A volume cell as tetrahedra: cones from its lowest node over the faces that lack it. Each face is cut from its own lowest
 * node, so that neighbours cut it alike (Dompierre, Labbé, Vallet and Camarero 1999).
 */
export function tetrahedraOf({ faces = [] }: CellKind, corners: readonly number[]): number[] {
  const apex = Math.min(...corners);
  return faces.flatMap((face) => {
    const ring = [...new Set(face.map((k) => corners[k]))];
    if (ring.includes(apex)) return [];
    const first = ring.indexOf(Math.min(...ring));
    const at = (step: number) => ring[(first + step) % ring.length];
    return ring.slice(2).flatMap((_, k) => [apex, at(0), at(k + 1), at(k + 2)]);
  });
}

const NO_LABELS: readonly number[] = [];

export class Cells {
  readonly kinds: CellKind[] = [];
  readonly corners = new IndexLists();
  /** The numbers of the groups that each cell is in. Groups of different dimensions may share a number. */
  readonly labels: (readonly number[])[] = [];
  /** The highest of any cell. */
  dimension = 0;
  hasHigherOrder = false;

  add(kind: CellKind, nodes: readonly number[], labels = NO_LABELS): void {
    const isHigher = nodes.length > (kind.corners ?? Infinity);
    this.kinds.push(kind);
    this.corners.add(isHigher ? nodes.slice(0, kind.corners) : nodes);
    this.labels.push(labels);
    this.dimension = Math.max(this.dimension, kind.dimension);
    this.hasHigherOrder ||= isHigher;
  }
}

/** Values at the nodes: `width` for one node after another. */
export interface PointArray {
  /** As the file has it. */
  title: string;
  width: number;
  values: ArrayLike<number>;
}

export interface CellMesh {
  /** x, y, z of one node after another. */
  nodes: ArrayLike<number>;
  cells: Cells;
  arrays: PointArray[];
  /** The name of a group, as the file has it. */
  titleOf?(dimension: number, label: number): string | undefined;
  /** What the file holds and the reader passed over, as in `the cell data "stress"`. */
  leftOut: string[];
}
