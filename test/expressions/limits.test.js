import { expect, test } from "vitest";
import { failureOf, finished, largestDifference, sphere, started } from "../support.js";

/** d0 is `first`, and each later definition is made of the one before. They are listed from the last to the first. */
const chain = (count, first, next) =>
  Object.fromEntries(Array.from({ length: count + 1 }, (_, k) => [`d${k}`, k ? next(`d${k - 1}`) : first]).reverse());
const repeated = (term, count) => Array(count).fill(term).join("+");
const lap = (depth) => `${"lap(".repeat(depth)}u${")".repeat(depth)}`;

const on = (geometry, equation, define) => ({
  geometry,
  define,
  fields: { u: { equation, initial: "1 + x*y" } },
  integrator: { type: "sbdf2", dt: 0.01 },
  time: { end: 0.02 },
});

test.each([
  ["a sum of 1999 terms", `${repeated("u", 1000)}${"-u".repeat(999)}`, {}, "u"],
  ["a sum of 700 Laplacians", repeated("lap(u)", 700), {}, "700*lap(u)"],
  ["3000 chained definitions", "d3000", chain(3000, "lap(u)", (d) => `${d} - u/3000`), "lap(u) - u"],
  ["a term that is used twice at each level", "d60", chain(60, "lap(u)", (d) => `x^2*${d} + (1 - x^2)*${d}`), "lap(u)"],
  [
    "a gradient that is used twice at each level",
    "div(d60)",
    chain(60, "grad(u)", (d) => `${d}/4 + 3*${d}/4`),
    "lap(u)",
  ],
])("%s gives what its short form gives", async (_, equation, define, plain) => {
  for (const geometry of [sphere(100), { type: "disk", nodes: 100 }]) {
    // The default would choose by what it can see of each spelling.
    const set = { operator: geometry.type === "disk" ? "rbf-fd" : "auto" };
    const [long, short] = [
      await finished({ ...on(geometry, equation, define), ...set }),
      await finished({ ...on(geometry, plain), ...set }),
    ];
    const size = Math.max(...short.field("u").map(Math.abs));
    expect(largestDifference(long.field("u"), short.field("u")) / size).toBeLessThan(1e-6);
  }
});

test("the fifth power of the Laplacian damps a mode of the circle at its rate", async () => {
  const config = {
    ...on({ type: "curve", nodes: 40 }, lap(5)),
    fields: { u: { equation: lap(5), exact: "exp(-t)*x" } },
  };
  expect((await finished(config)).diagnostics().u.error.l2).toBeLessThan(1e-3);
});

const manufactured = (geometry) => ({
  geometry,
  manufacture: true,
  fields: { u: { equation: `-${lap(4)}`, exact: "exp(-t)*sin(x)*cos(y + z)" } },
  time: { end: 1 },
});

test.each([
  [
    on(
      sphere(100),
      "d50",
      chain(50, "u", (d) => `lap(${d})`),
    ),
    /define.d33: .*more than 32 deep/,
  ],
  [
    on(
      { type: "disk", nodes: 100 },
      "d50",
      chain(50, "u", (d) => `lap(${d})`),
    ),
    /more than 32 deep/,
  ],
  [
    on(
      sphere(100),
      "d20",
      chain(20, "u", (d) => `dx(x*${d}) + dy(y*${d})`),
    ),
    /more than 1000 different terms/,
  ],
  [manufactured(sphere(100)), /fields.u.equation: .*more than 200000 operations/],
  [{ ...on(sphere(100), "u"), integrator: { type: "euler", dt: 1e-300 } }, /integrator.dt: .*cannot advance the clock/],
  [
    { ...on(sphere(100), "u"), time: { start: 1e15, end: 1e15 + 1 } },
    /cannot advance the clock.*count the time from 0/s,
  ],
  [{ ...on(sphere(100), "u"), integrator: "dopri5", time: { start: 1e15, end: 1e15 + 1 } }, /cannot advance the clock/],
])("what is beyond a limit is refused with that limit: %#", async (config, message) => {
  const error = await failureOf(() => started(config));
  expect([error.exitStatus, error.message]).toEqual([2, expect.stringMatching(message)]);
});

test("the error is controlled on a clock that starts late", async () => {
  const time = { start: 1e12, end: 1e12 + 8 };
  const config = { ...on(sphere(100), "-u"), integrator: "dopri5", time, output: { every: 8 } };
  const { integral } = (await finished(config, { "fields.u.initial": 1 })).diagnostics().u;
  expect(integral / (4 * Math.PI * Math.exp(-8))).toBeCloseTo(1, 2);
});
