import { defineIntegrator } from "../../dist/src/plugin.js";

/** Heun's method, as a user would write it. */
export const HEUN = defineIntegrator({
  name: "heun",
  create(_, { system, workspace }) {
    const [first, second] = workspace.vectors(2, system.size);
    return {
      order: 2,
      stabilityLimit: 2,
      step(next, state, time, dt) {
        system.rate(first, state, time);
        workspace.combine(next, [1, dt], [state, first]);
        system.rate(second, next, time + dt);
        workspace.combine(next, [1, dt / 2, dt / 2], [state, first, second]);
      },
    };
  },
});
