// The integrator for fields with a Caputo derivative; caputo.ts has the formula. It takes graded steps of its own,
// which are short near the start, and interpolates between them to the times that are asked for.
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { valueWeights } from "../core/lagrange.js";
import { fixedPointSolver } from "../linalg/solvers/anderson.js";
import { Caputo, CORRECTED, EXPONENTIALS, RECENT, TimeMap } from "./caputo.js";
import { defineIntegrator, type IntegratorContext, type Stepper } from "./contract.js";

/** The levels in the ring: the new one, the RECENT before it, and the one that is passing into the exponentials. */
const KEPT = RECENT + 2;
/** The levels that a state is interpolated from. Seven give degree 6, which keeps the order of the formula. */
const INTERPOLATED = 7;
/** The steps are graded over half as many as the run has, but at least this many, to resolve a start like t^a. */
const FEWEST_GRADED = 16;
/** Of the fixed-point iteration in each step. The linear solves within it are ten times as accurate. */
const TOLERANCE = 1e-11;
/** An exponential is left out once it decays by this power of e over the recent levels, which is far below rounding. */
const DEAD = 90;

/** The entries of the clock: the steps taken; and the start, duration and dt that the run had when it began. */
const CLOCK = { steps: 0, start: 1, duration: 2, dt: 3 };

class Fbqf implements Stepper {
  readonly order = 6;
  readonly implicit = true;
  private readonly formulas: Caputo[];
  /** The initial state u(0). */
  private readonly origin: Float64Array;
  /** z = u - u(0) at the steps 1 to CORRECTED. */
  private readonly first: Float64Array[];
  /** z at the latest steps: step n is in slot n % KEPT. */
  private readonly ring: Float64Array[];
  /** For each field with a fractional order, one sum of its past per exponential. */
  private readonly sums: Float64Array[][];
  /** Laid out as CLOCK says. It is part of the history, so a resumed run keeps the same map of time. */
  private readonly clock: Float64Array;
  private readonly scratch: Float64Array[];
  private readonly findFixedPoint;
  private exponentials?: ReturnType<Caputo["exponentials"]>[];

  constructor(private readonly context: IntegratorContext) {
    const { system, workspace, history, orders } = context;
    const arrays = (count: number, length = system.size) => Array.from({ length: count }, () => history(length));
    this.formulas = orders.map((order) => new Caputo(order));
    this.clock = history(4);
    this.origin = history(system.size);
    this.first = arrays(CORRECTED);
    this.ring = arrays(KEPT);
    this.sums = orders.map((order) => arrays(order < 1 ? EXPONENTIALS : 0, system.size / orders.length));
    this.scratch = workspace.vectors(3, system.size);
    this.findFixedPoint = fixedPointSolver(workspace, system.size);
  }

  readonly step = (next: Float64Array, state: Float64Array, time: number, dt: number): void => {
    const { clock, context } = this;
    if (clock[CLOCK.steps] === 0) {
      clock.set([0, time, context.duration, context.dt as number]);
      this.origin.set(state);
    }
    const map = new TimeMap(clock[CLOCK.dt], Math.max(FEWEST_GRADED, clock[CLOCK.duration] / clock[CLOCK.dt] / 2));
    const wanted = time + dt - clock[CLOCK.start];
    while (clock[CLOCK.steps] < INTERPOLATED || map.at(clock[CLOCK.steps]) < wanted)
      this.advance(++clock[CLOCK.steps], map);
    this.interpolate(next, map.find(wanted, 0, clock[CLOCK.steps]), clock[CLOCK.steps], INTERPOLATED);
  };

  /** The state at r, from `count` levels up to the step `last`. */
  private interpolate(out: Float64Array, r: number, last: number, count: number): void {
    const steps = Array.from({ length: count }, (_, back) => last - back);
    const weights = valueWeights(
      steps.map((step) => step - last),
      r - last,
    );
    this.context.workspace.combine(out, [1, ...weights], [this.origin, ...steps.map((step) => this.ring[step % KEPT])]);
  }

