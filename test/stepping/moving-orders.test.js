// A surface that moves is one system of ordinary differential equations, so every integrator keeps its order on it.
import { expect, test } from "vitest";
import { HEUN } from "../simulation/support.js";
import { example, finished, fittedOrder, largestDifference, STUDY } from "../support.js";

/** On so few nodes, explicit steps are stable that are long enough for their error to be measured. */
async function endOf(type, dt) {
  const set = {
    plugins: [HEUN],
    "geometry.nodes": 100,
    integrator: { type, dt },
    "time.end": 0.2,
    "output.every": 0.2,
  };
  return (await finished(example("expanding-sphere"), set)).field("u");
}

test("integrators show their orders on the expanding sphere", STUDY, async () => {
  const reference = await endOf("dopri5", 0.2 / 100);
  const steps = [0.2 / 15, 0.2 / 25, 0.2 / 40];
  for (const [type, order] of Object.entries({ dopri5: 5, sbdf3: 3, heun: 2 })) {
    const errors = [];
    for (const dt of steps) errors.push(largestDifference(await endOf(type, dt), reference));
    const found = fittedOrder(steps, errors);
    expect(found, type).toBeGreaterThan(order - 0.3);
    // A far higher order would mean that the longest step is nearly unstable, and that the fit says nothing.
    expect(found, type).toBeLessThan(order + 1);
  }
});
