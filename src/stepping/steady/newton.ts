// Steady states, by Newton's method with the damping of Deuflhard (2004): a step is good if the next one, taken with
// the same Jacobian, is shorter. As a last resort, the terms that are not linear are switched on by degrees.
import { rangeOf, total } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { addConstant, ignoresConstant, meanOf, noticeOfFloating, ROW_SUM_ROUNDING } from "../../system/floating.js";
import type { PdeSystem } from "../../system/system.js";
import { solverFor, TOLERANCE } from "./linear-solve.js";
import { ScaledSystem } from "./scaled-system.js";

/** A relative step this small that no longer shrinks is at the floor that rounding sets. */
const FLOOR = 1e-6;
/** On the way to the full problem, a state serves only as the next one's first guess. */
const ROUGH_TOLERANCE = 1e-3;
/** Beyond these, a smaller share of the nonlinear terms is the better hope. */
const MOST_ITERATIONS = 40;
const LEAST_DAMPING = 1 / 64;
/** The share advances by this much more after a success, and by this much less after a failure. It gives up at the least. */
const QUICKENING = 1.5;
const SLOWING = 3;
const LEAST_ADVANCE = 1 / 512;

function failure(reason: string, remedy: string): StippleError {
  return new StippleError("SOLVER_FAILED", reason, { remedy });
}

export class Newton {
  /** The Jacobians factored so far. */
  iterations = 0;
  private readonly system: ScaledSystem;
  private readonly workspace: Workspace;
  /** The first guess, with its residual and its Jacobian's values. */
  private readonly first: { state: Float64Array; residual: Float64Array; values: Float64Array };
  /** The fields that are fixed only up to a constant. They keep the mean of their first guess. */
  readonly floating: number[];
  private readonly residual: Float64Array;
  private readonly nodal: Float64Array;

  /** `state` holds the first guess, and is improved in place. */
  constructor(
    system: PdeSystem,
    private readonly problem: DiscreteProblem,
    private readonly state: Float64Array,
    private readonly tell: (progress: string) => void,
  ) {
    const { workspace } = problem.discretization;
    this.workspace = workspace;
    this.system = new ScaledSystem(system, state);
    const { rows, values } = this.system.jacobian;
    this.residual = workspace.vector(rows);
    this.nodal = workspace.vector(problem.points.count);
    this.first = {
      state: workspace.copyOf(state),
      residual: workspace.vector(rows),
      values: this.system.isLinear ? values : workspace.copyOf(values),
    };
    this.system.residual(this.first.residual, state);
    if (!Number.isFinite(workspace.norm(this.first.residual) + workspace.norm(values)))
      throw failure("the equations are not finite numbers at the first guess", 'Give an "initial" at which they are.');
    this.floating = [...problem.model.fields.keys()].filter((field) => this.floats(field));
  }

  /** Iterates from the present state. Once that `isAllowed`, it stays so. If this fails, the state is as it was. */
  solve(isAllowed: (state: Float64Array) => boolean): boolean {
    const kept = this.state.slice();
    const isSolved = this.converges(1, TOLERANCE, isAllowed) && isAllowed(this.state);
    if (!isSolved) this.state.set(kept);
    return isSolved;
  }

  /** From the first guess. It throws if it fails. */
  solveByDegrees(): void {
    const { state } = this;
    state.set(this.first.state);
    const kept = this.workspace.copyOf(state);
    let advance = 1;
    for (let reached = 0; reached < 1; ) {
      const share = Math.min(1, reached + advance);
      if (this.converges(share, share < 1 ? ROUGH_TOLERANCE : TOLERANCE)) {
        kept.set(state);
        reached = share;
        advance *= QUICKENING;
        continue;
      }
      state.set(kept);
      advance = (share - reached) / SLOWING;
      if (this.system.isLinear)
        throw failure(
          "the steady equations are singular",
          "Check that each field has the boundary conditions that it needs.",
        );
      if (advance < LEAST_ADVANCE) {
        const reason = `Newton's method found no steady state; it got ${short(100 * reached, 2)}% of the way from the linearised problem`;
        throw failure(reason, 'There may be none. Give an "initial" nearer to it, such as the end of a run in time.');
      }
    }
  }

  announceFloating(): void {
    for (const field of this.floating) {
      this.checkBalance(field);
      this.problem.run.report.notice(noticeOfFloating(this.problem.layout.names[field]));
    }
  }

