import { describe, expect, test } from "vitest";
import { finalError, finished, fittedOrder, folderWith, largestDifference, PLAIN_INTEGRATORS } from "../support.js";
import { CONDITIONS, heatIn, missOfMean, orderOver, polygon, SMOOTH } from "../support-domains.js";

const square = (nodes, more) => ({ type: "rectangle", nodes, ...more });

describe.each(Object.keys(CONDITIONS))("%s", (kind) => {
  test.each([2, 4, 6])("keeps the order %i in the disk", async (order) => {
    const config = heatIn({ type: "disk" }, kind, {
      operator: { order },
      integrator: { tolerance: 1e-10 },
      time: { end: 0.02 },
    });
    expect(await orderOver([300, 1200], config)).toBeGreaterThan(order - 1);
  });
});

test.each([...PLAIN_INTEGRATORS, "semi-lagrangian"])(
  "%s keeps its order with conditions that vary in time",
  async (type) => {
    const boundary = { left: { dirichlet: "sin(3*t)" }, right: { robin: { a: "1 + t", b: 1, value: "3*t*cos(2*t)" } } };
    const config = {
      geometry: { type: "interval", nodes: 12 },
      fields: { u: { equation: "0.005*lap(u) + u*(1 - u)", initial: "0", boundary } },
      time: { end: 1 },
    };
    const reference = (await finished(config, { integrator: { type: "dopri5", dt: 1 / 1000 } })).field("u");
    const [steps, runs] = [[1 / 20, 1 / 40, 1 / 80], []];
    for (const dt of steps) runs.push(await finished(config, { integrator: { type, dt } }));
    const errors = runs.map((run) => largestDifference(run.field("u"), reference));
    expect(fittedOrder(steps, errors)).toBeGreaterThan(runs[0].evolution.order - 0.4);
  },
);

test.each([
  ["variable diffusion", "div((2 + sin(3*x*y + t))*grad(u))"],
  ["anisotropic diffusion", "2*dx(dx(u)) + dx(dy(u)) + dy(dy(u))"],
  ["nonlinear diffusion", "0.05*div((1 + u^2)*grad(u))"],
])("%s, with all three conditions meeting at corners", async (_, equation) => {
  const boundary = { left: CONDITIONS.dirichlet, top: CONDITIONS.robin, all: CONDITIONS.neumann };
  const config = heatIn(square(), "neumann", {
    fields: { u: { equation, exact: SMOOTH, boundary } },
    integrator: { tolerance: 1e-8 },
  });
  expect(await orderOver([200, 800], config)).toBeGreaterThan(3);
});

test("a condition may use the field", async () => {
  const radiation = { neumann: "exp(-t)*cos(x) + (exp(-t)*sin(x))^4 - u^4" };
  const fields = {
    u: { equation: "lap(u)", exact: "exp(-t)*sin(x)", boundary: { left: { dirichlet: 0 }, right: radiation } },
  };
  expect(await finalError({ geometry: { type: "interval", nodes: 50 }, fields, time: { end: 1 } })).toBeLessThan(3e-5);
});

test.each([
  ["a square", square(500), 10],
  [
    "an L",
    polygon(
      [
        [0, 0],
        [2, 0],
        [2, 1],
        [1, 1],
        [1, 2],
        [0, 2],
      ],
      500,
    ),
    10,
  ],
  [
    "a wedge",
    polygon(
      [
        [0, 0],
        [2, 0],
        [2, 0.3],
      ],
      700,
    ),
    2,
  ],
  [
    "a cracked plate",
    polygon(
      [
        [0, 0],
        [1, 0],
        [1, 0.499],
        [0.4, 0.5],
        [1, 0.501],
        [1, 1],
        [0, 1],
      ],
      700,
    ),
    2,
  ],
])("insulated heat in %s tends to its mean", async (_, geometry, seeds) => {
  for (let seed = 1; seed <= seeds; seed++) expect(await missOfMean(geometry, seed)).toBeLessThan(1e-3);
});

test("a wave enters at the inflow and leaves freely, and noise is washed out", async () => {
  const config = (u, end) => ({
    geometry: square(800),
    fields: { u: { equation: "-dx(u) - 0.5*dy(u)", ...u } },
    time: { end },
  });
  const wave = { exact: "sin(3*(x - t))*cos(2*y - t)", boundary: { all: CONDITIONS.dirichlet } };
  expect(await finalError(config(wave, 2))).toBeLessThan(2e-4);
  const noisy = await finished(config({ initial: "noise()", boundary: { all: { dirichlet: 0 } } }, 6));
  expect(Math.max(...noisy.field("u").map(Math.abs))).toBeLessThan(1e-3);
});

test("periodic sides are joined", async () => {
  const u = { equation: "0.01*lap(u) - dx(u)", exact: "exp(-0.08*pi^2*t)*sin(2*pi*(x - t))*cos(2*pi*y)" };
  expect(
    await finalError({ geometry: square(1500, { periodic: ["x", "y"] }), fields: { u }, time: { end: 1 } }),
  ).toBeLessThan(1e-3);
});

test.each([
  ["clamped", { neumann: "exact" }],
  ["simply supported", { laplacian: "exact" }],
])("a %s plate takes two conditions", async (_, second) => {
  const u = { equation: "-lap(lap(u))", exact: SMOOTH, boundary: { all: [CONDITIONS.dirichlet, second] } };
  expect(await finalError(heatIn({ type: "disk", nodes: 800 }, "dirichlet", { fields: { u } }))).toBeLessThan(2e-3);
});

test("an insulated octahedron, with four faces at each tip, keeps its heat", async () => {
  const vertices = "v 1 0 0\nv -1 0 0\nv 0 1 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1";
  const faces = ["1 3 5", "3 2 5", "2 4 5", "4 1 5", "3 1 6", "2 3 6", "4 2 6", "1 4 6"].map((face) => `f ${face}`);
  const file = `${folderWith({ "a.obj": [vertices, ...faces].join("\n") })}/a.obj`;
  expect(await missOfMean({ file, fill: true, nodes: 800 }, 1)).toBeLessThan(1e-2);
});
