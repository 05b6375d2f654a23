// Explicit Runge-Kutta methods with an embedded error estimate. Each method is a table, in a file of its own.
import { defineIntegrator, type IntegratorContext, type Stepper } from "./contract.js";

/** A Butcher table. Stages beyond those of `b` serve only the error estimate. */
export interface Table {
  order: number;
  /** Row i gives stage i + 1 from the slopes before it. */
  a: readonly (readonly number[])[];
  b: readonly number[];
  /** The weights of a second solution, and the lower of the two orders. */
  embedded: { b: readonly number[]; errorOrder: number };
  /** The largest dt * |eigenvalue| that can be stable. */
  stabilityLimit: number;
}

/** The sum of a row of a table is its stage's time, as a share of the step. */
export const rowSum = (row: readonly number[]) => row.reduce((sum, entry) => sum + entry, 0);

function explicitStepper(table: Table, { system, workspace, history }: IntegratorContext): Stepper {
  const { order, a, b, embedded, stabilityLimit } = table;
  // The first slope may be carried over from the last step, so it is part of the history.
  const slopes = [history(system.size), ...workspace.vectors(a.length, system.size)];
  const times = a.map(rowSum);
  const errorWeights = embedded.b.map((weight, k) => (b[k] ?? 0) - weight);
  // Where the last stage is the new state, its slope is the first one of the next step.
  const lastIsFirst = a.at(-1)?.join() === b.join();
  const hasFirstSlope = history(1);
  let hasLastSlope = false;
  const scaled = (weights: readonly number[], dt: number) => weights.map((weight) => dt * weight);
  return {
    order,
    errorOrder: embedded.errorOrder,
    stabilityLimit,
    step(next, state, time, dt, error) {
      const terms = [state, ...slopes];
      if (!hasFirstSlope[0]) system.rate(slopes[0], state, time);
      hasFirstSlope[0] = 1;
      for (let stage = 1; stage < (error ? slopes.length : b.length); stage++) {
        workspace.combine(next, [1, ...scaled(a[stage - 1], dt)], terms);
        system.rate(slopes[stage], next, time + dt * times[stage - 1]);
      }
      hasLastSlope = lastIsFirst && error !== undefined;
      if (!hasLastSlope) workspace.combine(next, [1, ...scaled(b, dt)], terms);
      if (error) workspace.combine(error, scaled(errorWeights, dt), slopes);
    },
    accept() {
      hasFirstSlope[0] = Number(hasLastSlope);
      if (hasLastSlope) workspace.combine(slopes[0], [1], [slopes[a.length]]);
    },
  };
}

export function rungeKutta(name: string, summary: string, table: Table) {
  return defineIntegrator({
    name,
    summary,
    distributes: true,
    create: (_, context) => explicitStepper(table, context),
  });
}
