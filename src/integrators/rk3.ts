import { rungeKutta } from "./runge-kutta.js";

export const rk3 = rungeKutta("rk3", "Kutta's method; explicit, order 3", {
  order: 3,
  a: [[1 / 2], [-1, 2]],
  b: [1 / 6, 2 / 3, 1 / 6],
  embedded: { b: [0, 1, 0], errorOrder: 2 },
  stabilityLimit: 2.54,
});
