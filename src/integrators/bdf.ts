// Backward differences that are implicit in every term (Curtiss and Hirschfelder 1952; Gear 1971), with variable coefficients as in
// Byrne and Hindmarsh (1975). The order changes from 1 to 5 as the error estimates of its neighbours suggest.
import { z } from "zod";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { valueWeights } from "../core/lagrange.js";
import { backwardDifferences } from "./backward-differences.js";
import { defineIntegrator, type ImplicitSystem, type IntegratorContext, type Stepper } from "./contract.js";

const HIGHEST_ORDER = 5;
/** The next step aims this far below the longest that the estimate allows, and changes by at most these factors. */
const SAFETY = 0.85;
const MOST_GROWTH = 5;
const MOST_SHRINKING = 0.2;
/** A step that could grow by less than this stays as it is. */
const LEAST_GROWTH = 1.1;
/** Factors serve while the shift stays within this share of theirs, which is then the rate of Newton's method. */
const SHIFT_SLACK = 0.3;
const FIXED_SHIFT_SLACK = 1e-6;
/** With one Jacobian, Newton's method gets so many iterations. If it needed more than SLOW, or after OLD steps, a new one is taken. */
const MOST_ITERATIONS = 6;
const SLOW = 4;
const OLD = 50;
/** A step that cannot be shortened gets so many Jacobians. */
const MOST_JACOBIANS = 10;

/** The entries of the array `counts`. */
const [TAKEN, ORDER, HELD, JACOBIANS, JACOBIAN_TIME, JACOBIAN_DUE, FACTORED_SHIFT] = [0, 1, 2, 3, 4, 5, 6];

class BackwardDifferences implements Stepper {
  readonly implicit = true;
  readonly meetsConstraints = true;
  readonly errorOrder: number;
  /** A ring of past states, in which step n writes to slot n % length; and the step that was taken from each. */
  private readonly states: Float64Array[];
  private readonly lengths: Float64Array;
  /** The Jacobian is part of the memory, as the state at which it was taken. So a run that is resumed has the same one. */
  private readonly linearisedAt: Float64Array;
  private readonly counts: Float64Array;
  private jacobianInUse = 0;
  private readonly scratch: Float64Array;
  /** Of the last try: the states before it, newest first, and their times, scaled so that it goes from 0 to 1. */
  private last = { next: new Float64Array(0) as Float64Array, past: [] as Float64Array[], times: [0] };

  constructor(
    readonly order: number,
    private readonly whole: ImplicitSystem,
    private readonly context: IntegratorContext,
  ) {
    const { system, history, workspace } = context;
    this.errorOrder = order;
    this.states = Array.from({ length: order + 1 }, () => history(system.size));
    this.lengths = history(order + 1);
    this.linearisedAt = history(system.size);
    this.counts = history(7);
    this.counts[ORDER] = 1;
    this.scratch = workspace.vector(system.size);
  }

  step(next: Float64Array, state: Float64Array, time: number, dt: number, error?: Float64Array): void {
    const { workspace } = this.context;
    const { past, times } = this.remember(next, state, dt);
    if (!error && past.length < this.order) {
      this.startingStep(next, state, time, dt);
      return;
    }
    if (!error) this.counts[ORDER] = this.order;
    const formula = backwardDifferences(times.slice(0, this.counts[ORDER]));
    const guess = () => workspace.combine(next, this.prediction(this.counts[ORDER]), past);
    workspace.combine(this.scratch, formula.states, past);
    this.solve(next, guess, dt * formula.implicit, time + dt, error ? 1 : MOST_JACOBIANS);
    if (error && past.length > 1) this.estimate(error, this.counts[ORDER]);
    else if (error) this.compareWithEuler(error, time, dt);
  }

  /** The order, and a longer step, wait until the formula's states are all evenly spaced. */
  adapt(ratio: number, ratioOf: (error: Float64Array) => number): number | undefined {
    const { counts, scratch } = this;
    const order = counts[ORDER];
    const factorAt = (other: number) => {
      if (other !== order) this.estimate(scratch, other);
      return SAFETY * (other === order ? ratio : ratioOf(scratch)) ** (-1 / (other + 1));
    };
    const isRejected = ratio > 1;
    if (!isRejected && ++counts[HELD] <= order) return factorAt(order) < 0.9 ? factorAt(order) : undefined;
    const highest = isRejected ? order : Math.min(this.order, this.last.past.length - 1);
    const orders = [order, order - 1, order + 1].filter(
      (other) => other === order || (other >= 1 && other <= highest && ratio < Infinity),
    );
    const factors = orders.map(factorAt);
    const best = Math.max(...factors);
    counts[ORDER] = orders[factors.indexOf(best)];
    counts[HELD] = 0;
    if (isRejected) return Math.max(MOST_SHRINKING, Math.min(best, SAFETY));
    return best >= 1 && best < LEAST_GROWTH ? undefined : Math.min(best, MOST_GROWTH);
  }

