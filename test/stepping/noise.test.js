// whiteNoise(), against exact moments. Each bound is three or more standard errors of its estimate, with the bias of the spacing.
import { expect, test } from "vitest";
import { convergeInTime } from "../../dist/src/runs/converge.js";
import { expectSameInParts } from "../runs/support.js";
import { failureOf, finished, largestDifference, STUDY, sphere, started } from "../support.js";

const ring = (nodes, max) => ({ type: "interval", periodic: true, nodes, max });
const DISK = { type: "disk", nodes: 120 };
const HEAT = { equation: "lap(u) - u + whiteNoise()", initial: 0 };
const NOISE = "[whiteNoise(), whiteNoise(), whiteNoise()]";
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const meanSquare = (values) => mean(values.map((value) => value * value));
const expectNear = (value, exact, bound) => expect(Math.abs(value / exact - 1)).toBeLessThan(bound);

/** The mean of what `read` finds at each whole time, once the start is forgotten. */
async function meanOverTime(config, end, read) {
  const run = await started({ ...config, time: { end } });
  const found = [];
  for (let time = 5; time <= end; time++) {
    run.advanceTo(time);
    found.push(read(run));
  }
  return mean(found);
}

/** The square of u's coefficient in a mode, which is scaled to the norm 1. */
const squareInMode = (mode) => (run) => {
  const { weights, geometry } = run;
  const values = weights.map((_, node) => mode(...geometry.nodes.subarray(3 * node, 3 * node + 3)));
  const integral = (other) => weights.reduce((sum, weight, node) => sum + weight * values[node] * other[node], 0);
  return integral(run.field("u")) ** 2 / integral(values);
};

test.each([
  ["with a long step", { integrator: { dt: 0.25 } }],
  ["in weak form", { operator: "galerkin", integrator: { dt: 0.25 } }],
])("heat on a line settles at the variance 1/4 %s", async (_, more) => {
  const config = { geometry: ring(600, 60), fields: { u: HEAT }, ...more };
  expectNear(await meanOverTime(config, 80, (run) => meanSquare(run.field("u"))), 0.25, 0.08);
});

test("heat on a line settles at the variance 1/4 with the default step", STUDY, async () => {
  const config = { geometry: ring(600, 60), fields: { u: HEAT } };
  expectNear(await meanOverTime(config, 80, (run) => meanSquare(run.field("u"))), 0.25, 0.08);
});

// The first mode of a disk with no flux is J1(k r) cos(theta), with k = 1.84118.
const besselOverR = (r) => 1 - (1.84118 * r) ** 2 / 8 + (1.84118 * r) ** 4 / 192 - (1.84118 * r) ** 6 / 9216;
const MODES = [
  ["a sphere", sphere(120), (_x, _y, z) => z, 2],
  ["a disk", DISK, (x, y) => x * besselOverR(Math.hypot(x, y)), 1.84118 ** 2],
].flatMap((row) => ["rbf-fd", "galerkin"].map((operator) => [operator, ...row]));

test.each(MODES)(
  "with %s, a mode of %s has the variance 1/(2 rate)",
  STUDY,
  async (operator, _, geometry, mode, rate) => {
    const config = { geometry, operator, fields: { u: HEAT }, integrator: { dt: 0.5 } };
    expectNear(await meanOverTime(config, 3000, squareInMode(mode)), 0.5 / (1 + rate), 0.1);
  },
);

test.each(MODES)(
  "with %s, noise under div gives a mode of %s the variance 1",
  STUDY,
  async (operator, _, geometry, mode) => {
    const fields = { u: { equation: `lap(u) + sqrt(2)*div(${NOISE})`, initial: 0 } };
    expectNear(
      await meanOverTime({ geometry, operator, fields, integrator: { dt: 0.5 } }, 3000, squareInMode(mode)),
      1,
      0.1,
    );
  },
);

test("noise under div keeps the integral", async () => {
  const fields = { u: { equation: `lap(u) + div(0.01*u*${NOISE})`, initial: 1 } };
  const run = await finished({ geometry: DISK, fields, integrator: { dt: 0.01 }, time: { end: 0.1 } });
  const { min, max, integral } = run.diagnostics().u;
  expect(max - min).toBeGreaterThan(0.01);
  expectNear(
    integral,
    run.weights.reduce((sum, weight) => sum + weight),
    1e-8,
  );
});

test.each([
  [
    "a complex field",
    "u_im",
    { kind: "complex", equation: "(1 + i)*lap(u) - (1 + 2*i)*u + whiteNoise() + i*whiteNoise()" },
  ],
  ["a damped wave", "u", { timeOrder: 2, equation: "lap(u) - u - u_t + whiteNoise()" }],
])("%s settles at the variance 1/4", STUDY, async (_, name, u) => {
  const config = { geometry: ring(600, 60), fields: { u: { ...u, initial: 0 } } };
  expectNear(await meanOverTime(config, 150, (run) => meanSquare(run.field(name))), 0.25, 0.08);
});

test("a vector on a sphere gets noise in its two directions", async () => {
  const fields = { u: { kind: "vector", equation: `${NOISE} - u`, initial: "[0, 0, 0]" } };
  const energy = (run) =>
    mean(["x", "y", "z"].map((axis) => mean(run.field(`u_${axis}`).map((u, k) => 3 * u * u * run.weights[k]))));
  expectNear(await meanOverTime({ geometry: sphere(120), fields, integrator: { dt: 0.5 } }, 60, energy), 1, 0.05);
});