  private ofField(state: Float64Array, field: number): Float64Array {
    const length = state.length / this.formulas.length;
    return state.subarray(field * length, (field + 1) * length);
  }

  /**
   * Takes step n. The equation is D^a u = A u + N(u), with A linear and N the rest. The formula gives D^a u = c z + S,
   * where S is known from the past; so u - A u / c = u(0) - S / c + N(u) / c, which is iterated on N.
   */
  private advance(n: number, map: TimeMap): void {
    const { system, workspace } = this.context;
    const [known, right, u] = this.scratch;
    const time = this.clock[CLOCK.start] + map.at(n);
    const shifts = this.formulas.map((_, field) => this.gatherPast(this.ofField(known, field), field, n, map));
    const improve = (out: Float64Array, guess: Float64Array) => {
      system.explicitRate(right, guess, time);
      for (const [field, shift] of shifts.entries())
        workspace.combine(
          this.ofField(right, field),
          [1, shift],
          [known, right].map((vector) => this.ofField(vector, field)),
        );
      workspace.combine(out, [1], [guess]);
      system.solve(out, right, shifts[0], time, 0.1 * TOLERANCE, { shifts });
    };
    this.interpolate(u, n, n - 1, n <= CORRECTED ? 1 : CORRECTED);
    if (!this.findFixedPoint(u, improve, TOLERANCE)) {
      const remedy = "Use a shorter dt. If that fails too, check the equation for unbounded growth.";
      throw new StippleError("SOLVER_FAILED", `the fractional step did not converge at t = ${short(time)}`, { remedy });
    }
    workspace.combine(this.ring[n % KEPT], [1, -1], [u, this.origin]);
    this.first[n - 1]?.set(this.ring[n % KEPT]);
  }

  /** Writes u(0) - S / c of one field, and returns 1 / c. */
  private gatherPast(out: Float64Array, field: number, n: number, map: TimeMap): number {
    const { recent, first } = this.formulas[field].weights(n, map);
    const levels = [
      ...recent.slice(1).map((_, k) => this.ring[(n - 1 - k) % KEPT]),
      ...this.first.slice(0, first.length),
    ];
    const shift = 1 / recent[0];
    this.sumEarlier(out, field, n, map);
    this.context.workspace.combine(
      out,
      [-shift, 1, ...[...recent.slice(1), ...first].map((weight) => -shift * weight)],
      [out, ...[this.origin, ...levels].map((state) => this.ofField(state, field))],
    );
    return shift;
  }

  /** Takes the level that has just left the recent ones into the sums, and writes their part of S. */
  private sumEarlier(out: Float64Array, field: number, n: number, map: TimeMap): void {
    const { workspace } = this.context;
    const sums = this.sums[field];
    const k = n - RECENT - 1;
    if (k < 1 || sums.length === 0) {
      out.fill(0);
      return;
    }
    this.exponentials ??= this.formulas.map((formula) => formula.exponentials(this.clock[CLOCK.duration]));
    const level = this.ofField(this.ring[k % KEPT], field);
    const step = map.at(n) - map.at(n - 1);
    const age = map.at(n) - map.at(k);
    const slope = map.slope(k);
    const live = this.exponentials[field].filter(({ rate }) => rate * age < DEAD);
    for (const [l, { rate }] of live.entries())
      workspace.combine(sums[l], [Math.exp(-rate * step), slope * Math.exp(-rate * age)], [sums[l], level]);
    workspace.combine(
      out,
      live.map(({ weight }) => weight),
      sums,
    );
  }
}

export const fbqf = defineIntegrator({
  name: "fbqf",
  summary:
    "The fractional backward quadrature formula, for fields with a Caputo derivative; implicit, order 6 less that of the derivative",
  implicit: true,
  fractional: true,
  create(_, context) {
    if (context.orders.some((order) => order < 1)) return new Fbqf(context);
    throw new StippleError("UNSUPPORTED", "fbqf is for problems with a fractional derivative", {
      remedy: 'Give a field the key "caputo", or leave the integrator out.',
    });
  },
});
