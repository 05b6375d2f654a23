// No step passes over what the equations say will happen.
import fc from "fast-check";
import { expect, test } from "vitest";
import { PRIMITIVES } from "../../dist/src/expressions/primitives.js";
import { defineProblem } from "../../dist/src/index.js";
import { bound } from "../../dist/src/stepping/forcing/intervals.js";
import { finished, sphere } from "../support.js";

const line = (nodes, more) => ({ type: "interval", nodes, ...more });
const problem = (geometry, u, end, more) => ({ geometry, fields: { u }, time: { end }, ...more });
const amountOf = (run) => run.diagnostics().u.integral;

test("the bound of every primitive holds its values", () => {
  const number = fc.integer({ min: -600, max: 600 }).map((hundredths) => hundredths / 100);
  const span = fc.tuple(number, fc.constantFrom(0, 0.1, 1, 7), fc.constantFrom(0, 0.3, 0.5, 0.9, 1));
  const holds = (name, spans) => {
    const value = PRIMITIVES[name](
      ...spans.slice(0, PRIMITIVES[name].length).map(([low, width, share]) => low + share * width),
    );
    const [low, high] = bound(name, ...spans.map(([from, width]) => [from, from + width]));
    return Number.isNaN(value) || (low - 1e-12 <= value && value <= high + 1e-12);
  };
  fc.assert(fc.property(fc.constantFrom(...Object.keys(PRIMITIVES)), fc.tuple(span, span, span), holds), {
    seed: 1,
    numRuns: 20_000,
  });
});

/** Formulas in s = (t - centre) / width, with their integrals over s. */
const PULSES = {
  "abs(s) < 1": 2,
  "if(s >= 0 and s <= 1, 1, 0)": 1,
  "(sign(s) - sign(s - 1))/2": 1,
  "floor(s) == 0": 1,
  "max(0, 1 - abs(s))": 1,
  "max(0, s*(2 - s))": 4 / 3,
  "exp(-s^2)": Math.sqrt(Math.PI),
  "exp(-0.5*s*s)": Math.sqrt(2 * Math.PI),
  "tanh(3*s + 3) - tanh(3*s - 3)": 4,
  "erf(s + 1) - erf(s - 1)": 4,
  "1/cosh(2*s)^2": 1,
  "1/(1 + s^8)": Math.PI / 4 / Math.sin(Math.PI / 8),
  "if(s > 0, s*exp(-4*s), 0)": 1 / 16,
  "cos(pi*clamp(s, -0.5, 0.5))^2": 0.5,
};

test("pulses of any shape and width, in a source or at a wall, deliver their amount", async () => {
  const pulses = fc.record({
    shape: fc.constantFrom(...Object.keys(PULSES)),
    digits: fc.integer({ min: 10, max: 60 }),
    centre: fc.integer({ min: 4000, max: 6000 }),
    end: fc.constantFrom(0.01, 1, 300),
    initial: fc.constantFrom(0, 1),
    isAtWall: fc.boolean(),
    integrator: fc.constantFrom("auto", "auto", "bdf", "ark4"),
  });
  const delivers = async ({ shape, digits, centre, end, initial, isAtWall, integrator }) => {
    const width = end * 10 ** (-digits / 10);
    const pulse = `(${shape})/${width * PULSES[shape]}`;
    const u = isAtWall
      ? { equation: "lap(u)", boundary: { left: { influx: pulse } } }
      : { equation: `lap(u) + 2*x*${pulse}` };
    const define = { s: `(t - ${(centre * end) / 10_007})/${width}` };
    const run = await finished(problem(line(20), { ...u, initial }, end, { define, integrator }));
    expect(Math.abs(amountOf(run) - initial - 1)).toBeLessThan(1e-3);
    run.close();
  };
  await fc.assert(fc.asyncProperty(pulses, delivers), { seed: 1, numRuns: 120, endOnFailure: true });
});

test.each([
  ["a smooth source", "exp(-((x - 50*(t - 31))/0.1)^2)", (0.1 * Math.sqrt(Math.PI)) / 50, 1e-3],
  ["a source with edges", "abs(x - 50*(t - 31)) < 0.2", 0.4 / 50, 1e-3],
])("%s that crosses the shape between two frames is not missed", async (_, source, amount, error) => {
  const run = await finished(problem(line(40), { equation: `lap(u) + (${source})`, initial: 0 }, 100));
  expect(Math.abs(amountOf(run) / amount - 1)).toBeLessThan(error);
});

test.each(["auto", "bdf", { type: "rk4", dt: 7 }])(
  "a train of pulses is integrated exactly by %j",
  async (integrator) => {
    const run = await finished(
      problem(sphere(100), { equation: "mod(t + 100, 500) < 2", initial: 0 }, 5000, { integrator }),
    );
    expect(run.field("u")[0]).toBeCloseTo(20, 7);
  },
);

test.each(["auto", "bdf"])("a chain of fields leaves zero after a switch, with %s", async (integrator) => {
  const names = [..."abcdefg"];
  const fields = Object.fromEntries(names.map((name, k) => [name, { equation: names[k - 1] ?? "t > 1", initial: 0 }]));
  const run = await finished({ geometry: line(12), fields, integrator, time: { end: 3 } });
  expect((run.field("g")[0] * 5040) / 2 ** 7).toBeCloseTo(1, 3);
});

test("a swift forcing that is switched off costs no more steps", async () => {
  const run = await finished(problem(line(12), { equation: "x*(t < 0.1)*sin(1000*t)", initial: 1 }, 100));
  expect(run.field("u").reduce((most, value) => Math.max(most, value))).toBeCloseTo(1 + (1 - Math.cos(100)) / 1000, 5);
  expect(run.steps).toBeLessThan(500);
});

test("a fixed step that passes over a smooth pulse is warned of", async () => {
  const u = { equation: "exp(-((t - 0.53)/0.001)^2)", initial: 0 };
  const { messages } = await finished(problem(line(12), u, 1, { integrator: { dt: 0.1 } }));
  expect(messages.filter((text) => /from t = 0.5 passes over a pulse/.test(text))).toHaveLength(1);
});

test.each([
  ["time.stops", { time: { end: 100, stops: [31, "31 + 1/4"] } }, 1e-9],
  ["integrator.maxStep", { time: { end: 100 }, integrator: { maxStep: 0.1 } }, 1e-3],
])("a pulse in code is found with %s", async (_, keys, error) => {
  const heater = defineProblem({
    name: "heater",
    functions: { power: (time) => Number(time > 31 && time < 31.25) },
    fields: { u: { equation: "4*power(t)", initial: 1 } },
  });
  const run = await finished({ geometry: line(12), problem: heater, ...keys });
  expect(Math.abs(run.field("u")[0] - 2)).toBeLessThan(error);
});

test("a surface that moves for a short while is seen to", async () => {
  const run = await finished(
    problem(sphere(200), { equation: "0", initial: 1 }, 10, { motion: { velocity: "10*(t > 5.01 and t < 5.03)" } }),
  );
  expect(Math.hypot(...run.geometry.nodes.subarray(0, 3))).toBeCloseTo(1.2, 3);
});
