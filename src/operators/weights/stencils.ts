// The local approximation that every method shares. A basis that is fitted to a patch of nodes x_j turns a linear
// functional L into weights w, with L u ~ sum of w_j u(x_j). For a kernel phi and monomials p_k they solve
//
//     [ A    P ] [ w ]   [ L phi(|x - x_j|) ]      A_ij = phi(|x_i - x_j|)
//     [ P^T  0 ] [ g ] = [ L p_k(x)         ]      P_ik = p_k(x_i)
//
// Each patch is centred and scaled to radius 1 first. The solves run in WebAssembly, in linalg/kernels.
import { groupBy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import { NO_PERIOD, wrapped } from "../../geometry/periodic.js";
import { boundsOf, minus, norm, type Vec3 } from "../../geometry/vec3.js";
import { paddedLength, SparseMatrix } from "../../linalg/sparse.js";
import { address, type Workspace } from "../../linalg/workspace.js";
import { type Basis, KERNEL_TYPES, monomialCount, monomialTable, usualShape } from "./basis.js";
import { type Functional, numbersOf } from "./functionals.js";

/** A row is singular if its 1-norm, on a patch scaled to radius 1, reaches this. Sound rows lie far below it. */
const SINGULAR_NORM = 1e9;
/** Each thread gets at least this many rows, so that its work outweighs the cost of waking it. */
const ROWS_PER_THREAD = 500;

/** Sets of nodes, on each of which a basis is fitted. In plain RBF-FD there is one about each node. */
export interface Patches {
  /** x, y, z of every point that a patch may hold, ghosts included. Each is a column of the matrices. */
  nodes: Float64Array;
  /** x, y, z of each patch's centre, which is the origin of its local coordinates. */
  centres: Float64Array;
  /** Indices into `nodes`, one patch after another. `Stencils` sorts each patch's members in place. */
  members: Int32Array;
  /**
   * The number of members, if all patches have the same; or where each starts in `members`, and where the last ends.
   */
  sizes: number | Int32Array;
  /** The number of local coordinates: that of a domain, 2 on a surface, and 1 on a curve. */
  dimension: number;
  /** The length of each periodic axis, and 0 for the others. */
  period?: Vec3;
  /** A patch's `dimension` orthonormal axes, onto which its nodes are projected; by default x, y and z. */
  axesOf?(patch: number): readonly Vec3[];
}

/** The points at which functionals are taken. Each gives a row of weights. */
export interface Targets {
  /** x, y, z of each target. */
  points: Float64Array;
  /** For each target, the patch whose fit it uses. A patch is factored once, however many targets it has. */
  patchOf: Int32Array;
  /** For each target, the length that the `offset` of a functional's terms is multiplied by. */
  reaches?: Float64Array;
}

export interface WeightOptions {
  /** The workspace to make the matrix of each functional in, by its index; by default that of the stencils. */
  workspaceOf?(functional: number): Workspace;
  /** One flag per row. Rows with a 1 are not solved for, and are left zero. */
  isKnown?: Uint8Array;
}

const GLOBAL_AXES: readonly Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** The doubles at the head of a thread's scratch: PATCH_LENGTH + 3 * POWERS of linalg/kernels/patch.ts. */
const SCRATCH_HEAD = 24 + 3 * 24;

/**
 * The doubles that one thread needs: the head, four rows of node data, the basis's own room, and the system [A | B].
 */
function scratchLength(basis: Basis, dimension: number, members: number, rightSides: number): number {
  const { degree, kernel, revealsRank } = basis;
  const monomials = monomialCount(degree, dimension);
  const pitch = paddedLength(members);
  const equations = paddedLength(monomials + (kernel ? members : 0));
  const spareRows = !kernel || revealsRank ? 2 * monomials : kernel.type === "gaussian" ? members + 3 : 0;
  return SCRATCH_HEAD + (4 + spareRows) * pitch + (equations + 12) * (equations + paddedLength(rightSides) + 12);
}

/**
 * Patches with their targets. `weights` turns each functional into a matrix with one row per target and one column per
 * node. All these matrices share one pattern, `rowStart` and `columns`.
 */
export class Stencils {
  /**
   * Row i has the entries from rowStart[i] to rowStart[i + 1] - 1. Only the first `size(i)` of them are not padding.
   */
  readonly rowStart: Int32Array;
  /** The nodes of each row, in rising order. The last is repeated, with weight 0, up to a multiple of four entries. */
  readonly columns: Int32Array;
  /** The number of targets, and so of rows. */
  readonly count: number;
  readonly patches: Omit<Patches, "members">;
  /** x, y, z of each target. */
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
      const patch = this.patchOf(row);
      const size = this.size(row);
      const first = typeof sizes === "number" ? patch * sizes : sizes[patch];
      const sorted = members.subarray(first, first + size).sort();
      columns.set(sorted, rowStart[row]);
      columns.fill(sorted[size - 1], rowStart[row] + size, rowStart[row + 1]);
    }
    this.rowStart = rowStart;
    this.columns = columns;
  }

  /** The number of nodes in a row's patch. */
  size(row: number): number {
    const { sizes } = this.patches;
    const patch = this.patchOf(row);
    return typeof sizes === "number" ? sizes : sizes[patch + 1] - sizes[patch];
  }

  /**
   * One matrix per functional. Each call factors every patch, so it is cheaper to ask for several functionals at once.
   * A patch whose nodes do not determine the polynomials gets huge or non-finite weights; `checkRegular` finds those.
   */
  weights(
    basis: Basis,
    functionals: readonly Functional[],
    { workspaceOf = (_: number) => this.workspace, isKnown = this.idleRows() }: WeightOptions = {},
  ): SparseMatrix[] {
    const values = functionals.map((_, k) => workspaceOf(k).vector(this.columns.length));
    this.workspace.borrow((scratch) => this.solve(scratch, basis, functionals, values, { isKnown }));
    const width = this.patches.nodes.length / 3;
    return values.map((weights, k) => new SparseMatrix(workspaceOf(k), width, this.rowStart, this.columns, weights));
  }

  /**
   * The weights of a functional, such as an integral, that is given by the right side of the local system. `moments`
   * holds for one target after another the functional of the kernel about each member (in rising order), if there is a
   * kernel, and then of each monomial (1, x, y, x^2, xy, y^2, ... in the plane). The patches must all have one size,
   * and the radius 1.
   */
  weightsFor(basis: Basis, moments: Float64Array): SparseMatrix {
    const values = this.workspace.vector(this.columns.length);
    this.workspace.borrow((scratch) => this.solve(scratch, basis, [[]], [values], { moments }));
    return new SparseMatrix(this.workspace, this.patches.nodes.length / 3, this.rowStart, this.columns, values);
  }

  /**
   * Throws GEOMETRY_INVALID, with the position, if a row is so large that its stencil must be singular.
   * `derivativeOrder` is 1 for a gradient and 2 for a Laplacian, whose weights scale like radius^-derivativeOrder.
   */
  checkRegular(matrix: SparseMatrix, derivativeOrder: number): void {
    // No stencil is wider than the shape, so a row that would pass with that radius needs no closer look.
    const { low, high } = boundsOf(this.patches.nodes);
    const plausible = SINGULAR_NORM / norm(minus(high, low)) ** derivativeOrder;
    for (let row = 0; row < this.count; row++) {
      const size = matrix.rowNorm(row);
      if (size < plausible || size * this.radius(row) ** derivativeOrder < SINGULAR_NORM) continue;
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

  /** The patch that a row's target uses. */
  patchOf(row: number): number {
    return this.targets ? this.targets.patchOf[row] : row;
  }

  /** The rows that this rank has no use for, when the nodes are distributed. */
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
    const { table, targets, mostMembers, mostTargets } = this.schedule(isKnown);
    const terms = functionals.map((functional) => [functional].flat());
    const ends = terms.map((_, k) => terms.slice(0, k + 1).flat().length);
    const shape = kernel?.shape === undefined ? [0, usualShape(basis)] : [kernel.shape, 0];
    const length = scratchLength(basis, dimension, mostMembers, mostTargets * functionals.length);
    const parts = Math.max(1, Math.min(scratch.team, patchCount, Math.floor(this.count / ROWS_PER_THREAD)));
    // The members have the names and the order of those of Job. An address of 0 means that there is no such array.
    const job = {
      nodes: reals(nodes),
      period: reals(period),
      members: address(this.columns),
      patches: integers(table),
      centres: reals(centres),
      axes: address(this.axes(scratch)),
      targets: integers(targets),
      points: reals(this.points),
      reaches: this.targets?.reaches ? reals(this.targets.reaches) : 0,
      rowStart: address(this.rowStart),
      functionals: integers(terms.flatMap((list, k) => [ends[k] - list.length, ends[k], address(values[k])])),
      terms: reals(terms.flat().flatMap(numbersOf)),
      exponents: integers(monomialTable(degree, dimension)),
      shape: reals(shape),
      moments: moments ? reals(moments) : 0,
      scratch: address(scratch.vector(parts * length)),
      scratchLength: length,
      functionalCount: functionals.length,
      monomials: monomialCount(degree, dimension),
      degree,
      dimension,
      kind: kernel ? 1 + KERNEL_TYPES.indexOf(kernel.type) : 0,
      power: kernel?.power ?? 0,
      revealsRank: Number(revealsRank),
    };
    scratch.runInParts("stencilWeights", patchCount, parts, [integers(Object.values(job))]);
  }

  /**
   * Groups the rows that must be solved for by patch, in `targets`. `table` has three numbers per patch: where its
   * members start in `columns`, their number, and where its rows start in `targets`.
   */
  private schedule(isKnown?: Uint8Array) {
    const patchCount = this.patches.centres.length / 3;
    const { start, members: targets } = groupBy(this.count, patchCount + 1, (row) =>
      isKnown?.[row] ? patchCount : this.patchOf(row),
    );
    const table = new Int32Array(3 * (patchCount + 1)).fill(start[patchCount]);
    let mostMembers = 0;
    let mostTargets = 0;
    for (let patch = 0; patch < patchCount; patch++) {
      const row = targets[start[patch]];
      const served = start[patch + 1] - start[patch];
      table[3 * patch + 2] = start[patch];
      if (served === 0) continue;
      table[3 * patch] = this.rowStart[row];
      table[3 * patch + 1] = this.size(row);
      mostMembers = Math.max(mostMembers, this.size(row));
      mostTargets = Math.max(mostTargets, served);
    }
    return { table, targets, mostMembers, mostTargets };
  }

  /** Nine numbers per patch: three axes, of which those beyond its dimension are zero. */
  private axes(scratch: Workspace): Float64Array {
    const { centres, dimension, axesOf } = this.patches;
    const axes = scratch.vector(3 * centres.length);
    for (let patch = 0; patch < centres.length / 3; patch++) {
      const patchAxes = axesOf?.(patch) ?? GLOBAL_AXES;
      for (let k = 0; k < 3 * dimension; k++) axes[9 * patch + k] = patchAxes[(k / 3) | 0][k % 3];
    }
    return axes;
  }
}
