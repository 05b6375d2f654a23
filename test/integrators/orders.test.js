import rk4 from "ode-rk4";
import { describe, expect, test } from "vitest";
import { defineIntegrator } from "../../dist/src/index.js";
import {
  failureOf,
  finalError,
  finished,
  fittedOrder,
  heatOn,
  largestDifference,
  PLAIN_INTEGRATORS,
  sphere,
  started,
} from "../support.js";

// x is an eigenvector of the true Laplacian only, so the reference is a run with a far shorter step.
const MIXED = {
  geometry: sphere(100),
  fields: { u: { equation: "0.03*(1 + sin(t)/2)*lap(u) + u*(1 - u) + cos(3*t)*y", initial: "1 + x*z" } },
  time: { end: 1 },
};

// The cotangent Laplacian conserves the integral, so the drift is what the solves leave: 1e-6 of |u| < 1 each, in up to 18.
test.each(["sbdf2", "sbdf3", "cnab2"])("%s solves closely enough for the smooth part of rough data", async (type) => {
  const fields = { u: { equation: "lap(u)", initial: "noise()" } };
  const run = await started({
    geometry: sphere(2000),
    operator: "cotangent",
    fields,
    integrator: { type, dt: 0.05 },
    time: { end: 0.3 },
  });
  const before = run.diagnostics().u.integral;
  run.advanceTo(0.3);
  expect(Math.abs(run.diagnostics().u.integral - before) / (4 * Math.PI)).toBeLessThan(1e-5);
});

describe.each(PLAIN_INTEGRATORS)("%s", (type) => {
  test("shows the order that it declares, from the first step on", async () => {
    const reference = (await finished(MIXED, { integrator: { type: "dopri5", dt: 1 / 1000 } })).field("u");
    const steps = [1 / 20, 1 / 40, 1 / 80];
    const runs = [];
    for (const dt of steps) runs.push(await finished(MIXED, { integrator: { type, dt } }));
    const errors = runs.map((run) => largestDifference(run.field("u"), reference));
    const order = runs[0].evolution.order;
    expect(fittedOrder(steps, errors)).toBeGreaterThan(order - 0.3);
    expect(fittedOrder(steps, errors)).toBeLessThan(order + 0.7);
    expect(runs.map((run) => run.steps)).toEqual([20, 40, 80]);
  });

  test("finds a stable and accurate step by itself", async () => {
    const simulation = await finished(heatOn(sphere(4096), { integrator: type }));
    expect(simulation.diagnostics().u.error.l2).toBeLessThan(simulation.evolution.order === 1 ? 1e-4 : 2e-5);
    expect(simulation.time).toBe(0.05);
  });
});

test("rk4 takes the steps of ode-rk4", async () => {
  const config = {
    ...MIXED,
    fields: { u: { equation: "sin(t) - u^2", initial: "x" } },
    integrator: { type: "rk4", dt: 0.1 },
  };
  const simulation = await started(config);
  const slope = (out, y, t) => {
    for (const [k, value] of y.entries()) out[k] = Math.sin(t) - value * value;
  };
  const oracle = rk4([...simulation.field("u")], slope, 0, 0.1).steps(5);
  simulation.advanceTo(0.5);
  expect(largestDifference(simulation.field("u"), oracle.y)).toBeLessThan(1e-14);
});

test.each(["dopri5", "ark4", "sbdf3", "sbdf4"])("the error of %s follows the tolerance", async (type) => {
  const config = {
    geometry: sphere(40),
    fields: { u: { equation: "cos(t)*u", exact: "x*exp(sin(t))" } },
    time: { end: 5 },
  };
  for (const tolerance of [1e-4, 1e-6, 1e-8]) {
    expect(await finalError(config, { integrator: { type, tolerance }, "output.every": 5 })).toBeLessThan(
      20 * tolerance,
    );
  }
});

