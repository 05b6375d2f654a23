import type { Geometry } from "../../geometry/contract.js";
import type { Extent } from "../../geometry/domain/contract.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { type Basis, monomialCount } from "../weights/basis.js";

/** What kind of shape some nodes make. A shell's triangles are those of one level. */
export interface Form {
  kind: Geometry["kind"];
  domain?: Extent;
  layers?: { radii: Float64Array; triangles: Int32Array };
}

/** @internal */
export function formOf({ kind, domain, layers }: Pick<Geometry, "kind" | "domain" | "layers">): Form {
  return { kind, domain, layers: layers && { radii: layers.radii, triangles: layers.sheet.triangles } };
}

export function samplingOf(geometry: Geometry, degree: number): Sampling {
  const { nodes, normals, triangles } = geometry;
  return { nodes, normals, triangles, degree, ...formOf(geometry) };
}

export interface Sampling extends Form {
  nodes: Float64Array;
  normals: Float64Array;
  triangles: Int32Array;
  /** Of the polynomials; below 2, interpolation on a surface is linear on the triangles. */
  degree: number;
}

export interface Row {
  columns: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** With how far its point lies from the geometry, in local node spacings. */
export type Located = Row & { miss: number };

export interface Interpolator {
  /** The most entries in a row. */
  widest: number;
  rows(points: Float64Array): Located[];
}

/** Weights whose magnitudes add up to more than this would amplify the data's errors. */
const LARGEST_LEBESGUE = 12;

export const sizeFor = (degree: number, dimension: number) => 2 * monomialCount(degree, dimension) + 1;
export const basisFor = (degree: number): Basis => ({ degree, kernel: { type: "phs", power: degree > 2 ? 5 : 3 } });

/** A copy of a row, unless its weights are too large. */
export function soundRow(matrix: SparseMatrix, row: number, size: number): Row | undefined {
  if (!(matrix.rowNorm(row) < LARGEST_LEBESGUE)) return undefined;
  const [from, to] = [matrix.rowStart[row], matrix.rowStart[row] + size];
  return { columns: matrix.columns.slice(from, to), values: matrix.values.slice(from, to) };
}
