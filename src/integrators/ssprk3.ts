import { rungeKutta } from "./runge-kutta.js";

export const ssprk3 = rungeKutta("ssprk3", "Shu and Osher's strong-stability-preserving method; explicit, order 3", {
  order: 3,
  a: [[1], [1 / 4, 1 / 4]],
  b: [1 / 6, 1 / 6, 2 / 3],
  embedded: { b: [1 / 2, 1 / 2, 0], errorOrder: 2 },
  stabilityLimit: 2.54,
});
