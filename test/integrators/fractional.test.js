import { expect, test } from "vitest";
import { gamma, zeta } from "../../dist/src/core/special.js";
import { failureOf, finished, fittedOrder, started } from "../support.js";

/** An equation without derivatives in space is an ordinary one at each node. */
const ordinary = (fields, steps, end = 1) => ({
  geometry: { type: "interval", nodes: 12 },
  operator: { order: 2 },
  fields,
  integrator: { dt: end / steps },
  time: { end },
  output: { every: end },
});

const mittagLeffler = (a, x, b = 1) =>
  Array.from({ length: 300 }, (_, k) => x ** k / gamma(Math.min(100, a * k + b))).reduce((sum, term) => sum + term);

async function orderOf(fields, exact, counts = [32, 64, 128]) {
  const errors = [];
  for (const steps of counts) errors.push(Math.abs((await finished(ordinary(fields, steps))).field("w")[0] - exact));
  return { order: -fittedOrder(counts, errors), last: errors.at(-1) };
}

test("gamma and zeta have their known values", () => {
  expect([
    gamma(0.5) ** 2 / Math.PI,
    gamma(6) / 120,
    (6 * zeta(2)) / Math.PI ** 2,
    -2 * zeta(0),
    120 * zeta(-3),
  ]).toEqual(Array(5).fill(expect.closeTo(1, 13)));
  expect(zeta(-0.5)).toBeCloseTo(-0.2078862249773545, 13);
});

test.each([0.1, 0.5, 0.9])(
  "the order is about 6 - a at a = %s, on a smooth solution of a nonlinear equation",
  async (a) => {
    const forcing = [
      [12, 3],
      [-72, 4],
      [120, 5],
    ]
      .map(([factor, power]) => `${factor / gamma(power + 1 - a)}*t^${power - a}`)
      .join(" + ");
    const { order, last } = await orderOf(
      { w: { caputo: a, equation: `${forcing} + (t^5 - 3*t^4 + 2*t^3)^2 - w^2`, initial: 0 } },
      0,
    );
    expect(order).toBeGreaterThan(6 - a - 0.5);
    expect(last).toBeLessThan(1e-7);
  },
);

test.each([
  [0.5, "t + 1 - w", 0, 1.0164536806],
  [0.9, "-w", 1, mittagLeffler(0.9, -1)],
  [0.3, "-w", 1, mittagLeffler(0.3, -1)],
])("and at a = %s on %s from %s, whose solution starts like t^a", async (caputo, equation, initial, exact) => {
  const { order, last } = await orderOf({ w: { caputo, equation, initial } }, exact);
  expect(order).toBeGreaterThan(6 - caputo - 0.7);
  expect(last).toBeLessThan(1e-7);
});

test("fields of different orders drive each other", async () => {
  const run = await finished(
    ordinary({ w: { caputo: 0.5, equation: "-w", initial: 1 }, s: { equation: "w", initial: 2 } }, 100),
  );
  expect(run.field("s")[0]).toBeCloseTo(2 + mittagLeffler(0.5, -1, 2), 7);
});

test("a boundary condition holds under subdiffusion", async () => {
  const u = { caputo: 0.7, equation: "0.1*lap(u)", initial: "1 + sin(pi*x/2)", boundary: { left: { dirichlet: 1 } } };
  const run = await finished({ geometry: { type: "interval", nodes: 60 }, fields: { u }, time: { end: 1 } });
  expect(run.diagnostics().u.max).toBeCloseTo(1 + mittagLeffler(0.7, -0.025 * Math.PI ** 2), 6);
});

test("what is remembered does not grow with the steps, and stays right", async () => {
  const sizeOf = (run) => run.snapshot().lengths.reduce((sum, length) => sum + length, 0);
  const fields = { w: { caputo: 0.5, equation: "-w", initial: 1 } };
  const [brief, long] = [await finished(ordinary(fields, 20)), await finished(ordinary(fields, 3000, 400))];
  expect(sizeOf(long)).toBe(sizeOf(brief));
  // exp(t) erfc(sqrt(t)), by its asymptotic series.
  expect(long.field("w")[0]).toBeCloseTo((1 - 1 / 800 + 3 / 800 ** 2 - 15 / 800 ** 3) / Math.sqrt(400 * Math.PI), 8);
});

test.each([
  [{ "fields.w.caputo": 1.5 }, /cannot have the order 1.5.*at most 1/s],
  [{ "integrator.type": "rk4" }, /rk4 takes no fractional derivative.*fbqf/s],
  [{ integrator: { tolerance: 1e-3 } }, /cannot adapt/],
  [{ manufacture: true, "fields.w.exact": "t" }, /Write the forcing/],
  [{ "fields.v": { equation: "lap(w)", initial: 0 } }, /w, v are linked.*one order/s],
])("%j is refused", async (set, message) => {
  expect(
    (await failureOf(() => started(ordinary({ w: { caputo: 0.5, equation: "lap(w)", initial: 1 } }, 10), set))).message,
  ).toMatch(message);
});
