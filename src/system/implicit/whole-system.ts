// A system as a fully implicit step sees it. The step solves G(x) = M (x - b) - shift F(x, t) + C(x, t) = 0, by Newton's method
// with a Jacobian that is kept. What that Jacobian lacks is found by differences, in a Krylov iteration which it preconditions.
import { lazy } from "../../core/arrays.js";
import { FIELDS } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { ImplicitSystem, Iteration } from "../../integrators/contract.js";
import { NUDGE } from "../../linalg/differences.js";
import { gmres, type LinearMap } from "../../linalg/solvers/krylov.js";
import type { AddRates } from "../../stabilizers/contract.js";
import { addConstant, meanOf } from "../floating.js";
import type { Layout } from "../layout.js";
import type { SplitOptions } from "../split/split-system.js";
import type { PdeSystem } from "../system.js";
import { type AddTerms, compileTerms } from "../terms.js";
import { Jacobian } from "./jacobian.js";
import { StepSolver } from "./step-solver.js";

/** Newton's method stops when what is left is this share of the allowed error; and a correction below ROUNDING is all that it can do. */
const LEFT = 0.1;
const ROUNDING = 1e-5;
/** A later correction that is this small need not be smaller than the one before. */
const STALLED = 1e-3;
/** An iteration whose corrections shrink by less than this factor has failed. One that grew is taken back. */
const SLOWEST = 0.9;
/** Of each linear solve. What it leaves over is lost to an integral that should be conserved. */
const LINEAR_TOLERANCE = 1e-4;
/** The Krylov iteration's is this many times that, and at least the error of a difference. */
const KRYLOV_LOOSENING = 100;
const KRYLOV_VECTORS = 15;

export class WholeSystem implements ImplicitSystem {
  private readonly layout: Layout;
  private readonly addRates: AddTerms;
  private readonly addConstraints: AddTerms;
  /** Whether some terms are not in the Jacobian. */
  private readonly hasUnseen: boolean;
  private made?: { jacobian: Jacobian; solver: StepSolver };
  private readonly residual: Float64Array;
  private readonly correction: Float64Array;
  private readonly scratch: Float64Array;
  private readonly krylov = lazy(() => ({
    ...gmres(this.layout.workspace, this.layout.size, KRYLOV_VECTORS),
    vectors: this.layout.workspace.vectors(4, this.layout.size),
  }));

  /** `code` is the one of the extra rates that the problem itself gives. */
  constructor(
    private readonly system: PdeSystem,
    private readonly extras: SplitOptions & { code?: AddRates } = {},
  ) {
    const { layout } = system.context;
    const { constraints } = system.rows;
    const operations = reachable([...system.rateTerms, ...constraints].map(({ expression }) => expression));
    this.layout = layout;
    this.addRates = compileTerms(system.rateTerms, layout.workspace);
    this.addConstraints = compileTerms(constraints, layout.workspace);
    this.hasUnseen =
      Boolean(extras.extraRates?.length) || operations.some(({ op, varies }) => op === "integral" && varies & FIELDS);
    [this.residual, this.correction, this.scratch] = layout.workspace.vectors(3, layout.size);
  }

  linearise(state: Float64Array, time: number): void {
    if (this.made) this.made.jacobian.update(state, time);
    else {
      const jacobian = new Jacobian(this.system, this.extras, state, time);
      this.made = { jacobian, solver: new StepSolver(jacobian, this.system.context) };
    }
    this.made.solver.refresh(state);
  }

  solve(x: Float64Array, b: Float64Array, shift: number, time: number, iteration: Iteration): number | undefined {
    const { residual, correction, layout } = this;
    const residualAt: LinearMap = (out, state) => this.findResidual(out, state, b, shift, time);
    for (let count = 1, before = Number.NaN; count <= iteration.mostIterations; count++) {
      residualAt(residual, x);
      if (!this.solveLinear(correction, residual, { x, residualAt, shift: iteration.factoredShift })) return undefined;
      layout.workspace.combine(x, [1, -1], [x, correction]);
      const size = iteration.measure(this.withoutAuxiliaries(correction), x);
      const rate = size / before;
      if (size <= (count > 1 ? STALLED : ROUNDING) || (rate < 1 && (size * rate) / (1 - rate) <= LEFT)) return count;
      if (rate > 1) layout.workspace.combine(x, [1, 1], [x, correction]);
      if (rate > SLOWEST || !Number.isFinite(size)) return undefined;
      before = size;
    }
    return undefined;
  }

