// The local approximation that every stencil method shares: a polyharmonic spline r^power plus polynomials, fitted to
// a stencil's nodes, turns any linear functional into weights. A method says which nodes, axes and functionals.
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import type { Vec3 } from "../geometry/vec3.js";
import { paddedLength, SparseMatrix } from "../linalg/sparse.js";
import { address, type Workspace } from "../linalg/workspace.js";

/** value * u + gradient . grad(u) + laplacian * lap(u), taken at a stencil's centre and within the span of its axes. */
export interface Functional {
  value?: number;
  gradient?: Vec3;
  laplacian?: number;
}

/** Stands for the spline's power where there is no spline, and the polynomials are fitted by weighted least squares. */
export const LEAST_SQUARES = 0;

export interface StencilLayout {
  nodes: Float64Array;
  /** Where each stencil's functionals are taken: x, y, z each. */
  centres: Float64Array;
  /** `size` node indices per stencil. */
  members: Int32Array;
  size: number;
  dimension: number;
  /** Of the polynomials. */
  degree: number;
  /** The `dimension` orthonormal axes of a stencil. */
  axesOf(stencil: number): readonly Vec3[];
}

export function monomialCount(degree: number, dimension: number): number {
  return dimension === 0 ? 1 : (monomialCount(degree, dimension - 1) * (degree + dimension)) / dimension;
}

/**
 * Three integers per monomial, lowest degree first: the earlier monomial and the axis whose product it is, and its
 * degree if it is a power of that axis alone (otherwise 0).
 */
function monomialTable(degree: number, dimension: number): number[] {
  const monomials = [{ parent: 0, axis: 0, degree: 0, isPure: true }];
  for (const [parent, { axis: lowest, degree: reached, isPure }] of monomials.entries()) {
    for (let axis = lowest; axis < dimension && reached < degree; axis++) {
      monomials.push({ parent, axis, degree: reached + 1, isPure: isPure && (reached === 0 || axis === lowest) });
    }
  }
  return monomials.flatMap(({ parent, axis, degree, isPure }) => [parent, axis, isPure ? degree : 0]);
}

/** A set of stencils. Each functional becomes a matrix with one row per stencil; they all share one pattern. */
export class Stencils {
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
  readonly layout: Omit<StencilLayout, "members">;
  readonly count: number;

  constructor(
    private readonly workspace: Workspace,
    { members, ...layout }: StencilLayout,
  ) {
    const { size } = layout;
    const pitch = paddedLength(size);
    this.layout = layout;
    this.count = members.length / size;
    this.rowStart = workspace.integers(this.count + 1);
    this.columns = workspace.integers(this.count * pitch);
    for (let row = 0; row < this.count; row++) {
      const sorted = members.slice(row * size, (row + 1) * size).sort();
      this.columns.set(sorted, row * pitch);
      this.columns.fill(sorted[size - 1], row * pitch + size, (row + 1) * pitch);
      this.rowStart[row + 1] = (row + 1) * pitch;
    }
  }

  /**
   * `power` is that of the spline: odd and at least 3, or LEAST_SQUARES. The matrices are made in `home`. A stencil
   * whose nodes cannot carry the polynomials gets non-finite or huge weights.
   */
  weights(power: number, functionals: readonly Functional[], home = this.workspace): SparseMatrix[] {
    const { nodes, centres, size, dimension, degree } = this.layout;
    const values = functionals.map(() => home.vector(this.columns.length));
    this.workspace.borrow((scratch) => {
      const table = monomialTable(degree, dimension);
      const basis = scratch.integers(table.length);
      basis.set(table);
      const monomials = table.length / 3;
      // Six numbers per functional: its five coefficients, and the address of its weights.
      const jobs = functionals.flatMap(({ value = 0, gradient = [0, 0, 0], laplacian = 0 }, k) => [
        ...[value, ...gradient, laplacian],
        address(values[k]),
      ]);
      // Each thread needs the local coordinates, and the padded system with its right-hand sides.
      const order = paddedLength(size + monomials);
      const length = 3 * paddedLength(size) + order * (order + paddedLength(functionals.length)) + 8;
      const parts = Math.max(1, Math.min(scratch.threads, Math.floor(this.count / 500)));
      const shared = (array: ArrayLike<number>) => address(scratch.copyOf(array));
      scratch.runInParts("stencilWeights", this.count, parts, [
        ...[shared(nodes), address(this.columns), size, shared(centres), address(this.axes(scratch)), dimension],
        ...[power, address(basis), monomials, shared(jobs), functionals.length],
        ...[address(scratch.vector(parts * length)), length],
      ]);
    });
    return values.map((weights) => new SparseMatrix(home, nodes.length / 3, this.rowStart, this.columns, weights));
  }

  /** Refuses a matrix of derivative weights with a row that only a singular stencil gives. */
  checkRegular(matrix: SparseMatrix, derivativeOrder: number): void {
    for (let row = 0; row < this.count; row++) {
      if (matrix.rowNorm(row) * this.radius(row) ** derivativeOrder < 1e9) continue;
      const where = shortPoint(this.layout.centres, row);
      const reason = `the stencil at ${where} is singular: its nodes cannot carry polynomials of that degree`;
      throw new StippleError("GEOMETRY_INVALID", reason, {
        remedy: "Leave the operator out so that a safe one is chosen, or give a lower order or a larger stencil.",
      });
    }
  }

  /** The distance from a stencil's centre to its farthest node. */
  radius(row: number): number {
    const { nodes, centres } = this.layout;
    let farthest = 0;
    for (let k = this.rowStart[row]; k < this.rowStart[row + 1]; k++) {
      let squared = 0;
      for (let axis = 0; axis < 3; axis++)
        squared += (nodes[3 * this.columns[k] + axis] - centres[3 * row + axis]) ** 2;
      farthest = Math.max(farthest, squared);
    }
    return Math.sqrt(farthest);
  }

  /** Nine numbers per stencil: three axes, of which those beyond its dimension are zero. */
  private axes(scratch: Workspace): Float64Array {
    const axes = scratch.vector(9 * this.count);
    for (let stencil = 0; stencil < this.count; stencil++) {
      const own = this.layout.axesOf(stencil);
      for (let k = 0; k < 3 * own.length; k++) axes[9 * stencil + k] = own[(k / 3) | 0][k % 3];
    }
    return axes;
  }
}

export const GRADIENT: readonly Functional[] = [
  { gradient: [1, 0, 0] },
  { gradient: [0, 1, 0] },
  { gradient: [0, 0, 1] },
];
