// The fully implicit integrator, and when auto hands over to it.
import { join } from "node:path";
import { expect, test } from "vitest";
import { defineProblem, openResult, resume, run } from "../../dist/src/index.js";
import { failureOf, finalError, finished, fittedOrder, folderWith, sphere } from "../support.js";

const line = (nodes, more) => ({ type: "interval", nodes, ...more });
const tookOver = ({ messages }) => messages.some((text) => /bdf takes over/.test(text));

const ROBERTSON = {
  a: { equation: "0.01*lap(a) - 0.04*a + 1e4*b*c", initial: 1 },
  b: { equation: "0.04*a - 1e4*b*c - 3e7*b^2", initial: 0 },
  c: { equation: "3e7*b^2", initial: 0 },
};
const inCode = defineProblem({
  name: "robertson",
  fields: { a: { equation: "0.01*lap(a)", initial: 1 }, b: { initial: 0 }, c: { initial: 0 } },
  rhs:
    () =>
    (rates, { a, b, c }) => {
      for (let node = 0; node < a.length; node++) {
        const [first, second] = [0.04 * a[node] - 1e4 * b[node] * c[node], 3e7 * b[node] ** 2];
        rates.a[node] -= first;
        rates.b[node] += first - second;
        rates.c[node] += second;
      }
    },
});

test.each([1, 2, 3, 4, 5])("bdf shows the order %i on a stiff equation that is not linear", async (order) => {
  const config = {
    geometry: line(12),
    operator: "rbf-fd",
    fields: {
      u: { equation: "div(u*grad(u)) - u^3", exact: "2 + x*sin(3*t)", boundary: { all: { dirichlet: "exact" } } },
    },
    manufacture: true,
    time: { end: 1 },
  };
  const steps = [1 / 10, 1 / 20, 1 / 40, 1 / 80];
  const errors = [];
  for (const dt of steps) errors.push(await finalError(config, { integrator: { type: "bdf", order, dt } }));
  expect(Math.abs(fittedOrder(steps, errors) - order)).toBeLessThan(0.5);
});

// The values at t = 40 are those that Hairer and Wanner (1996) print.
test.each([
  ["on a sphere", { geometry: sphere(100), fields: ROBERTSON }],
  ["in a disk, with ghosts", { geometry: { type: "disk", nodes: 100 }, operator: "rbf-fd", fields: ROBERTSON }],
  ["in weak form", { geometry: line(20), operator: "galerkin", fields: ROBERTSON }],
  ["in code", { geometry: line(20), problem: inCode }],
])("auto hands Robertson's kinetics %s to bdf", async (_, config) => {
  const simulation = await finished({ ...config, time: { end: 40 }, output: { every: 20 } });
  expect(simulation.field("a")[3] / 0.7158270687).toBeCloseTo(1, 4);
  expect(simulation.field("b")[3] / 9.185534765e-6).toBeCloseTo(1, 4);
  expect([tookOver(simulation), simulation.steps < 1000]).toEqual([true, true]);
});

test("an integrator that is named does not hand over", async () => {
  const simulation = await finished({
    geometry: line(12),
    fields: ROBERTSON,
    integrator: "dopri5",
    time: { end: 10 },
    output: { every: 10 },
  });
  expect([tookOver(simulation), simulation.steps > 1000]).toEqual([false, true]);
});

test("the porous medium spreads as Barenblatt found, and keeps its mass", async () => {
  const u = { equation: "lap(u^2)", exact: "max(0, 0.1 - x^2/12/t^(2/3))/t^(1/3)" };
  const config = { geometry: line(150, { min: -1.5, max: 1.5 }), fields: { u }, time: { start: 0.01, end: 1 } };
  const simulation = await finished(config);
  expect(simulation.diagnostics().u.error.l2).toBeLessThan(5e-3);
  expect(simulation.steps).toBeLessThan(1500);
});

test.each(["auto", "galerkin"])("a wall that recombines swiftly does not hold up the operator %s", async (operator) => {
  const boundary = { left: { dirichlet: 1 }, right: { neumann: "-1e6*u^2" } };
  const simulation = await finished({
    geometry: line(30),
    operator,
    fields: { u: { equation: "lap(u)", initial: 0, boundary } },
    time: { end: 3 },
  });
  expect(simulation.diagnostics().u.min / ((Math.sqrt(1 + 4e6) - 1) / 2e6)).toBeCloseTo(1, 4);
  expect(simulation.steps).toBeLessThan(1000);
});