  /**
   * The map v -> (B - shift A)^-1 M v, at a state where the Jacobian was taken. An eigenvalue z of the equations becomes 1 / (1 -
   * shift z).
   */
  resolvent(x: Float64Array, time: number, shift: number, tolerance: number): LinearMap {
    const residualAt: LinearMap = (out, state) => this.findResidual(out, state, x, shift, time);
    return (out, v) => {
      this.parts.jacobian.mass.multiply(this.residual, v);
      if (!this.solveLinear(out, this.residual, { x, residualAt, shift }, tolerance)) out.fill(Number.NaN);
    };
  }

  dropSteady(change: Float64Array): void {
    for (const [field, { isSteady }] of this.system.context.model.unknowns.entries())
      if (isSteady) this.layout.list(change)[field].fill(0);
  }

  /** About the largest rate of change that the Jacobian has. */
  get fastestRate(): number {
    return this.layout.workspace.halo.ranks.max(this.parts.jacobian.ofRates.largestRowNorm());
  }

  private get parts() {
    if (!this.made) throw new Error("the Jacobian has not been taken");
    return this.made;
  }

  private findResidual(out: Float64Array, x: Float64Array, b: Float64Array, shift: number, time: number): void {
    const { layout, scratch, extras } = this;
    const { workspace } = layout;
    const [fields, sums] = [layout.named(x), layout.named(scratch)];
    scratch.fill(0);
    for (const add of extras.extraRates ?? []) add(sums, fields, time);
    for (const { field, matrix, factor } of extras.linear ?? [])
      matrix.multiply(sums[field], fields[field], factor, sums[field], 1);
    workspace.combine(scratch, [1, -1, -shift], [x, b, scratch]);
    this.parts.jacobian.mass.multiply(out, scratch);
    this.addRates(scratch.fill(0), layout.list(x), time);
    for (const add of extras.extraLoads ?? []) add(sums, fields, time);
    workspace.combine(out, [1, -shift], [out, scratch]);
    this.addConstraints(out, layout.list(x), time);
    workspace.halo.exchange(out);
  }

  /** Solves dG/dx out = rightSide, at `x`. The factors are those of `shift`. */
  private solveLinear(
    out: Float64Array,
    rightSide: Float64Array,
    { x, residualAt, shift }: { x: Float64Array; residualAt: LinearMap; shift: number },
    tolerance = LINEAR_TOLERANCE,
  ): boolean {
    const { workspace } = this.layout;
    const precondition = (solution: Float64Array, vector: Float64Array) =>
      this.parts.solver.solve(solution, vector, shift, tolerance) && this.centre(solution);
    if (!precondition(out, rightSide)) return false;
    const size = this.hasUnseen ? workspace.norm(out) : 0;
    if (!(size > 0)) return true;
    const { improve, vectors } = this.krylov();
    const [base, moved, difference, rest] = vectors;
    const nudge = NUDGE * (workspace.norm(x) || 1);
    const apply: LinearMap = (product, direction) => {
      workspace.combine(moved, [1, nudge], [x, direction]);
      residualAt(difference, moved);
      workspace.combine(difference, [1 / nudge, -1 / nudge], [difference, base]);
      precondition(product, difference);
    };
    residualAt(base, x);
    rest.set(out);
    const target = Math.max(KRYLOV_LOOSENING * tolerance, NUDGE) * size;
    improve(out.fill(0), rest, { apply, target, maxProducts: KRYLOV_VECTORS });
    return true;
  }

  /** A field that floats keeps its mean. */
  private centre(change: Float64Array): true {
    for (const field of this.parts.jacobian.floating) {
      const values = this.layout.list(change)[field];
      addConstant(values, -meanOf(values, this.system.context.discretization));
    }
    return true;
  }

  /** They and the pressures are linear in the others, and so have settled when those have; but they may be all rounding error. */
  private withoutAuxiliaries(change: Float64Array): Float64Array {
    for (const [field, { auxiliary, isPressure }] of this.system.context.model.unknowns.entries())
      if (auxiliary || isPressure) this.layout.list(change)[field].fill(0);
    return change;
  }
}
