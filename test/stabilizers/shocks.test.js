import { expect, test } from "vitest";
import { readSod, SOD } from "../../validation/sod.js";
import { advection, energyGrowth, fastestGrowth } from "../../validation/spectrum.js";
import { example, failureOf, finalError, finished, resultOf, STUDY, sphere, started } from "../support.js";
import { orderOver } from "../support-domains.js";

const LINE = { type: "interval", min: -1, max: 1, nodes: 400 };
const burgersError = async (set) =>
  (await finished(example("burgers"), { "geometry.nodes": 2600, ...set })).diagnostics().u;

test("Burgers' shocks are where they should be, and sharper than with first-order viscosity", async () => {
  const { min, max, error } = await burgersError();
  expect(error.l1).toBeLessThan(5e-2);
  expect(Math.max(-1 - min, max - 0.8)).toBeLessThan(0.05 * 1.8);
  expect((await burgersError({ stabilizers: ["hyperviscosity", "first-order-viscosity"] })).error.l1).toBeGreaterThan(
    error.l1,
  );
});

test.each([
  ["least-squares", ["auto", "jump-penalty"]],
  ["direct-pum", "auto"],
  ["rbf-fd", ["residual-viscosity", "first-order-viscosity", "jump-penalty"]],
])("%s composes with %j", async (operator, stabilizers) => {
  const { min, max, error } = await burgersError({ "geometry.nodes": 700, operator, stabilizers });
  expect(error.l1).toBeLessThan(0.15);
  expect(Math.max(-1 - min, max - 0.8)).toBeLessThan(0.15);
});

test(
  "a smooth solution keeps its order under residual viscosity, with a source and a viscous flux",
  STUDY,
  async () => {
    const u = { flux: "[u^2/2, sin(u)] - 0.001*grad(u)", exact: "sin(2*pi*x - t)*cos(2*pi*y)" };
    const config = {
      geometry: { type: "rectangle", periodic: true },
      fields: { u },
      manufacture: true,
      time: { end: 0.1 },
    };
    expect(await orderOver([1500, 6000], config)).toBeGreaterThan(3);
  },
);

test("Sod's tube has its plateaus, its shock and its mass", async () => {
  const run = await finished(example("sod"), { geometry: { type: "rectangle", max: [1, 0.06], nodes: 2400 } });
  const { plateaus, shock } = readSod(run);
  for (const [k, value] of plateaus.entries()) expect(Math.abs(value / SOD.plateaus[k] - 1)).toBeLessThan(0.02);
  expect(Math.abs(shock - SOD.shock)).toBeLessThan(2 * run.spacing);
  expect(run.diagnostics().rho.integral / 0.06).toBeCloseTo(0.5625, 2);
});

test("a slip wall reflects a flow as a shock of the right height, and an outflow lets it go", async () => {
  const config = (right) => ({
    geometry: LINE,
    problem: "euler",
    define: { rho0: 1.4, v0: "[1, 0]", P0: 1 },
    boundary: { right },
    time: { end: 1 },
  });
  // A piston at Mach 1 drives a shock of Mach M = 0.6 + sqrt(1.36).
  const reflected = await finished(config("slip"));
  const wall = reflected.geometry.boundaries.right[0];
  expect(reflected.field("P")[wall] / (1 + (7 / 6) * ((0.6 + Math.sqrt(1.36)) ** 2 - 1))).toBeCloseTo(1, 2);
  expect((await finished(config("outflow"))).diagnostics().P.max).toBeCloseTo(1, 8);
});

test("the step follows the fastest wave, which is derived for a system", async () => {
  const fields = { p: { flux: "9*q", exact: "sin(pi*(x - 3*t))" }, q: { flux: "p", exact: "sin(pi*(x - 3*t))/3" } };
  const run = await finished({
    geometry: { ...LINE, periodic: true, nodes: 100 },
    fields,
    integrator: { cfl: 0.3 },
    time: { end: 1 },
    output: { every: 1 },
  });
  expect(Math.abs(run.steps / (3 / (0.3 * 0.02)) - 1)).toBeLessThan(0.1);
  expect(run.diagnostics().p.error.l2).toBeLessThan(1e-4);
});

test("noise is washed out through the wall", async () => {
  const u = { flux: "u*[1, 0.5]", initial: "noise()", boundary: { all: { dirichlet: 0 } } };
  const { min, max } = (
    await finished({ geometry: { type: "rectangle", nodes: 800 }, fields: { u }, time: { end: 8 } })
  ).diagnostics().u;
  expect(Math.max(-min, max)).toBeLessThan(1e-3);
});

test("a front on the sphere keeps its range, and the viscosity is saved where the front is", async () => {
  const config = {
    geometry: sphere(4000),
    problem: "advection",
    fields: { u: { initial: "x > 0.5" } },
    time: { end: "pi/2" },
  };
  const rippled = (await finished(config)).diagnostics().u.max;
  const result = await resultOf({
    ...config,
    stabilizers: ["auto", { type: "residual-viscosity", strength: 2, save: true }],
  });
  expect(Math.max(...result.field("u")) - 1).toBeLessThan(Math.min(0.03, (rippled - 1) / 3));
  const [viscosity, heights] = [result.field("viscosity"), result.nodes.filter((_, k) => k % 3 === 2)];
  expect(Math.max(...viscosity.filter((_, node) => heights[node] < -0.5))).toBeLessThan(0.05 * Math.max(...viscosity));
});

test("the jump penalty removes the growing modes of small stencils, and Kansa's method has none", STUDY, async () => {
  const small = advection(300, { type: "least-squares", degree: 2, stencil: 12, oversampling: 9 });
  expect(fastestGrowth(await started(small))).toBeGreaterThan(0);
  expect(fastestGrowth(await started(small, { stabilizers: ["jump-penalty"] }))).toBeLessThan(0);
  expect(energyGrowth(await started(small, { stabilizers: ["jump-penalty"] }))).toBeLessThan(1);
  expect(fastestGrowth(await started(advection(200, "kansa")))).toBeLessThan(0);
});

test.each([
  [
    { define: { v0: "[if(x < 0.5, -9, 9), 0]" }, stabilizers: [] },
    3,
    /(P|rho) is -\S+ at \(0\.[45].* and t = .*must stay above zero.*cfl/s,
  ],
  [{ define: { P0: "x" } }, 2, /P is .*initial values/s],
  [{ boundary: { lefft: "slip" } }, 2, /Did you mean "left"/],
  [{ positive: ["p"] }, 2, /unknown name "p"/],
  [{ fields: { rho: { boundary: { left: { neumann: 0 } } } } }, 2, /takes no slope.*outflow/s],
  [{ integrator: { dt: 0.1, cfl: 0.2 } }, 2, /Keep dt/],
  [{ geometry: { type: "disk", nodes: 2000 }, operator: "kansa" }, 2, /at most 1200 nodes/],
])("a gas that cannot go on is refused: %#", async (more, status, message) => {
  const error = await failureOf(() => finished({ geometry: LINE, problem: "euler", time: { end: 0.1 }, ...more }));
  expect([error.exitStatus, error.message]).toEqual([status, expect.stringMatching(message)]);
});

test("a steady flux is differentiated by the chain rule", async () => {
  const u = {
    flux: "[u^2/2, 0] - 0.1*grad(u)",
    exact: "-tanh(5*x)",
    initial: "-x",
    boundary: { all: { dirichlet: "exact" } },
  };
  expect(await finalError({ geometry: LINE, fields: { u }, steady: true })).toBeLessThan(1e-3);
});
