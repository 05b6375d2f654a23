// The linear terms of one group of fields, as a matrix A(t): its product, and the solve of an implicit step.
import { lazy } from "../../core/arrays.js";
import { compile } from "../../expressions/compile.js";
import { coefficientsOf } from "../../expressions/linear.js";
import { ONE, SPACE, TIME } from "../../expressions/scalar.js";
import type { Shortcuts } from "../../integrators/contract.js";
import { assemble, RowSum, type RowWriter, refill } from "../../linalg/assemble.js";
import { ShiftedSolver, type SolverOptions } from "../../linalg/solvers/shifted-solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { FieldGroup } from "../layout.js";
import { type LinearPart, LinearRows } from "../terms.js";
import type { Constraints } from "./constraints.js";

/** A is kept as factor * matrix. Its methods take whole states, and touch only the group's fields. */
export class LinearBlock {
  private readonly matrix: SparseMatrix;
  private factor = 1;
  /** Brings the factor or the matrix to a time. Absent if nothing changes. */
  private update?: (time: number) => void;
  private solver?: ShiftedSolver;
  /** M + K - I, in the matrix's pattern. */
  private offset?: SparseMatrix;
  private readonly rightSide = lazy(() => this.group.layout.workspace.vector(this.group.size));

  /**
   * The parts use no field outside the group. Without constraints, M is the identity and K is zero. No solve has a tolerance
   * above `loosest`.
   */
  constructor(
    private readonly group: FieldGroup,
    private readonly parts: readonly LinearPart[],
    private time: number,
    private readonly constraints?: Constraints,
    private readonly options: SolverOptions & { loosest?: number } = {},
  ) {
    this.matrix = this.borrowedMatrix() ?? this.assembledMatrix();
  }

  get varies(): boolean {
    return this.update !== undefined;
  }

  /** out += A(time) state. */
  addProduct(out: Float64Array, state: Float64Array, time: number): void {
    const { group } = this;
    const sums = group.gather(out, 0);
    this.moveTo(time);
    this.matrix.multiply(sums, group.gather(state, 1), this.factor, sums, 1);
    group.scatter(out, sums);
  }

  /** Solves (M + K - shift A(time)) x = M b + k. Returns the relative residual of the guess, or undefined if it fails. */
  solve(
    x: Float64Array,
    b: Float64Array,
    shift: number,
    time: number,
    tolerance: number,
    shortcuts: Shortcuts,
  ): number | undefined {
    const { group } = this;
    const { share, cachedProduct, isProductKnown } = shortcuts;
    this.moveTo(time);
    const unknowns = group.gather(x, 0);
    const product = cachedProduct && group.gather(cachedProduct, 2);
    const rightSide = this.constrained(group.gather(b, 1));
    const miss = this.shiftedSolver().solve(
      unknowns,
      rightSide,
      shift * this.factor,
      Math.min(tolerance, this.options.loosest ?? 1),
      {
        share: this.options.loosest ? 0 : share,
        cachedProduct: product,
        isProductKnown,
      },
    );
    group.scatter(x, unknowns);
    if (cachedProduct && product) group.scatter(cachedProduct, product);
    return miss;
  }

  /** M b + k. */
  private constrained(b: Float64Array): Float64Array {
    if (!this.constraints) return b;
    this.constraints.mass.multiply(this.rightSide(), b, 1, this.constraints.load, 1);
    this.group.layout.workspace.halo.exchange(this.rightSide());
    return this.rightSide();
  }

  private shiftedSolver(): ShiftedSolver {
    const { group, options, offset } = this;
    this.solver ??= new ShiftedSolver(group.layout.workspace, this.matrix, {
      ...options,
      offset: offset?.values,
      locations: group.locations(),
      isVarying: this.varies,
    });
    return this.solver;
  }

  private moveTo(time: number): void {
    if (time !== this.time) this.update?.(time);
    this.time = time;
  }

  /** The common nu*lap(u) needs no matrix of its own, so fields share the operator's and it stays in the cache. */
  private borrowedMatrix(): SparseMatrix | undefined {
    const [term, ...others] = this.parts.flatMap(({ terms }) => terms);
    if (this.constraints || others.length > 0 || this.group.fields.length > 1 || this.parts[0].of.spread)
      return undefined;
    const [coefficient = ONE, ...inner] = coefficientsOf(term);
    const step = term.steps.at(-1);
    if (inner.length > 0 || coefficient.varies & SPACE || step?.kind !== "derivative") return undefined;
    if (term.steps.slice(0, -1).some(({ kind }) => kind !== "scale")) return undefined;
    const { points } = this.parts[0].of;
    const values = [points.vector(points.count)];
    const program = compile([coefficient], points);
    const update = (time: number) => {
      program(values, [], time);
      this.factor = values[0][0];
    };
    update(this.time);
    this.update = coefficient.varies & TIME ? update : undefined;
    return points.matrix(step.derivative);
  }

  private assembledMatrix(): SparseMatrix {
    const { constraints, group } = this;
    const { workspace } = group.layout;
    const rows = new LinearRows(this.parts, group);
    const writeOffset: RowWriter = (sum, row) => {
      constraints?.write(sum, row);
      sum.add(row, -1);
    };
    rows.update(this.time);
    // With constraints, this first pass only finds the pattern that A and M + K share.
    const matrix = assemble(workspace, group.size, group.size, (sum, row) => {
      rows.write(sum, row);
      if (constraints) writeOffset(sum, row);
    });
    const sum = new RowSum(group.size);
    if (constraints) {
      this.offset = matrix.withValues(workspace.vector(matrix.values.length));
      refill(matrix, sum, rows.write);
      refill(this.offset, sum, writeOffset);
    }
    const update = (time: number) => {
      constraints?.moveTo(time);
      rows.update(time);
      if (rows.varies) refill(matrix, sum, rows.write);
      if (this.offset && constraints?.varies) refill(this.offset, sum, writeOffset);
      this.solver?.refresh();
    };
    this.update = rows.varies || constraints?.varies ? update : undefined;
    return matrix;
  }
}