test.each(["dopri5", "sbdf4", "ark4"])("%s starts from zero and crosses a jump in time", async (type) => {
  const fields = { u: { equation: "if(t < 0.37, 0, 1) + 0.1*lap(u)", initial: 0, exact: "max(0, t - 0.37)" } };
  expect(await finalError({ geometry: sphere(100), fields, integrator: type, time: { end: 1 } })).toBeLessThan(2e-4);
});

test("a user's integrator without an error estimate still gets an automatic step", async () => {
  const midpoint = defineIntegrator({
    name: "midpoint",
    create(_, { system, workspace }) {
      const slope = workspace.vector(system.size);
      return {
        order: 2,
        step(next, state, time, dt) {
          system.rate(slope, state, time);
          workspace.combine(next, [1, dt / 2], [state, slope]);
          system.rate(slope, next, time + dt / 2);
          workspace.combine(next, [1, dt], [state, slope]);
        },
      };
    },
  });
  expect(await finalError(heatOn(sphere(4096), { plugins: [midpoint], integrator: "midpoint" }))).toBeLessThan(2e-5);
});

describe("saved times", () => {
  const scheduleOf = (dt, end, every) => started({ ...MIXED, integrator: { dt }, time: { end }, output: { every } });

  test("a given dt is kept, and the default interval is whole steps", async () => {
    const { schedule, messages } = await scheduleOf(0.03, 3.99);
    expect([schedule.dt, schedule.every, schedule.timeOf(schedule.intervals), messages]).toEqual([
      0.03,
      0.09,
      3.99,
      [],
    ]);
    expect((await scheduleOf(0.1, 1)).schedule.intervals).toBe(10);
  });

  test.each([
    [0.03, 1, undefined, 1 / 34],
    [0.03, 1, 0.1, 0.025],
  ])("dt %d is shortened for end %d, every %s", async (dt, end, every, expected) => {
    const { schedule, messages } = await scheduleOf(dt, end, every);
    expect(schedule.dt).toBeCloseTo(expected, 15);
    expect(messages.join()).toMatch(/dt is shortened/);
  });

  test("a last, short interval costs a multistep method no accuracy", async () => {
    const config = {
      ...MIXED,
      fields: { u: { equation: "-u", exact: "x*exp(-t)" } },
      integrator: { type: "sbdf4", dt: 0.01 },
    };
    expect(await finalError(config, { "time.end": 1.0037, "output.every": 0.1 })).toBeLessThan(1e-8);
  });
});

describe("blow-up", () => {
  test.each([
    [
      "an unstable step",
      { equation: "lap(u)", initial: "x" },
      { type: "euler", dt: 0.01 },
      /dt = 0.01 is too long.*less than/s,
    ],
    ["a singularity", { equation: "u^2", initial: 2 }, {}, /t = 0\.(5|4999)/],
    ["a singularity, at a fixed step", { equation: "u^2", initial: 2 }, { type: "sbdf2", dt: 0.001 }, /t = 0\.5/],
    ["a root of a negative number", { equation: "sqrt(u)", initial: "x" }, {}, /takes the root of -/],
    ["backward diffusion", { equation: "-lap(u)", initial: "x" }, {}, /noise from node to node/],
  ])("%s stops the run", async (_, u, integrator, message) => {
    const error = await failureOf(() =>
      finished({ geometry: sphere(500), fields: { u }, integrator, time: { end: 1 } }),
    );
    expect([error.code, error.exitStatus]).toEqual(["BLOW_UP", 3]);
    expect(error.message).toMatch(/(field|equation of) "u"/);
    expect(error.message).toMatch(message);
  });

  test("growth that is real goes on", async () => {
    const fields = { u: { equation: "u", exact: "x*exp(t)" } };
    expect(
      await finalError({ geometry: sphere(100), fields, integrator: { dt: 0.02 }, time: { end: 50 } }),
    ).toBeLessThan(1e-6);
  });
});
