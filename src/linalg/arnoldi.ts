// Estimates of the outermost eigenvalues of a linear map, by Arnoldi's iteration.
import { Matrix } from "ml-matrix";
import { randomAt, streamOf } from "../core/random.js";
import { eigensystem } from "./decompositions.js";
import { type LinearMap, orthonormalise } from "./solvers/krylov.js";
import type { Workspace } from "./workspace.js";

/**
 * The steps for an estimate of the largest eigenvalue alone. Each costs a product, and the outermost values converge
 * first.
 */
const QUICK_STEPS = 16;

export interface RitzValue {
  real: number;
  imaginary: number;
  /** |A v - value v| for its unit Ritz vector: small once it has converged to an eigenvalue. */
  residual: number;
}

/** Estimates of the outermost eigenvalues, largest magnitude first, from `steps` steps of Arnoldi's iteration. */
export function ritzValues(workspace: Workspace, size: number, apply: LinearMap, steps: number): RitzValue[] {
  const columns = workspace.borrow((space) => hessenbergColumns(space, size, apply, Math.min(steps, size)));
  const count = columns.length;
  const square = new Matrix(columns.map((_, i) => columns.map((column) => column[i] ?? 0)));
  const found = columns.flat().every(Number.isFinite) && eigensystem(square);
  if (!found) return [{ real: Number.NaN, imaginary: 0, residual: Infinity }];
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = found;
  const values = realEigenvalues.map((real, k) => {
    const imaginary = imaginaryEigenvalues[k];
    // A complex pair stores the real and imaginary parts of its eigenvector in two neighbouring columns.
    const parts = (imaginary === 0 ? [k] : [k, k + Math.sign(imaginary)]).map((j) => eigenvectorMatrix.getColumn(j));
    const last = Math.hypot(...parts.map((part) => part[count - 1])) / Math.hypot(...parts.flat());
    return { real, imaginary, residual: last * columns[count - 1][count] };
  });
  return values.sort((a, b) => magnitude(b) - magnitude(a));
}

export function magnitude({ real, imaginary }: RitzValue): number {
  return Math.hypot(real, imaginary);
}

/** The eigenvalue of largest magnitude, to a few per cent. */
export function fastestMode(workspace: Workspace, size: number, apply: LinearMap): RitzValue {
  return ritzValues(workspace, size, apply, QUICK_STEPS)[0];
}

export function spectralRadius(workspace: Workspace, size: number, apply: LinearMap): number {
  return magnitude(fastestMode(workspace, size, apply));
}

function hessenbergColumns(space: Workspace, size: number, apply: LinearMap, steps: number): number[][] {
  const stream = streamOf(0, "arnoldi");
  const basis = [space.vector(size)];
  space.halo.fill(basis[0], (place) => randomAt(stream, place) - 0.5);
  orthonormalise(space, basis, 0);
  const columns: number[][] = [];
  for (let k = 1; k <= steps; k++) {
    basis.push(space.vector(size));
    apply(basis[k], basis[k - 1]);
    space.halo.exchange(basis[k]);
    const column = orthonormalise(space, basis, k);
    columns.push(column);
    // The Krylov space has closed: what is left is rounding.
    if (!(column[k] > 1e-10 * Math.hypot(...column))) break;
  }
  return columns;
}
