// The trapezoidal rule, which also takes white noise. With W the noise's integral over a step, the mean y of the old state u and the
// new state x solves
//
//     y - (dt/2) A y = u + (dt/4) (N(u, t) + N(x, t + dt)) + W/2,    x = 2 y - u,
//
// and N(x) is found by repeated substitution. A mode du = -k u dt + dW then settles at the variance 1/(2 k) for any k dt. Noise
// reaches the finest modes, so no step is short for all of them, and a method that damps them loses a part of the variance.
import { defineIntegrator, type IntegratorContext, type Stepper } from "./contract.js";

/** Of a step's change: what the substitution may leave. Two rounds already give the order, and the others keep the energy of waves. */
const LEFT = 1e-4;
const FEWEST_ROUNDS = 2;
/** A round gains the factor dt/2 times the stiffness of N. At a jump of N the rounds may cycle, and so must end. */
const MOST_ROUNDS = 40;
const SOLVER_TOLERANCE = 1e-10;

function trapezoidStepper({ system, workspace, history }: IntegratorContext): Stepper {
  const [noise, known, rate, rightSide, mean, change] = workspace.vectors(6, system.size);
  const hasStarted = system.noise && history(1);

  const usualStep: Stepper["step"] = (next, state, time, dt) => {
    system.explicitRate(rate, state, time);
    workspace.combine(known, [1, dt / 4, 0.5], [state, rate, noise]);
    mean.set(state);
    next.set(state);
    const sizes: number[] = [];
    do {
      if (sizes.length > 0) system.explicitRate(rate, next, time + dt);
      workspace.combine(rightSide, [1, dt / 4], [known, rate]);
      system.solve(mean, rightSide, dt / 2, time + dt / 2, SOLVER_TOLERANCE);
      sizes.push(workspace.combine(change, [2, -1, -1], [mean, state, next]));
      workspace.combine(next, [2, -1], [mean, state]);
    } while (!hasEnded(sizes));
  };

  // The rule lets the stiff modes of rough data ring. So a start is two half steps of implicit Euler (Rannacher 1984).
  const dampedStep: Stepper["step"] = (next, state, time, dt) => {
    next.set(state);
    for (const from of [time, time + dt / 2]) {
      system.explicitRate(rate, next, from);
      workspace.combine(rightSide, [1, dt / 2, 0.5], [next, rate, noise]);
      system.solve(next, rightSide, dt / 2, from + dt / 2, SOLVER_TOLERANCE);
    }
  };

  return {
    order: 2,
    implicit: true,
    stabilityLimit: 2,
    step(next, state, time, dt) {
      system.noise?.(noise, state, time, dt);
      (hasStarted?.[0] === 0 ? dampedStep : usualStep)(next, state, time, dt);
    },
    accept: hasStarted && (() => void hasStarted.fill(1)),
  };
}

/** From the size of each round's change. In a wave, they shrink only from one pair of rounds to the next. */
function hasEnded(sizes: readonly number[]): boolean {
  if (sizes.length < FEWEST_ROUNDS) return false;
  const [last, before, earlier = Infinity] = sizes.toReversed();
  return !(last * Math.min(1, last / before) > LEFT * sizes[0]) || last >= earlier || sizes.length >= MOST_ROUNDS;
}

export const trapezoid = defineIntegrator({
  name: "trapezoid",
  summary: "the trapezoidal rule, which keeps the variance of whiteNoise() at any step; implicit, order 2",
  distributes: true,
  implicit: true,
  create: (_, context) => trapezoidStepper(context),
});