  /** Iterates on share * F(u) + (1 - share) * (F linearised at the first guess). */
  private converges(share: number, tolerance: number, isAllowed = (_: Float64Array) => true): boolean {
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const outcome = this.workspace.borrow((scratch) => this.step(scratch, share, tolerance, isAllowed));
      if (outcome !== "on") return outcome === "done";
    }
    return false;
  }

  private step(
    scratch: Workspace,
    share: number,
    tolerance: number,
    isAllowed: (state: Float64Array) => boolean,
  ): "on" | "done" | "failed" {
    const { state, system, floating } = this;
    const [step, next, trial] = scratch.vectors(3, state.length);
    if (!system.isLinear) {
      system.linearise(state);
      scratch.combine(system.jacobian.values, [share, 1 - share], [system.jacobian.values, this.first.values]);
    }
    this.iterations++;
    const solve = solverFor(system, this.problem.layout, floating, scratch);
    const lengthOfStep = (out: Float64Array, from: Float64Array) =>
      solve(out.fill(0), this.residualAt(from, share, scratch)) ? this.sizeOf(this.centred(out)) : Number.NaN;
    const length = lengthOfStep(step, state);
    const wasAllowed = !system.isLinear && isAllowed(state);
    this.tell(
      `Newton step ${this.iterations} changes the state by ${(length / (this.sizeOf(state) || length)).toExponential(0)}`,
    );
    for (let damping = 1; damping >= LEAST_DAMPING && Number.isFinite(length); damping /= 2) {
      scratch.combine(trial, [1, -damping], [state, step]);
      if (wasAllowed && !isAllowed(trial)) continue;
      const following = lengthOfStep(next, trial);
      const size = this.sizeOf(trial);
      const isShorter = following <= (1 - damping / 2) * length;
      const isAtFloor = following <= FLOOR * size && (system.isLinear || !isShorter);
      const isDone = damping === 1 && (following <= tolerance * size || isAtFloor);
      if (isDone || isShorter) {
        scratch.combine(state, [1, isDone ? -1 : 0], [trial, next]);
        return isDone ? "done" : "on";
      }
    }
    return "failed";
  }

  private residualAt(state: Float64Array, share: number, scratch: Workspace): Float64Array {
    const { residual, first, system } = this;
    system.residual(residual, state);
    if (share === 1) return residual;
    const away = scratch.vector(state.length);
    scratch.combine(away, [1, -1], [state, first.state]);
    scratch.combine(residual, [share, 1 - share], [residual, first.residual]);
    system.jacobian.withValues(first.values).multiply(residual, away, 1 - share, residual, 1);
    return residual;
  }

  /** A field of a state at the nodes, in a buffer that the next call may reuse. */
  private atNodes(state: Float64Array, field: number): Float64Array {
    const { layout, points } = this.problem;
    const { dofs, nodes } = layout.spaces[field];
    if (dofs.hasNodes) return layout.list(state)[field].subarray(0, nodes);
    points.differentiate(this.nodal, "value", layout.list(state)[field]);
    return this.nodal.subarray(0, nodes);
  }

  private sizeOf(state: Float64Array): number {
    return Math.hypot(...this.problem.model.fields.map((_, field) => this.workspace.norm(this.atNodes(state, field))));
  }

  /** Takes the mean out of a step's floating fields. */
  private centred(step: Float64Array): Float64Array {
    const { layout, discretization } = this.problem;
    for (const field of this.floating)
      addConstant(layout.list(step)[field], -meanOf(this.atNodes(step, field), discretization));
    return step;
  }

  /** The Jacobian of u^3 at u = 0 ignores a constant too, so the residual itself is tried as well. */
  private floats(field: number): boolean {
    const { state, residual, first, system } = this;
    const { layout } = this.problem;
    if (!ignoresConstant(system.jacobian, layout.whole, field)) return false;
    const values = layout.list(state)[field];
    const shift = 1 + this.workspace.norm(values) / Math.sqrt(values.length);
    addConstant(values, shift);
    system.residual(residual, state);
    state.set(first.state);
    const roundingIn = (row: number) =>
      ROW_SUM_ROUNDING * shift * system.jacobian.rowNorm(row) + 1e-13 * Math.abs(residual[row]);
    return residual.every((value, row) => Math.abs(value - first.residual[row]) <= roundingIn(row));
  }

  /** A floating field has a steady state only if its sources and fluxes cancel. What is left over shows in its residual. */
  private checkBalance(field: number): void {
    const { residual, system, state } = this;
    const { points, layout, discretization } = this.problem;
    const { count, dimension } = discretization.geometry;
    const firstRow = system.isLeastSquares ? field * points.count : layout.spaces[field].offset;
    system.residual(residual, state);
    const misses = new Float64Array(count).map(
      (_, node) => residual[firstRow + node] / system.jacobian.rowNorm(firstRow + node),
    );
    // A Laplacian's row has a norm of about 8 / h^2, and diffusion crosses the shape in (size / h)^2 times h^2.
    const rise = 8 * Math.abs(total(misses) / count) * count ** (2 / dimension);
    // The operator's own error leaves a little imbalance, so a rise of up to a tenth of the field's range is let pass.
    const { min, max } = rangeOf(this.atNodes(state, field));
    if (rise <= 0.1 * (max - min) + FLOOR * Math.abs(max)) return;
    const name = layout.names[field];
    const remedy =
      "Make its sources and the fluxes through its boundary add up to zero, or give it a dirichlet or robin condition.";
    throw new StippleError("INVALID_VALUE", `"${name}" has no steady state: it would rise or fall for ever`, {
      key: ["fields", name],
      remedy,
    });
  }
}
