// Pseudo-time stepping (Kelley and Keyes 1998): implicit Euler steps that follow the run in time roughly, and grow as it settles.
// So it ends in a state which that run would reach, and keeps every integral which that run would keep.
import { type DiscreteProblem, evolving } from "../../system/discrete-problem.js";
import { WholeSystem } from "../../system/implicit/whole-system.js";
import { PdeSystem } from "../../system/system.js";

/** Of the state's norm: the error of a step, and what Newton's method may leave in it. */
const TOLERANCE = 0.02;
const NEWTON_TOLERANCE = 1e-5;
const MOST_ITERATIONS = 8;
/** From one step to the next. */
const MOST_GROWTH = 4;
const SHRINKING = 0.3;
const MOST_TRIES = 400;
/** Steps in units of the fastest time scale. Beyond the longest, rounding would spoil what is conserved. */
const SHORTEST = 1e-8;
const LONG = 1e8;
const LONGEST = 1e14;
/** A state that has decayed to this share of its largest norm is no longer followed in relative terms. */
const NEGLIGIBLE = 1e-3;

export class Relaxation {
  /** The steps tried so far. */
  tries = 0;
  private readonly whole: WholeSystem;
  private readonly unit: number;
  private dt: number;
  private peak = 0;
  /** The last step that was kept: its length, its change of the state, and the relative size of that. */
  private last = { dt: Infinity, size: 0 };
  private readonly vectors: Float64Array[];

  /** `state` is advanced in place. Once it `isAllowed`, it stays so. */
  constructor(
    private readonly problem: DiscreteProblem,
    private readonly state: Float64Array,
    private readonly isAllowed: (state: Float64Array) => boolean,
    private readonly tell: (progress: string) => void,
  ) {
    this.whole = new WholeSystem(new PdeSystem(evolving(problem), 0));
    this.whole.linearise(state, 0);
    this.unit = 1 / (this.whole.fastestRate || 1);
    this.dt = this.unit;
    this.vectors = problem.layout.workspace.vectors(3, state.length);
  }

  /** Steps until a longer step changes the state by less than the last did, and by less than `least`. Returns whether it got there. */
  settles(least: number): boolean {
    while (this.tries++ < MOST_TRIES && SHORTEST * this.unit < this.dt && this.dt < LONGEST * this.unit) {
      const before = this.last;
      if (!this.step()) continue;
      const { dt, size } = this.last;
      this.tell(`pseudo-time step ${this.tries} changed the state by ${size.toExponential(0)}`);
      if (size <= least && ((size < before.size && dt > before.dt) || dt > LONG * this.unit)) return true;
    }
    return false;
  }

  /** Returns whether the step was kept. Its error is half of what the line through the last two states misses. */
  private step(): boolean {
    const { state, whole, dt, vectors } = this;
    const { workspace } = this.problem.layout;
    const [next, change, miss] = vectors;
    const measure = (correction: Float64Array, at: Float64Array) => this.relative(correction, at) / NEWTON_TOLERANCE;
    next.set(state);
    whole.linearise(state, 0);
    const isSolved = whole.solve(next, state, dt, 0, { factoredShift: dt, mostIterations: MOST_ITERATIONS, measure });
    workspace.combine(miss, [0.5, -0.5, (-0.5 * dt) / this.last.dt], [next, state, change]);
    // The first step also brings the state to its conditions, and the second cannot be foreseen from that.
    const ratio = this.peak > 0 && this.last.dt < Infinity ? this.relative(miss, next) / TOLERANCE : 0;
    if (!isSolved || !(ratio < 2) || (this.isAllowed(state) && !this.isAllowed(next))) {
      this.dt *= SHRINKING;
      return false;
    }
    workspace.combine(change, [1, -1], [next, state]);
    state.set(next);
    this.last = { dt: this.peak > 0 ? dt : Infinity, size: this.relative(change, state) };
    this.peak = Math.max(this.peak, this.normOf(state), Number.MIN_VALUE);
    this.dt *= Math.min(MOST_GROWTH, ratio ** -0.5);
    return true;
  }

  private normOf(vector: Float64Array): number {
    const { layout, model } = this.problem;
    return Math.hypot(...model.fields.map((_, field) => layout.workspace.norm(layout.list(vector)[field])));
  }

  private relative(change: Float64Array, state: Float64Array): number {
    return this.normOf(change) / Math.max(this.normOf(state), NEGLIGIBLE * this.peak, 1e-150);
  }
}
