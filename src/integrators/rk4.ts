import { rungeKutta } from "./runge-kutta.js";

// The fifth stage and the embedded weights are Zonneveld's (1964).
export const RK4_STABILITY_LIMIT = 2.97;

export const rk4 = rungeKutta("rk4", "The classical Runge-Kutta method; explicit, order 4", {
  order: 4,
  a: [[1 / 2], [0, 1 / 2], [0, 0, 1], [5 / 32, 7 / 32, 13 / 32, -1 / 32]],
  b: [1 / 6, 1 / 3, 1 / 3, 1 / 6],
  embedded: { b: [-1 / 2, 7 / 3, 7 / 3, 13 / 6, -16 / 3], errorOrder: 3 },
  stabilityLimit: RK4_STABILITY_LIMIT,
});
