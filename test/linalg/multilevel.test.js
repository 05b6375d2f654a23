import { expect, test } from "vitest";
import { poisson } from "../../bench/multilevel.js";
import { finalError, STUDY } from "../support.js";

test.each(["sphere", "disk"])("Poisson on the %s takes as many cycles on four times the nodes", async (type) => {
  const [few, many] = [await poisson({ type, nodes: 6000 }), await poisson({ type, nodes: 24000 })];
  expect(Math.max(few.error, many.error)).toBeLessThan(1e-6);
  expect(many.products).toBeLessThan(1.3 * few.products);
  expect(many.products).toBeLessThan(0.5 * (await poisson({ type, nodes: 24000 }, { hasLevels: false })).products);
});

test(
  "a large steady problem with ghosts, drift and a varying coefficient is solved to its own order",
  STUDY,
  async () => {
    const u = {
      equation: "div((2 + x)*grad(u)) - dot([3, 1, 0], grad(u))",
      exact: "sin(3*x + 1)*cos(2*y)",
      initial: 0,
      boundary: { all: { robin: { a: 1, b: 1, value: "exact" } } },
    };
    const config = { geometry: { type: "disk", nodes: 32000 }, fields: { u }, steady: true, manufacture: true };
    expect(await finalError(config)).toBeLessThan(1e-6);
  },
);