  accept(): void {
    this.counts[TAKEN]++;
  }

  /** A prescribed step cannot start short. So implicit Euler crosses it in 1, 2, ... parts, and is extrapolated to parts of no length. */
  private startingStep(next: Float64Array, state: Float64Array, time: number, dt: number): void {
    const counts = Array.from({ length: this.order }, (_, k) => k + 1);
    const weights = valueWeights(
      counts.map((parts) => 1 / parts),
      0,
    );
    this.context.workspace.borrow((space) => {
      const ends = counts.map((parts) => {
        const end = space.copyOf(state);
        for (let part = 1; part <= parts; part++) {
          this.scratch.set(end);
          this.solve(end, () => end.set(this.scratch), dt / parts, time + (part * dt) / parts, MOST_JACOBIANS);
        }
        return end;
      });
      space.combine(next, weights, ends);
    });
  }

  private compareWithEuler(error: Float64Array, time: number, dt: number): void {
    const { system, workspace } = this.context;
    const { next, past } = this.last;
    system.rate(error, past[0], time);
    workspace.combine(error, [0.5, -0.5, -0.5 * dt], [next, past[0], error]);
    system.mask?.(error);
  }

  private remember(next: Float64Array, state: Float64Array, dt: number) {
    const { states, lengths, counts } = this;
    const depth = states.length;
    const slots = states.map((_, back) => (counts[TAKEN] + depth - back) % depth).slice(0, counts[TAKEN] + 1);
    this.context.workspace.combine(states[slots[0]], [1], [state]);
    lengths[slots[0]] = dt;
    const times = [0];
    for (const slot of slots.slice(1)) times.push(times[times.length - 1] - lengths[slot] / dt);
    this.last = { next, past: slots.map((slot) => states[slot]), times };
    return this.last;
  }

  /** The weights that extrapolate order + 1 states to the new time. */
  private prediction(order: number): number[] {
    return valueWeights(this.last.times.slice(0, order + 1), 1);
  }

  /** What a step of this order adds to the global error: with even steps, 1 / (order + 1) of what the prediction misses. */
  private estimate(error: Float64Array, order: number): void {
    const { next, past, times } = this.last;
    const weights = [1, ...this.prediction(order).map((weight) => -weight)];
    this.context.workspace.combine(
      error,
      weights.map((weight) => weight / (1 - times[order])),
      [next, ...past],
    );
    this.whole.dropSteady(error);
  }

  /** Tries the Jacobian that it has, and then up to `jacobians` new ones. The right side is in `scratch`. */
  private solve(next: Float64Array, guess: () => void, shift: number, time: number, jacobians: number): void {
    const { counts, whole, context } = this;
    const slack = context.dt === undefined ? SHIFT_SLACK : FIXED_SHIFT_SLACK;
    for (let fresh = counts[TAKEN] >= counts[JACOBIAN_DUE] ? 1 : 0; fresh <= jacobians; fresh++) {
      if (fresh <= 1) guess();
      if (fresh > 0) this.takeJacobian(next, time);
      if (this.jacobianInUse !== counts[JACOBIANS]) whole.linearise(this.linearisedAt, counts[JACOBIAN_TIME]);
      this.jacobianInUse = counts[JACOBIANS];
      if (fresh > 0 || Math.abs(shift / counts[FACTORED_SHIFT] - 1) > slack) counts[FACTORED_SHIFT] = shift;
      const iteration = {
        factoredShift: counts[FACTORED_SHIFT],
        mostIterations: MOST_ITERATIONS,
        measure: context.measure,
      };
      const iterations = whole.solve(next, this.scratch, shift, time, iteration);
      if (iterations === undefined) continue;
      if (iterations > SLOW) counts[JACOBIAN_DUE] = 0;
      return;
    }
    counts[JACOBIAN_DUE] = 0;
    throw new StippleError("SOLVER_FAILED", `Newton's method did not converge in the step to t = ${short(time, 6)}`, {
      remedy: "Check that no diffusivity is negative. Then use a shorter dt, or leave dt out.",
    });
  }

  private takeJacobian(state: Float64Array, time: number): void {
    const { counts } = this;
    this.linearisedAt.set(state);
    counts[JACOBIANS]++;
    counts[JACOBIAN_TIME] = time;
    counts[JACOBIAN_DUE] = counts[TAKEN] + OLD;
  }
}

export const bdf = defineIntegrator({
  name: "bdf",
  summary: "Backward differences with Newton's method, for any stiffness; fully implicit, orders 1 to 5",
  distributes: true,
  options: {
    order: z.int().min(1).max(HIGHEST_ORDER).optional().describe("the highest that it may use; by default 5"),
  },
  create({ order = HIGHEST_ORDER }, context) {
    const whole = context.system.whole?.();
    if (whole) return new BackwardDifferences(order, whole, context);
    throw new StippleError("UNSUPPORTED", "bdf does not work on nodes that move, or in a spherical shell", {
      remedy: "Leave the integrator out.",
    });
  },
});
