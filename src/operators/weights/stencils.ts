// The local approximation that every method shares: a basis, fitted to a patch of nodes, turns any linear functional
// into weights. A method says which patches, axes, targets, basis and functionals.
import { groupBy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import { NO_PERIOD, wrapped } from "../../geometry/periodic.js";
import { boundsOf, minus, norm, type Vec3 } from "../../geometry/vec3.js";
import { paddedLength, SparseMatrix } from "../../linalg/sparse.js";
import { address, type Workspace } from "../../linalg/workspace.js";
import { type Basis, KERNEL_TYPES, monomialCount, monomialTable, usualShape } from "./basis.js";
import { type Functional, numbersOf } from "./functionals.js";

export interface Patches {
  nodes: Float64Array;
  /** x, y, z of each patch. */
  centres: Float64Array;
  /** The nodes of one patch after another. */
  members: Int32Array;
  /** How many members each patch has, if they all have the same; or where each patch starts, and the last one ends. */
  sizes: number | Int32Array;
  dimension: number;
  /** The length of each periodic axis, and 0 for the others. */
  period?: Vec3;
  /** A patch's `dimension` orthonormal axes; by default x, y and z. */
  axesOf?(patch: number): readonly Vec3[];
}

/** The points at which functionals are taken. Each gives a row of weights. */
export interface Targets {
  points: Float64Array;
  patchOf: Int32Array;
  /** The unit of the offsets in a functional's terms. */
  reaches?: Float64Array;
}

export interface WeightOptions {
  /** The workspace that each functional's matrix is made in. */
  homeOf?(functional: number): Workspace;
  /** Marks rows that are left zero. */
  isKnown?: Uint8Array;
}

const GLOBAL_AXES: readonly Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** The doubles at the head of a thread's scratch: the kernel's record of a patch, and its table of powers. */
const SCRATCH_HEAD = 24 + 3 * 24;

/** Patches with their targets. Each functional becomes a matrix with one row per target; they all share one pattern. */
export class Stencils {
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
  readonly count: number;
  readonly patches: Omit<Patches, "members">;
  readonly points: Float64Array;

  /** Without targets, there is one at the centre of each patch. */
  constructor(
    private readonly workspace: Workspace,
    { members, ...patches }: Patches,
    private readonly targets?: Targets,
  ) {
    this.patches = patches;
    this.points = targets?.points ?? patches.centres;
    this.count = this.points.length / 3;
    const rowStart = workspace.integers(this.count + 1);
    for (let row = 0; row < this.count; row++) rowStart[row + 1] = rowStart[row] + paddedLength(this.size(row));
    const columns = workspace.integers(rowStart[this.count]);
    const { sizes } = patches;
    for (let row = 0; row < this.count; row++) {
      const [patch, size] = [this.patchOf(row), this.size(row)];
      const first = typeof sizes === "number" ? patch * sizes : sizes[patch];
      const sorted = members.subarray(first, first + size).sort();
      columns.set(sorted, rowStart[row]);
      columns.fill(sorted[size - 1], rowStart[row] + size, rowStart[row + 1]);
    }
    [this.rowStart, this.columns] = [rowStart, columns];
  }

  /** The number of nodes behind a row. */
  size(row: number): number {
    const { sizes } = this.patches;
    const patch = this.patchOf(row);
    return typeof sizes === "number" ? sizes : sizes[patch + 1] - sizes[patch];
  }

  /**
   * One matrix per functional. A patch whose nodes cannot carry the polynomials gets non-finite or huge weights.
   */
  weights(
    basis: Basis,
    functionals: readonly Functional[],
    { homeOf = (_: number) => this.workspace, isKnown = this.idleRows() }: WeightOptions = {},
  ): SparseMatrix[] {
    const values = functionals.map((_, k) => homeOf(k).vector(this.columns.length));
    this.workspace.borrow((scratch) => this.solve(scratch, basis, functionals, values, { isKnown }));
    const width = this.patches.nodes.length / 3;
    return values.map((weights, k) => new SparseMatrix(homeOf(k), width, this.rowStart, this.columns, weights));
  }

  /**
   * The weights of a functional that is known by its values on each patch's basis: the kernel about each member, if there
   * is one, and then the monomials. The patches must have one size, and the radius 1.
   */
  weightsFor(basis: Basis, moments: Float64Array): SparseMatrix {
    const values = this.workspace.vector(this.columns.length);
    this.workspace.borrow((scratch) => this.solve(scratch, basis, [[]], [values], { moments }));
    return new SparseMatrix(this.workspace, this.patches.nodes.length / 3, this.rowStart, this.columns, values);
  }

  /** Refuses a matrix of derivative weights with a row that only a singular stencil gives. */
  checkRegular(matrix: SparseMatrix, derivativeOrder: number): void {
    // No stencil is wider than the shape, so a row that would pass with that radius needs no closer look.
    const { low, high } = boundsOf(this.patches.nodes);
    const plausible = 1e9 / norm(minus(high, low)) ** derivativeOrder;
    for (let row = 0; row < this.count; row++) {
      const size = matrix.rowNorm(row);
      if (size < plausible || size * this.radius(row) ** derivativeOrder < 1e9) continue;
      const where = shortPoint(this.points, row);
      const reason = `the stencil at ${where} is singular: its nodes cannot carry polynomials of that degree`;
      throw new StippleError("GEOMETRY_INVALID", reason, {
        remedy: "Leave the operator out so that a safe one is chosen, or give a lower order or a larger stencil.",
      });
    }
  }

  /** The distance from the centre of a row's patch to its farthest node. */
  radius(row: number): number {
    const { nodes, centres, period } = this.patches;
    const { rowStart, columns } = this;
    const centre = 3 * this.patchOf(row);
    let farthest = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const x = nodes[3 * columns[k]] - centres[centre];
      const y = nodes[3 * columns[k] + 1] - centres[centre + 1];
      const z = nodes[3 * columns[k] + 2] - centres[centre + 2];
      const squared = period
        ? wrapped(x, period[0]) ** 2 + wrapped(y, period[1]) ** 2 + wrapped(z, period[2]) ** 2
        : x * x + y * y + z * z;
      if (squared > farthest) farthest = squared;
    }
    return Math.sqrt(farthest);
  }

  patchOf(row: number): number {
    return this.targets ? this.targets.patchOf[row] : row;
  }

  private idleRows(): Uint8Array | undefined {
    return this.targets ? undefined : this.workspace.halo.share?.isIdle;
  }

  /** Writes the record that kernels/patch.ts calls Job, and runs the kernel on it. */
  private solve(
    scratch: Workspace,
    basis: Basis,
    functionals: readonly Functional[],
    values: Float64Array[],
    { moments, isKnown }: { moments?: Float64Array; isKnown?: Uint8Array },
  ): void {
    const { nodes, centres, dimension, period = NO_PERIOD } = this.patches;
    const { degree, kernel, revealsRank = false } = basis;
    const reals = (array: ArrayLike<number>) => address(scratch.copyOf(array));
    const integers = (array: ArrayLike<number>) => address(scratch.integersOf(array));
    const patchCount = centres.length / 3;
    const { table, targets, largest, busiest } = this.schedule(isKnown);
    const terms = functionals.map((functional) => [functional].flat());
    const ends = terms.map((_, k) => terms.slice(0, k + 1).flat().length);
    const monomials = monomialCount(degree, dimension);
    const pitch = paddedLength(largest);
    const order = paddedLength(monomials + (kernel ? largest : 0));
    const spare = pitch * (!kernel || revealsRank ? 2 * monomials : kernel.type === "gaussian" ? largest + 3 : 0);
    const shape = kernel?.shape === undefined ? [0, usualShape(basis)] : [kernel.shape, 0];
    const length =
      SCRATCH_HEAD + 4 * pitch + spare + (order + 12) * (order + paddedLength(busiest * functionals.length) + 12);
    const parts = Math.max(1, Math.min(scratch.team, patchCount, Math.floor(this.count / 500)));
    const job = integers([
      ...[reals(nodes), reals(period), address(this.columns), integers(table)],
      ...[reals(centres), address(this.axes(scratch)), integers(targets), reals(this.points)],
      ...[this.targets?.reaches ? reals(this.targets.reaches) : 0, address(this.rowStart)],
      integers(terms.flatMap((own, k) => [ends[k] - own.length, ends[k], address(values[k])])),
      ...[reals(terms.flat().flatMap(numbersOf)), integers(monomialTable(degree, dimension)), reals(shape)],
      moments ? reals(moments) : 0,
      ...[address(scratch.vector(parts * length)), length, functionals.length, monomials, degree, dimension],
      ...[kernel ? 1 + KERNEL_TYPES.indexOf(kernel.type) : 0, kernel?.power ?? 0, Number(revealsRank)],
    ]);
    scratch.runInParts("stencilWeights", patchCount, parts, [job]);
  }

  /** Per patch: where a row of its members starts, their number, and where its targets start in `targets`. */
  private schedule(isKnown?: Uint8Array) {
    const patchCount = this.patches.centres.length / 3;
    const { start, members: targets } = groupBy(this.count, patchCount + 1, (row) =>
      isKnown?.[row] ? patchCount : this.patchOf(row),
    );
    const table = new Int32Array(3 * (patchCount + 1)).fill(start[patchCount]);
    let [largest, busiest] = [0, 0];
    for (let patch = 0; patch < patchCount; patch++) {
      const [row, served] = [targets[start[patch]], start[patch + 1] - start[patch]];
      table[3 * patch + 2] = start[patch];
      if (served === 0) continue;
      table[3 * patch] = this.rowStart[row];
      table[3 * patch + 1] = this.size(row);
      [largest, busiest] = [Math.max(largest, this.size(row)), Math.max(busiest, served)];
    }
    return { table, targets, largest, busiest };
  }

  /** Nine numbers per patch: three axes, of which those beyond its dimension are zero. */
  private axes(scratch: Workspace): Float64Array {
    const { centres, dimension, axesOf } = this.patches;
    const axes = scratch.vector(3 * centres.length);
    for (let patch = 0; patch < centres.length / 3; patch++) {
      const own = axesOf?.(patch) ?? GLOBAL_AXES;
      for (let k = 0; k < 3 * dimension; k++) axes[9 * patch + k] = own[(k / 3) | 0][k % 3];
    }
    return axes;
  }
}
