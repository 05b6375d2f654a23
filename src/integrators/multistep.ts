import { valueWeights } from "../core/lagrange.js";
import { ark4 } from "./ark4.js";
import { defineIntegrator, type IntegratorContext, type Stepper, type System } from "./contract.js";

/** u_new - dt implicit A u_new = sum_j (states[j] u_j + dt explicit[j] N_j) + dt lagged A u_0, with j = 0 the newest. */
export interface Formula {
  implicit: number;
  states: readonly number[];
  explicit: readonly number[];
  lagged?: number;
}

/** The weights that extrapolate the states to the new time, in a formula of backward differences. */
export const extrapolationOf = ({ explicit, implicit }: Formula) => explicit.map((weight) => weight / implicit);

export interface MultistepMethod {
  order: number;
  stabilityLimit: number;
  maxGrowth: number;
  /** `times` are those of the last `order` states, newest first, scaled so that the step goes from 0 to 1. */
  formula(times: readonly number[]): Formula;
}

/**
 * The tolerance of the linear solves. The guess, extrapolated from order + 1 states, misses by about the method's own
 * local error, so a fixed fraction of the mean miss so far adds little to the global error, at any dt. Extrapolation
 * amplifies what earlier solves left by up to 2^(order + 1); with a smaller fraction than that, those remains die out.
 * For the same reasons, a solve may also stop at a small share of its own miss.
 */
function solverTolerance(order: number, meanMiss: number): number {
  return Math.min(1e-8, meanMiss * 2 ** -(order + 2));
}

/**
 * A u of the guess can be extrapolated from A u of earlier states, which their solves left. Rounding errors in that grow
 * like a polynomial of degree `depth` in the steps, so after this many, `depth` steps in a row take the product anew.
 */
function stepsWithoutProduct(depth: number, tolerance: number): number {
  return Math.floor(Math.min(100, (tolerance / Number.EPSILON / 100) ** (1 / depth)));
}

/** Stages are guessed to second order, so a method of higher order needs its first steps solved for more closely. */
function startSystem(system: System, order: number): System {
  const shortcuts = { share: 1e-3 ** Math.max(1, order - 1) };
  return { ...system, solve: (x, b, shift, time, tolerance) => system.solve(x, b, shift, time, tolerance, shortcuts) };
}

/**
 * Backward differences hold at the new time. On a surface that moves, the places are stepped explicitly, so `known` has the
 * new surface before the solve. N of the fields is then taken on it, at the extrapolated fields, as in steps along paths.
 * That costs no more operators, and a source is not extrapolated. `trial` and `rate` are overwritten.
 */
function retakeRate(
  { system, workspace }: IntegratorContext,
  [known, trial, rate]: readonly Float64Array[],
  past: readonly Float64Array[],
  formula: Formula,
  time: number,
  dt: number,
): void {
  const places = known.slice(system.firstPlace);
  workspace.combine(trial, extrapolationOf(formula), past);
  trial.set(places, system.firstPlace);
  system.explicitRate(rate, trial, time + dt);
  workspace.combine(known, [dt * formula.implicit, ...formula.states], [rate, ...past]);
  known.set(places, system.firstPlace);
}

/** The first steps are taken by ark4, whose order is no lower, so the start costs no accuracy. */
function multistepper(method: MultistepMethod, context: IntegratorContext): Stepper {
  const { system, workspace, history } = context;
  const { order, stabilityLimit, maxGrowth } = method;
  const depth = order + 1;
  // Rings, in which step n writes to slot n % depth. `lengths` holds the step that was taken from each state.
  const states = Array.from({ length: depth }, () => history(system.size));
  const rates = Array.from({ length: depth }, () => history(system.size));
  const cachedProducts = system.cachesProducts
    ? Array.from({ length: depth + 1 }, () => history(system.size))
    : undefined;
  const lengths = history(depth);
  // `sinceFresh` counts the steps since a run of fresh products began.
  const [taken, totalMiss, sinceFresh] = [history(1), history(1), history(1)];
  // Whether N of the newest state is in its slot already, from the error estimate of the step that made it.
  const hasRate = history(1);
  let miss = 0;
  let foundNextRate = false;
  const known = workspace.vector(system.size);
  const startSpace = workspace.child();
  const starter = ark4.create({}, { ...context, system: startSystem(system, order), workspace: startSpace });

  return {
    order,
    errorOrder: order,
    implicit: true,
    stabilityLimit,
    maxGrowth,
    step(next, state, time, dt, error) {
      const slots = states.map((_, back) => (taken[0] + depth - back) % depth);
      workspace.combine(states[slots[0]], [1], [state]);
      if (!hasRate[0]) system.explicitRate(rates[slots[0]], state, time);
      foundNextRate = false;
      lengths[slots[0]] = dt;
      if (taken[0] < order) return starter.step(next, state, time, dt, error);
      startSpace.close();

      const times = [0];
      for (let back = 1; back < depth; back++) times.push(times[back - 1] - lengths[slots[back]] / dt);
      const formula = method.formula(times.slice(0, order));
      const past = slots.map((slot) => states[slot]);
      const pastRates = slots.map((slot) => rates[slot]);
      if (formula.lagged) system.implicitRate(known, state, time);
      workspace.combine(
        known,
        [dt * (formula.lagged ?? 0), ...formula.states, ...formula.explicit.map((weight) => dt * weight)],
        [known, ...past.slice(0, formula.states.length), ...pastRates],
      );
      if (system.firstPlace && !formula.lagged)
        retakeRate(context, [known, next, pastRates[order]], past, formula, time, dt);
      const guess = valueWeights(times, 1);
      workspace.combine(next, guess, past);
      const tolerance = solverTolerance(order, totalMiss[0] / taken[0]);
      if (sinceFresh[0] >= depth + stepsWithoutProduct(depth, tolerance)) sinceFresh[0] = 0;
      const [cachedProduct, ...pastProducts] =
        cachedProducts?.map((_, back) => cachedProducts[(taken[0] + depth + 1 - back) % (depth + 1)]) ?? [];
      const isProductKnown = cachedProduct !== undefined && sinceFresh[0] >= depth;
      if (isProductKnown) workspace.combine(cachedProduct, guess, pastProducts);
      const shortcuts = { share: 2 ** -(order + 2), cachedProduct, isProductKnown };
      miss = system.solve(next, known, dt * formula.implicit, time + dt, tolerance, shortcuts);
      if (!error) return;

      // The error has two parts: 1 / (order + 1) of what the guess missed, and dt times what extrapolating N missed.
      // The oldest slot is free for the new N, and is where the next step will look for it.
      system.explicitRate(pastRates[order], next, time + dt);
      foundNextRate = true;
      const stateWeights = [1, ...guess.map((weight) => -weight)].map((weight) => weight / depth);
      const rateWeights = [...valueWeights(times.slice(0, order), 1), -1].map((weight) => dt * weight);
      workspace.combine(error, [...stateWeights, ...rateWeights], [next, ...past, ...pastRates]);
    },
    accept() {
      if (taken[0]++ >= order) sinceFresh[0]++;
      totalMiss[0] += miss;
      hasRate[0] = Number(foundNextRate);
    },
  };
}

export function multistep(name: string, summary: string, method: MultistepMethod) {
  return defineIntegrator({
    name,
    summary,
    implicit: true,
    distributes: true,
    create: (_, context) => multistepper(method, context),
  });
}
