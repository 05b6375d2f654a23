// Tracks, early ends, switches on the state, and the causes of a stop.
import { expect, test } from "vitest";
import { resume } from "../../dist/src/index.js";
import { failureOf, finished, largestDifference, resultOf, sphere, started } from "../support.js";

const line = (nodes, more) => ({ type: "interval", nodes, ...more });
const alongLine = (run, f) => run.field("u").map((_, node) => f(run.geometry.nodes[3 * node]));

test.each(["auto", "bdf", { type: "rk4", dt: 0.02 }])(
  "tracks are interpolated within the steps of %j",
  async (integrator) => {
    const run = await finished({
      geometry: line(30),
      fields: { u: { equation: "cos(t - x)", initial: "-sin(x)" } },
      track: {
        rise: { first: "u > 0.5" },
        fall: { first: "t > 2 and not u > 0" },
        peak: { max: "u" },
        trough: { min: "2*u" },
        dose: { sum: "u*(t > 1)" },
      },
      integrator,
      time: { end: 6 },
    });
    const exact = {
      rise: (x) => x + Math.PI / 6,
      fall: (x) => x + Math.PI,
      peak: () => 1,
      trough: () => -2,
      dose: (x) => Math.cos(1 - x) - Math.cos(6 - x),
    };
    for (const [name, f] of Object.entries(exact))
      expect(largestDifference(run.field(name), alongLine(run, f)), name).toBeLessThan(1e-4);
  },
);

test("a first time is NaN until it comes, and such a field is saved and drawn", async () => {
  const result = await resultOf({
    geometry: sphere(200),
    fields: { u: { equation: "z", initial: 0 } },
    track: { when: { first: "u > 0.5" } },
    time: { end: 1 },
  });
  const times = result.field("when");
  for (const [node, time] of times.entries()) {
    const z = result.nodes[3 * node + 2];
    expect(time).toEqual(z > 0.5 ? expect.closeTo(0.5 / z, 9) : Number.NaN);
  }
  await expect(result.render({ field: "when", size: [200, 150] })).resolves.toBeDefined();
});

test.each([
  ["integral(u) > 3", Math.log(2)],
  ["u >= 3", Math.log(1.5)],
  ["u > 1", 0],
])("time.until: %s ends the run at its time, as complete", async (until, time) => {
  const result = await resultOf({
    geometry: line(20),
    fields: { u: { equation: "u", initial: "1 + x" } },
    time: { end: 5, until },
  });
  expect([result.status, result.times.at(-1)]).toEqual(["complete", expect.closeTo(time, 5)]);
  expect((await resume(result.path)).time).toBe(result.times.at(-1));
});

test("a gate that switches with the voltage does not shorten the steps at each node in turn", async () => {
  const run = await finished({
    geometry: line(400),
    fields: { u: { equation: "if(v > 0, -0.01*u, 0)", initial: 1 }, v: { equation: "1", initial: "-x" } },
    time: { end: 1 },
  });
  expect(
    largestDifference(
      run.field("u"),
      alongLine(run, (x) => Math.exp(-0.01 * (1 - x))),
    ),
  ).toBeLessThan(1e-4);
  expect(run.steps).toBeLessThan(200);
});

test.each(["norm(grad(u))", "sqrt(dx(u)^2 + dy(u)^2 + dz(u)^2)"])("%s is zero at a flat start", async (slope) => {
  const run = await finished({
    geometry: sphere(200),
    fields: { u: { equation: `1 - ${slope}`, initial: 0 } },
    time: { end: 1 },
  });
  expect(run.field("u")[0]).toBeCloseTo(1, 6);
});

test.each([
  ["lap(u) + 1/u", "x", {}, /divides by zero at \(0, 0, 0\) and t = 0.*1\/u/s],
  ["-rate", "1 - x", { integrator: { dt: 0.01 } }, /takes the logarithm of 0 at \(1, 0, 0\).*log\(u\)/s],
  ["u^1.5", "x - 0.5", { integrator: "bdf" }, /raises -0.\d+ to the power 1.5/],
])("a stop in %s names the term and the place", async (equation, initial, more, message) => {
  const config = {
    geometry: line(20),
    define: { rate: "2*log(u)" },
    fields: { u: { equation, initial } },
    time: { end: 1 },
    ...more,
  };
  const error = await failureOf(() => finished(config));
  expect([error.exitStatus, error.message]).toEqual([3, expect.stringMatching(message)]);
});

test.each([
  ["lap(u) + 1/(t - 0.5)", 1, {}, /the equation of "u" divides by zero at .* t = 0.5/],
  ["0.001*log(u) - 2", 1, {}, /takes the logarithm of -.* t = 0.49/],
  ["lap(u)", 0, { left: { neumann: "1/u" } }, /the condition of "u" on "left" divides by zero at \(0, 0, 0\)/],
  ["div(sqrt(u)*grad(u))", "max(0, 0.5 - x)^2", {}, /between the nodes, the equation of "u" takes the root of -/],
])("a stop within a step, at a wall or in a cell names its term: %s", async (equation, initial, boundary, message) => {
  const config = { geometry: line(20), fields: { u: { equation, initial, boundary } }, time: { end: 1 } };
  expect((await failureOf(() => finished(config))).message).toMatch(message);
});

test("a field without a flux that loses its sign is not told to change its viscosity", async () => {
  const config = {
    geometry: line(20),
    fields: { u: { equation: "-2", initial: 1 } },
    positive: ["u"],
    time: { end: 1 },
  };
  expect((await failureOf(() => finished(config))).message).toMatch(/must stay above zero.*every sink/s);
});

test.each([
  { equation: "abs(s - 37.3) < 0.05" },
  { equation: "lap(u)", boundary: { left: { neumann: "s > 37.3 and s < 37.4" } } },
])("no step passes over a window on the state: %j", async (u) => {
  const fields = { s: { equation: "1", initial: 0 }, u: { ...u, initial: 0 } };
  const run = await finished({ geometry: line(20), fields, time: { end: 100 } });
  expect(Math.abs(run.field("u")[0] / 0.1 - 1)).toBeLessThan(0.01);
});

test("tracks see a brief condition, a jump with the state and a swift factor", async () => {
  const run = await finished({
    geometry: line(12),
    fields: { u: { equation: "cos(t)", initial: 0 } },
    track: { brief: { first: "abs(u - 0.5) < 0.001" }, above: { sum: "u > 0.5" } },
    time: { end: 3 },
  });
  expect(run.field("brief")[0]).toBeCloseTo(Math.asin(0.499), 4);
  expect(run.field("above")[0]).toBeCloseTo((2 * Math.PI) / 3, 2.7);
  const fields = { u: { equation: "0", initial: 1 } };
  const swift = await finished({
    geometry: line(12),
    fields,
    track: { q: { sum: "u*cos(40*t)^2" } },
    time: { end: 2 },
  });
  expect(swift.field("q")[0]).toBeCloseTo(1 + Math.sin(160) / 160, 4);
});

test("a condition that holds a node at its threshold is warned of", async () => {
  const run = await started({
    geometry: line(12),
    fields: { u: { equation: "lap(u) + if(u < 1, 1, -1)", initial: 0 } },
    time: { end: 5 },
  });
  while (run.steps < 3000 && !run.done) run.step();
  expect(run.messages.join()).toMatch(/turns on and off all the time/);
});