test("u*whiteNoise() keeps its mean, as Ito's integral does, and its mean square grows by exp(t/h)", async () => {
  const fields = { u: { equation: "u*whiteNoise()", initial: 1 } };
  const run = await finished({ geometry: ring(4000, 2000), fields, integrator: { dt: 0.005 }, time: { end: 0.15 } });
  expectNear(mean(run.field("u")), 1, 0.03);
  expectNear(meanSquare(run.field("u")), Math.exp(0.3), 0.08);
});

test("steps shorten for noise that multiplies its field", async () => {
  const run = await started({
    geometry: ring(200, 2),
    fields: { u: { equation: "u*whiteNoise()", initial: 1 } },
    time: { end: 100 },
  });
  run.step();
  expectNear(run.time, 0.04 * 0.01, 0.3);
});

test("a definition is one noise, each occurrence and each seed is another, and a short burst is not missed", async () => {
  const field = (equation) => ({ equation, initial: 0 });
  const config = {
    geometry: ring(1000, 1000),
    define: { xi: "whiteNoise()" },
    fields: { a: field("xi"), b: field("2*xi"), c: field("whiteNoise()"), d: field("100*xi*(abs(t - 0.52) < 5e-5)") },
    integrator: { dt: 0.1 },
    time: { end: 1 },
  };
  const [run, other] = [await finished(config), await finished(config, { seed: 2 })];
  const a = run.field("a");
  expect(
    largestDifference(
      run.field("b"),
      a.map((value) => 2 * value),
    ),
  ).toBeLessThan(1e-12);
  for (const unlike of [run.field("c"), other.field("a")])
    expect(Math.abs(mean(a.map((value, k) => value * unlike[k])))).toBeLessThan(0.1);
  expectNear(meanSquare(run.field("d")), 1, 0.15);
});

test("rough initial values do not ring, and a field that noise roughens has not blown up", async () => {
  const u = { equation: "lap(u) + 1e-9*whiteNoise()", initial: "x > 0.5" };
  const config = { geometry: { type: "interval", nodes: 50 }, integrator: { dt: 0.1 }, time: { end: 2 } };
  for (const value of (await finished({ ...config, fields: { u } })).field("u")) expect(value).toBeCloseTo(0.5, 2);
  const rough = await finished({ ...config, fields: { u: { equation: "whiteNoise()", initial: 1e-6 } } });
  expect(rough.time).toBe(2);
});

test("a run with noise resumes bit for bit", () =>
  expectSameInParts({
    geometry: ring(20, 10),
    fields: { u: { equation: "lap(u) - u^3 + (1 + u*(t > 0.6))*whiteNoise()", initial: 0 } },
    time: { end: 1 },
    output: { every: 0.25 },
  }));

const STIRRED = {
  v: {
    kind: "vector",
    equation: "lap(v) - grad(p) + [whiteNoise(), whiteNoise()]",
    initial: "[0, 0]",
    boundary: { all: { dirichlet: "[0, 0]" } },
  },
  p: { steady: true, equation: "div(v)" },
};
const withField = (u, more) => ({ geometry: ring(20, 1), fields: { u: { ...HEAT, ...u } }, time: { end: 1 }, ...more });

test.each([
  [withField({ equation: "whiteNoise()^2" }), /not linear in whiteNoise.*f \+ g\*whiteNoise/s],
  [withField({ equation: "xi*xi" }, { define: { xi: "whiteNoise()" } }), /not linear/],
  [withField({ equation: "if(whiteNoise() > 0, 1, 0)" }), /not linear/],
  [withField({ equation: "lap(whiteNoise())" }), /than one derivative/],
  [withField({ initial: "xi" }, { define: { xi: "whiteNoise()" } }), /initial values.*write noise\(\)/s],
  [
    withField({ boundary: { all: { neumann: "whiteNoise()" } } }, { geometry: DISK }),
    /boundary condition.*drive a field/s,
  ],
  [withField({}, { steady: true }), /a steady problem/],
  [withField({ steady: true }), /a steady field/],
  [withField({}, { track: { peak: { max: "whiteNoise()" } } }), /saved or watched/],
  [withField({}, { integrator: "bdf" }), /bdf cannot step whiteNoise.*trapezoid/s],
  [withField({}, { integrator: { tolerance: 1e-3 } }), /do not adapt/],
  [{ geometry: DISK, fields: STIRRED, time: { end: 1 } }, /both a pressure and whiteNoise/],
  [withField({ caputo: 0.5 }), /fractional/],
  [withField({}, { geometry: sphere(100), motion: { velocity: 1 } }), /nodes that stay/],
])("noise that has no meaning, or cannot be stepped, is refused: %#", async (config, message) => {
  const error = await failureOf(() => started(config));
  expect([error.exitStatus, error.message]).toEqual([2, expect.stringMatching(message)]);
});

test("a study of convergence refuses noise", async () => {
  expect((await failureOf(() => convergeInTime(withField({}), [0.1, 0.05]))).message).toMatch(/its own whiteNoise/);
});
