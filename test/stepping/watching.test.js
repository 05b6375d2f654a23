// Tracks, early ends, switches on the state, and the causes of a stop.
import { expect, test } from "vitest";
import { resume } from "../../dist/src/index.js";
import { failureOf, finished, largestDifference, resultOf, sphere } from "../support.js";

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
