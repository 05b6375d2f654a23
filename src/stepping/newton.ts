// Steady states, by Newton's method with the damping of Deuflhard (2004): a step is good if the next one, taken with
// the same Jacobian, is shorter. Where that fails, the terms that are not linear are switched on by degrees.
import { rangeOf, total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { bandAndCoreSolver } from "../linalg/solvers/band-and-core.js";
import { leastSquaresSolver } from "../linalg/solvers/least-squares.js";
import { ShiftedSolver } from "../linalg/solvers/shifted-solver.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Model } from "../model/model.js";
import type { Discretization } from "../stabilizers/contract.js";
import { ANCHOR } from "../system/constraints.js";
import type { EvaluationPoints } from "../system/evaluation-points.js";
import type { Layout } from "../system/layout.js";
import { SteadyRows } from "../system/steady-rows.js";

const TOLERANCE = 1e-10;
/** A step this small that no longer shrinks is at the floor that rounding sets. An anchored field's floor is higher. */
const ROUNDING = 1e-6;
const [MOST_ITERATIONS, LEAST_DAMPING, LEAST_ADVANCE] = [40, 1 / 64, 1 / 512];

/** Solves J step = residual, and returns whether that worked. */
type Solve = (step: Float64Array, residual: Float64Array) => boolean;

export class Newton {
  /** The Jacobians factored so far. */
  iterations = 0;
  private readonly rows: SteadyRows;
  private readonly workspace: Workspace;
  /** The first guess, with its residual and its Jacobian's values. */
  private readonly origin: { state: Float64Array; residual: Float64Array; values: Float64Array };
  /** The fields that are fixed only up to a constant. They keep the mean of their first guess. */
  private readonly floating: number[];
  private readonly residual: Float64Array;
  private readonly nodal: Float64Array;

  constructor(
    private readonly model: Model,
    private readonly sites: EvaluationPoints,
    private readonly layout: Layout,
    private readonly discretization: Discretization,
    private readonly state: Float64Array,
  ) {
    const { workspace } = discretization;
    this.workspace = workspace;
    this.rows = new SteadyRows(model, sites, layout, discretization, state);
    const { rows, values } = this.rows.jacobian;
    this.residual = workspace.vector(rows);
    this.nodal = workspace.vector(sites.count);
    this.origin = {
      state: workspace.copyOf(state),
      residual: workspace.vector(rows),
      values: this.rows.isLinear ? values : workspace.copyOf(values),
    };
    this.rows.residual(this.origin.residual, state);
    if (!Number.isFinite(workspace.norm(this.origin.residual) + workspace.norm(values))) {
      throw failure("the equations are not finite numbers at the first guess", 'Give an "initial" at which they are.');
    }
    this.floating = [...model.fields.keys()].filter((field) => this.floats(field));
  }

  solve(): void {
    const { state, workspace } = this;
    const kept = workspace.copyOf(state);
    for (let [reached, advance] = [0, 1]; reached < 1; ) {
      const share = Math.min(1, reached + advance);
      if (this.converges(share, share < 1 ? 1e-3 : TOLERANCE)) {
        kept.set(state);
        [reached, advance] = [share, 1.5 * advance];
        continue;
      }
      state.set(kept);
      advance = (share - reached) / 3;
      if (this.rows.isLinear)
        throw failure(
          "the steady equations are singular",
          "Check that each field has the boundary conditions that it needs.",
        );
      if (advance < LEAST_ADVANCE) {
        const reason = `Newton's method found no steady state; it got ${short(100 * reached, 2)}% of the way from the linearised problem`;
        throw failure(reason, 'There may be none. Give an "initial" nearer to it, such as the end of a run in time.');
      }
    }
    this.checkBalance();
  }

  /** Iterates on share * F(u) + (1 - share) * (F linearised at the first guess). */
  private converges(share: number, tolerance: number): boolean {
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const outcome = this.workspace.borrow((scratch) => this.step(scratch, share, tolerance));
      if (outcome !== "on") return outcome === "done";
    }
    return false;
  }

  private step(scratch: Workspace, share: number, tolerance: number): "on" | "done" | "failed" {
    const { state, layout, rows } = this;
    const [step, next, trial] = scratch.vectors(3, layout.size);
    if (!rows.isLinear) {
      rows.linearise(state);
      scratch.combine(rows.jacobian.values, [share, 1 - share], [rows.jacobian.values, this.origin.values]);
    }
    this.iterations++;
    const solve = this.solverFor(scratch);
    const lengthOfStep = (out: Float64Array, from: Float64Array) =>
      solve(out.fill(0), this.residualAt(from, share, scratch)) ? this.sizeOf(this.centred(out)) : Number.NaN;
    const length = lengthOfStep(step, state);
    for (let damping = 1; damping >= LEAST_DAMPING && Number.isFinite(length); damping /= 2) {
      scratch.combine(trial, [1, -damping], [state, step]);
      const [following, size] = [lengthOfStep(next, trial), this.sizeOf(trial)];
      const isShorter = following <= (1 - damping / 2) * length;
      const isDone =
        damping === 1 &&
        (following <= tolerance * size ||
          (following <= ROUNDING * size * (this.floating.length > 0 ? 100 : 1) && (rows.isLinear || !isShorter)));
      if (isDone || isShorter) {
        scratch.combine(state, [1, isDone ? -1 : 0], [trial, next]);
        return isDone ? "done" : "on";
      }
    }
    return "failed";
  }

  private residualAt(state: Float64Array, share: number, scratch: Workspace): Float64Array {
    const { residual, origin, rows } = this;
    rows.residual(residual, state);
    if (share === 1) return residual;
    const away = scratch.vector(state.length);
    scratch.combine(away, [1, -1], [state, origin.state]);
    scratch.combine(residual, [share, 1 - share], [residual, origin.residual]);
    rows.jacobian.withValues(origin.values).multiply(residual, away, 1 - share, residual, 1);
    return residual;
  }

  private solverFor(scratch: Workspace): Solve {
    const { layout, floating, rows } = this;
    const { jacobian } = rows;
    if (rows.isLeastSquares) {
      const fit = leastSquaresSolver(scratch, jacobian, layout.locations());
      return (step, residual) => {
        fit(step, residual);
        return true;
      };
    }
    const regions = layout.names.length === 1 && this.discretization.operators.dofs.multipliers?.regions;
    if (regions) {
      const iterate = bandAndCoreSolver(scratch, jacobian, regions, layout.locations());
      return (step, residual) => iterate(step, residual, TOLERANCE);
    }
    const offset = scratch.copyOf(jacobian.values);
    for (let row = 0; row < layout.size; row++) {
      const isAnchored =
        floating.includes(Math.floor(row / layout.count)) && row % layout.count < this.discretization.geometry.count;
      offset[jacobian.columns.indexOf(row, jacobian.rowStart[row])] += (isAnchored ? ANCHOR : 0) - 1;
    }
    const isAwkward =
      layout.names.length > 1 || floating.length > 0 || this.discretization.operators.dofs.multipliers !== undefined;
    const solver = new ShiftedSolver(scratch, jacobian, {
      offset,
      locations: layout.locations(),
      isAwkward,
      isOneOff: true,
    });
    return (step, residual) => solver.solve(step, residual, 0, TOLERANCE, { stiffness: 1e4 }) !== undefined;
  }

  /** A field of a state at the nodes, in a buffer that the next call reuses. */
  private atNodes(state: Float64Array, field: number): Float64Array {
    const values = this.layout.list(state)[field];
    if (!this.discretization.operators.dofs.hasNodes) this.sites.differentiate(this.nodal, "value", values);
    return (this.discretization.operators.dofs.hasNodes ? values : this.nodal).subarray(
      0,
      this.discretization.geometry.count,
    );
  }

  private sizeOf(state: Float64Array): number {
    return Math.hypot(...this.model.fields.map((_, field) => this.workspace.norm(this.atNodes(state, field))));
  }

  /** Takes the mean out of a step's floating fields. */
  private centred(step: Float64Array): Float64Array {
    const { weights } = this.discretization;
    for (const field of this.floating) {
      const values = this.layout.list(step)[field];
      const mean = this.workspace.dot(weights, this.atNodes(step, field)) / total(weights);
      for (let k = 0; k < values.length; k++) values[k] -= mean;
    }
    return step;
  }

  private floats(field: number): boolean {
    const { state, layout, residual, origin, rows, workspace } = this;
    const values = layout.list(state)[field];
    const shift = 1 + workspace.norm(values) / Math.sqrt(values.length);
    for (let k = 0; k < values.length; k++) values[k] += shift;
    rows.residual(residual, state);
    state.set(origin.state);
    return residual.every(
      (value, row) =>
        Math.abs(value - origin.residual[row]) <= 1e-10 * shift * rows.jacobian.rowNorm(row) + 1e-13 * Math.abs(value),
    );
  }

  /** A floating field has a steady state only if its sources and fluxes cancel. What is left over shows in its residual. */
  private checkBalance(): void {
    const { residual, rows, state, discretization } = this;
    const { count, dimension } = discretization.geometry;
    const stride = rows.isLeastSquares ? this.sites.count : this.layout.count;
    rows.residual(residual, state);
    for (const field of this.floating) {
      const misses = new Float64Array(count).map(
        (_, node) => residual[field * stride + node] / rows.jacobian.rowNorm(field * stride + node),
      );
      const { min, max } = rangeOf(this.atNodes(state, field));
      // About what the imbalance would add to the field in the time that diffusion takes to cross the shape.
      if (8 * Math.abs(total(misses) / count) * count ** (2 / dimension) <= 0.1 * (max - min) + 1e-6 * Math.abs(max))
        continue;
      const { name } = this.model.fields[field];
      const remedy =
        "Make its sources and the fluxes through its boundary add up to zero, or give it a dirichlet or robin condition.";
      throw new StippleError("INVALID_VALUE", `"${name}" has no steady state: it would rise or fall for ever`, {
        key: ["fields", name],
        remedy,
      });
    }
  }
}

function failure(reason: string, remedy: string): StippleError {
  return new StippleError("SOLVER_FAILED", reason, { remedy });
}
