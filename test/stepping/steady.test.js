import { expect, test } from "vitest";
import { example, failureOf, finalError, finished, largestDifference, sphere, started } from "../support.js";
import { CONDITIONS, heatIn, orderOver, SMOOTH } from "../support-domains.js";

const steady = (geometry, u, more) => ({ geometry, fields: { u }, steady: true, ...more });
const DISK = { type: "disk", nodes: 600 };
const OPERATORS = [
  "rbf-fd",
  "least-squares",
  "pum",
  { type: "pum", oversampling: 1 },
  "direct-pum",
  "weak-form",
  "unfitted",
];

test.each(OPERATORS)("%j converges at its order on a nonlinear steady problem", async (operator) => {
  const u = {
    equation: "lap(u) - u^3",
    exact: SMOOTH,
    initial: 0,
    boundary: { inner: CONDITIONS.dirichlet, outer: CONDITIONS.robin },
  };
  expect(await orderOver([400, 1600], steady({ type: "annulus" }, u, { manufacture: true, operator }))).toBeGreaterThan(
    3,
  );
});

test.each(OPERATORS)("%j solves the annulus example in time", async (operator) => {
  expect(await finalError(example("annulus"), { operator, "geometry.nodes": 600 })).toBeLessThan(1e-3);
});

test.each(["multiquadric", "inverse-multiquadric", "gaussian", { type: "phs", power: 6 }])(
  "the kernel %j",
  async (kernel) => {
    expect(await finalError(heatIn(DISK, "dirichlet", { operator: { type: "rbf-fd", kernel } }))).toBeLessThan(5e-4);
  },
);

test("finite volumes are of second order", async () => {
  expect(
    await orderOver([400, 1600], heatIn({ type: "annulus" }, "robin", { operator: "finite-volume" })),
  ).toBeGreaterThan(1.7);
});

test("the filter keeps a small overlap stable", async () => {
  const operator = { type: "rbf-fd", stencil: 30, overlap: 0.2, filter: true };
  expect(await finalError(heatIn({ type: "disk", nodes: 1000 }, "dirichlet", { operator }))).toBeLessThan(1e-3);
});

test("Bratu's problem has its closed form, and no solution beyond the fold", async () => {
  const bratu = (factor) =>
    steady(DISK, { equation: `lap(u) + ${factor}*exp(u)`, initial: 0, boundary: { all: { dirichlet: 0 } } });
  const b = 3 - 2 * Math.SQRT2;
  expect(await finalError(bratu(1), { "fields.u.exact": `log(8*${b}/(1 + ${b}*(x^2 + y^2))^2)` })).toBeLessThan(1e-4);
  const error = await failureOf(() => finished(bratu(3), { "geometry.nodes": 150 }));
  expect([error.exitStatus, error.message]).toEqual([3, expect.stringMatching(/no steady state/)]);
});

test("with no value given anywhere, the mean of the first guess is kept, and the sources must cancel", async () => {
  const u = { equation: "lap(u) + x", initial: 2, exact: "2 + x*(3 - x^2 - y^2)/8" };
  expect(await finalError(steady(DISK, u))).toBeLessThan(1e-5);
  expect((await failureOf(() => finished(steady(DISK, { ...u, equation: "lap(u) + 1" })))).message).toMatch(
    /rise or fall/,
  );
  expect(
    await finalError(steady(sphere(1000), { equation: "lap(u) + 6*x*y", initial: 1, exact: "1 + x*y" })),
  ).toBeLessThan(1e-4);
});

test("a steady stream function carries the Taylor-Green vortex", async () => {
  const vortex = "exp(-0.2*t)*sin(x)*sin(y)";
  const boundary = { all: { dirichlet: 0 } };
  const fields = {
    u: { equation: "0.1*lap(u) - dot(curl(psi), grad(u))", exact: `2*${vortex}`, boundary },
    psi: { equation: "lap(psi) + u", steady: true, initial: 0, exact: vortex, boundary },
  };
  const run = await finished({ geometry: { type: "rectangle", max: "pi", nodes: 800 }, fields, time: { end: 1 } });
  for (const { error } of Object.values(run.diagnostics())) expect(error.l2).toBeLessThan(1e-4);
});

test("the cavity's creeping flow", async () => {
  const run = await finished(example("cavity"), { "parameters.Re": 0, "geometry.nodes": 3000 });
  expect(Math.abs(run.diagnostics().psi.min / -0.10008 - 1)).toBeLessThan(0.005);
});

test("on a lattice that ignores the boundary, the iteration in band and core agrees with the direct solve", async () => {
  const direct = await started(example("unfitted"));
  const iterated = await started(example("unfitted"), { operator: { type: "unfitted", solver: "multilevel" } });
  expect(direct.diagnostics().u.error.max).toBeLessThan(1e-6);
  expect(largestDifference(direct.field("u"), iterated.field("u"))).toBeLessThan(1e-11);
});

test.each([
  ["on a line", { type: "interval", nodes: 60 }, "lap(u) + dx(3*u)", "3*exp(-3*x)/(1 - exp(-3))"],
  ["on a sphere", { type: "sphere", nodes: 400 }, "lap(u) - div(u*grad(2*z))", "2*exp(2*z)/sinh(2)"],
  [
    "on a ring",
    { type: "interval", nodes: 60, periodic: true },
    "lap(u) + div(u*grad(cos(2*pi*x)))",
    "exp(-cos(2*pi*x))/1.26606588",
  ],
])("a steady density %s has the mass of its initial values", async (_, geometry, equation, exact) => {
  const run = await started({ geometry, fields: { u: { equation, exact, initial: 1 } }, steady: true });
  expect(run.diagnostics().u.error.l2).toBeLessThan(2e-4);
});

test("two species that turn into each other keep their sum", async () => {
  const fields = {
    a: { equation: "lap(a) - 2*a + b", initial: "6*x" },
    b: { equation: "lap(b) + 2*a - b", initial: 0 },
  };
  const run = await started({ geometry: { type: "interval", nodes: 40 }, fields, steady: true });
  expect([run.field("a")[5], run.field("b")[5]]).toEqual([expect.closeTo(1, 5), expect.closeTo(2, 5)]);
});

test.each([
  [
    "that is positive, of Monod's two",
    { equation: "lap(u) + 1 - u - 100*u/(u + 0.001)", initial: 1 },
    ["u"],
    (Math.sqrt(99.001 ** 2 + 0.004) - 99.001) / 2,
  ],
  [
    "that a run in time reaches, where Newton's method cycles",
    { equation: "lap(u) - (u^3 - 2*u + 2)", initial: 0 },
    [],
    -1.769292354,
  ],
])("the steady state is the one %s", async (_, u, positive, root) => {
  const run = await started({ geometry: { type: "interval", nodes: 20 }, fields: { u }, positive, steady: true });
  expect(run.field("u")[3] / root).toBeCloseTo(1, 7);
});
