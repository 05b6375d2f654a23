// Switches on formulas that hold t more than once, and barely reach their threshold.
import { expect, test } from "vitest";
import { finished } from "../support.js";

test.each([
  ["t*t - 80*t + 1599.9999 < 0", 0.02],
  ["sin(t/20)*cos(t/20) > 0.499999", 2 * 20 * Math.acos(0.999998)],
])("the pulse %s is delivered in few steps", async (equation, integral) => {
  const run = await finished({
    geometry: { type: "interval", nodes: 12 },
    fields: { u: { equation, initial: 0 } },
    time: { end: 100 },
  });
  expect(run.field("u")[0]).toBeCloseTo(integral, 6);
  expect(run.steps).toBeLessThan(300);
});
