// Solves (B - shift A) x = b. The pointwise fields are eliminated, and the sparse solver gets the Schur complement of the others,
// with each of them divided by its size, so that a trace of one species counts as much as the bulk of another.
import { randomAt, streamOf } from "../../core/random.js";
import { assemble, RowSum, type RowWriter, refill } from "../../linalg/assemble.js";
import { MatrixSolver } from "../../linalg/solvers/matrix-solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { FieldGroup, sharedNorms } from "../layout.js";
import type { RowContext } from "../terms.js";
import type { Jacobian } from "./jacobian.js";
import { NodeBlocks } from "./node-blocks.js";

/** No field's size is taken to be less than this share of the largest. */
const LEAST_SIZE = 1e-8;
/** Beyond this, the solver would take the stiffness as a reason to expect no digits. */
const MOST_STIFFNESS = 1e8;
/** Direct factors are trusted to this tolerance without being checked. */
const UNREFINED = 1e-6;
/** Solves to a tighter one count as being this stiff, so that they get direct factors if those are cheap. */
const WORTH_FACTORS = 1e4;
/** An iteration that does not get so far with so many products is slower than direct factors. */
const TRIAL = { tolerance: 1e-4, products: 80 };

export class StepSolver {
  private readonly blocks: NodeBlocks;
  private readonly group: FieldGroup;
  /** The Schur complement, and its solver. There is none if all fields are pointwise. */
  private sparse?: { matrix: SparseMatrix; solver: MatrixSolver };
  private readonly vectors: Float64Array[];
  private sizes: number[];
  private shift = Number.NaN;
  private stiffness = 0;
  private isHard = false;

  constructor(
    private readonly jacobian: Jacobian,
    private readonly context: RowContext,
  ) {
    const { layout, model } = context;
    this.blocks = new NodeBlocks(jacobian, layout, (field) => !model.unknowns[field].isSteady);
    this.group = new FieldGroup(layout, this.blocks.others);
    this.vectors = [layout.size, this.group.size, this.group.size].map((size) => layout.workspace.vector(size));
    this.sizes = layout.names.map(() => 1);
  }

  /** To be called when the Jacobian has been taken at a new state. */
  refresh(state: Float64Array): void {
    const { layout } = this.context;
    const norms = sharedNorms(
      layout.list(state).map((values) => layout.workspace.norm(values)),
      layout.wholes,
      layout.spaces[0].count,
    );
    const largest = Math.max(...norms) || 1;
    this.sizes = norms.map((norm) => (norm > 0 ? Math.max(norm / largest, LEAST_SIZE) : 1));
    this.shift = Number.NaN;
  }

  /** Returns whether it worked. */
  solve(x: Float64Array, b: Float64Array, shift: number, tolerance: number): boolean {
    const { blocks, group, jacobian, sizes } = this;
    const { workspace, list } = this.context.layout;
    const [rest, rightSide, solution] = this.vectors;
    if (shift !== this.shift) this.factor(shift);
    blocks.solve(x.fill(0), b);
    workspace.combine(rest, [1], [b]);
    if (this.sparse && blocks.pointwise.length > 0) {
      jacobian.ofMassAndConstraints.multiply(rest, x, -1, rest, 1);
      jacobian.ofRates.multiply(rest, x, shift, rest, 1);
      workspace.halo.exchange(rest);
    }
    const partOf = (vector: Float64Array, field: number) =>
      vector.subarray(group.offsetOf(field), group.offsetOf(field) + list(x)[field].length);
    for (const field of group.fields)
      workspace.combine(partOf(rightSide, field), [1 / sizes[field]], [list(rest)[field]]);
    const isCorrection = tolerance > UNREFINED;
    const hints = {
      stiffness: isCorrection ? this.stiffness : Math.max(this.stiffness, WORTH_FACTORS),
      isCorrection,
      isHard: this.isHard,
    };
    if (this.sparse && !this.sparse.solver.solve(solution.fill(0), rightSide, tolerance, hints)) return false;
    for (const field of group.fields) workspace.combine(list(x)[field], [sizes[field]], [partOf(solution, field)]);
    blocks.complete(x, b);
    workspace.halo.exchange(x);
    return true;
  }

  private factor(shift: number): void {
    const { group, context } = this;
    const { workspace } = context.layout;
    this.shift = shift;
    this.blocks.factor(shift);
    if (group.size === 0) return;
    if (this.sparse) {
      refill(this.sparse.matrix, new RowSum(group.size), this.write);
      this.sparse.solver.refresh();
    } else {
      const matrix = assemble(workspace, group.size, group.size, this.write);
      const isAwkward =
        group.fields.some((field) => context.model.unknowns[field].isSteady) ||
        context.discretization.operators.dofs.test !== undefined;
      const floating = this.jacobian.floating.map((field) => ({
        from: group.offsetOf(field),
        to: group.offsetOf(field) + context.layout.spaces[field].nodes,
      }));
      const options = { locations: group.locations(), isAwkward, isFixed: true, floating };
      this.sparse = { matrix, solver: new MatrixSolver(workspace, matrix, options) };
    }
    this.stiffness = Math.min(MOST_STIFFNESS, workspace.halo.ranks.max(this.sparse.matrix.largestRowNorm()));
    this.isHard = !this.iterates(this.sparse.solver);
  }

  /**
   * Incomplete factors break down where one field by itself would grow within the step, as an activator does. A trial with a fixed
   * right side tells, so that no answer depends on an earlier solve.
   */
  private iterates(solver: MatrixSolver): boolean {
    const [, rightSide, solution] = this.vectors;
    const stream = streamOf(0, "trial");
    this.context.layout.workspace.halo.fill(rightSide, (place) => randomAt(stream, place));
    const hints = { stiffness: this.stiffness, isCorrection: true, mostProducts: TRIAL.products };
    return solver.solve(solution.fill(0), rightSide, TRIAL.tolerance, hints);
  }

  /** A row of J_SS - J_SP W. Every field has as many unknowns. */
  private readonly write: RowWriter = (sum, entry) => {
    const { blocks, sizes, jacobian } = this;
    const { others, placeOf, pointwise } = blocks;
    const { count } = this.context.layout.spaces[0];
    const own = others[Math.floor(entry / count)];
    const row = own * count + (entry % count);
    const add = (field: number, node: number, value: number) =>
      sum.add((placeOf[field] - pointwise.length) * count + node, (value * sizes[field]) / sizes[own]);
    const include = ({ rowStart, columns, values }: SparseMatrix, weight: number) => {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        const field = Math.floor(columns[k] / count);
        const node = columns[k] - field * count;
        if (placeOf[field] >= pointwise.length) add(field, node, weight * values[k]);
        else
          for (const other of others)
            add(other, node, -weight * values[k] * blocks.coupling(node, placeOf[field], placeOf[other]));
      }
    };
    sum.add(entry, 0);
    include(jacobian.ofMassAndConstraints, 1);
    include(jacobian.ofRates, -this.shift);
  };
}
