// What the interpolators share: their description of a geometry, their rows, and their choice of basis.
import type { Geometry } from "../../geometry/contract.js";
import type { Extent } from "../../geometry/domain/contract.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { type Basis, monomialCount } from "../weights/basis.js";

/**
 * The kind of shape that the nodes sample, as far as a result file keeps it. A shell's triangles are those of one
 * level.
 */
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

/** All that an interpolator needs to know. */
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

/** A row, with the distance `miss` of its point from the geometry, in local node spacings. */
export type Located = Row & { miss: number };

export interface Interpolator {
  /** The most entries in a row. */
  widest: number;
  rows(points: Float64Array): Located[];
}

/** The 1-norm of a row bounds how much it amplifies errors in the data. From this on, a lower degree is taken. */
const LARGEST_LEBESGUE = 12;

/** About twice as many nodes as polynomials keep the weights of one-sided stencils small. */
export const sizeFor = (degree: number, dimension: number) => 2 * monomialCount(degree, dimension) + 1;
export const basisFor = (degree: number): Basis => ({ degree, kernel: { type: "phs", power: degree > 2 ? 5 : 3 } });

/** A copy of a row, unless its weights are too large. */
export function soundRow(matrix: SparseMatrix, row: number, size: number): Row | undefined {
  if (!(matrix.rowNorm(row) < LARGEST_LEBESGUE)) return undefined;
  const from = matrix.rowStart[row];
  const to = matrix.rowStart[row] + size;
  return { columns: matrix.columns.slice(from, to), values: matrix.values.slice(from, to) };
}
