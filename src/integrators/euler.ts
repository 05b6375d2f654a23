import { rungeKutta } from "./runge-kutta.js";

export const euler = rungeKutta("euler", "Forward Euler; explicit, order 1", {
  order: 1,
  a: [[1]],
  b: [1],
  embedded: { b: [1 / 2, 1 / 2], errorOrder: 1 },
  stabilityLimit: 2,
});