test.each([
  ["that is far from linear", "u - w - 30*w^3", "(1 + x)*exp(-t)", { u: "w + 30*w^3" }],
  ["that floats", "lap(w) + pi^2*u", "cos(pi*x)*exp(-t)", { u: "w" }],
])("bdf takes a steady field %s", async (_, equation, exact, { u }) => {
  const fields = {
    u: { equation: "-w", exact: u.replaceAll("w", `(${exact})`) },
    w: { equation, steady: true, exact, initial: 0 },
  };
  expect(
    await finalError({ geometry: line(60), fields, manufacture: true, integrator: "bdf", time: { end: 1 } }),
  ).toBeLessThan(1e-4);
});

test("bdf finds by differences what an integral adds to the Jacobian", async () => {
  const u = { equation: "lap(u) - 1e6*(integral(u) - cos(t))", initial: 1 };
  const simulation = await finished({ geometry: line(20), fields: { u }, integrator: "bdf", time: { end: 2 } });
  expect([simulation.field("u")[0] - Math.cos(2), simulation.steps < 300]).toEqual([expect.closeTo(0, 5), true]);
});

test("a run resumes bit for bit after bdf has taken over, on a switch and with its tracks", async () => {
  const config = {
    geometry: line(20),
    fields: { ...ROBERTSON, a: { equation: `${ROBERTSON.a.equation} + (t > 2 and t < 2.1)`, initial: "1 + x" } },
    track: { dose: { sum: "b" }, half: { first: "c > 0.05" } },
    time: { end: 20 },
    output: { every: 1 },
  };
  const [whole, parts] = ["whole.h5", "parts.h5"].map((name) => join(folderWith(), name));
  const messages = [];
  await run(config, { output: whole, threads: 1 });
  const stoppedAt = (time) => {
    const controller = new AbortController();
    const onProgress = (progress) => progress.time >= time && controller.abort();
    return { threads: 1, signal: controller.signal, onProgress, onMessage: (text) => messages.push(text) };
  };
  await failureOf(() => run(config, { output: parts, ...stoppedAt(2) }));
  await failureOf(() => resume(parts, stoppedAt(3)));
  await resume(parts, { threads: 1 });
  const lastFrames = async (path) => {
    const result = await openResult(path);
    const frames = ["a", "b", "dose", "half"].map((name) => [...result.field(name)]);
    result.close();
    return frames;
  };
  expect(tookOver({ messages })).toBe(true);
  expect(await lastFrames(parts)).toEqual(await lastFrames(whole));
});

test("bdf refuses a surface that moves", async () => {
  const config = {
    geometry: sphere(200),
    fields: { u: { equation: "lap(u)", initial: 1 } },
    motion: { velocity: 1 },
    integrator: "bdf",
    time: { end: 1 },
  };
  expect((await failureOf(() => finished(config))).message).toMatch(/bdf does not work on nodes that move/);
});

test("bdf takes long steps through a Turing pattern that has settled", async () => {
  const config = { geometry: sphere(500), problem: "schnakenberg", parameters: { gamma: 20 }, time: { end: 200 } };
  const simulation = await finished({ ...config, integrator: { type: "bdf", tolerance: 1e-3 } });
  // At rest, the sum of the two equations integrates to mean(u) = a + b = 1.
  expect([simulation.diagnostics().u.integral / (4 * Math.PI), simulation.steps < 500]).toEqual([
    expect.closeTo(1, 3),
    true,
  ]);
});

test("a drift beside nonlinear diffusion does not keep bdf from taking over", async () => {
  const u = {
    equation: "div((1 + u^2)*grad(u) - [x, y]*u)",
    exact: "cos(2*x)*sin(y + t)",
    boundary: { top: { dirichlet: "exact" } },
  };
  const run = await finished({
    geometry: { type: "rectangle", nodes: 250 },
    fields: { u },
    manufacture: true,
    time: { end: 1 },
  });
  expect(run.steps).toBeLessThan(300);
  expect(run.diagnostics().u.error.l2).toBeLessThan(1e-4);
});
