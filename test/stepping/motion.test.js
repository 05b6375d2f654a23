import { expect, test } from "vitest";
import { example, failureOf, finalError, finished, fittedOrder, sphere, started } from "../support.js";
import { COUPLED, speciesError } from "../support-moving.js";

const { PI, sin, cos, hypot } = Math;

test("semi-Lagrangian steps carry a blob round the sphere at five times the CFL limit", async () => {
  const set = { "geometry.nodes": 2500, integrator: { type: "semi-lagrangian", order: 1, dt: (2 * PI) / 10 } };
  expect(await finalError(example("advection"), set)).toBeLessThan(1e-3);
});

test.each([1, 2, 3])(
  "along a flow that varies, with diffusion and a reaction, they have the order %s",
  async (order) => {
    const u = { equation: "0.1*lap(u) - div([2*cos(t)*sin(pi*x)]*u) - u^2", exact: "2 + sin(3*t)*cos(pi*x)" };
    const config = {
      geometry: { type: "interval", nodes: 100 },
      operator: { order: 6 },
      fields: { u },
      manufacture: true,
      time: { end: 1 },
    };
    const [steps, errors] = [[1 / 40, 1 / 80, 1 / 160], []];
    for (const dt of steps)
      errors.push(await finalError(config, { integrator: { type: "semi-lagrangian", order, dt } }));
    expect(fittedOrder(steps, errors)).toBeGreaterThan(order - 0.3);
  },
);

test("bodies follow the flow, most stencils are kept, and the field is right", async () => {
  const run = await finished(example("moving-bodies"), {
    "geometry.nodes": 1000,
    "parameters.nu": 1e-3,
    "integrator.dt": 0.5 / 20,
  });
  // Each point has turned about the origin by an angle that its radius gives.
  const misses = Array.from(run.geometry.boundaries.body2, (node) => {
    const [x, y] = run.geometry.nodes.subarray(3 * node);
    const turn = sin(PI * (x * x + y * y)) / PI;
    return Math.abs(hypot((x * cos(turn) - y * sin(turn)) / 0.1, (x * sin(turn) + y * cos(turn)) / 0.2) - 1);
  });
  expect(Math.max(...misses)).toBeLessThan(1e-7);
  expect(run.diagnostics().c.error.l2).toBeLessThan(5e-4);
  expect(run.weights.reduce((sum, weight) => sum + weight) / (0.9 * PI)).toBeCloseTo(1, 3);
  expect(run.evolution.dynamics.rebuilder.rowMemory.solvedShare).toBeLessThan(0.6);
});

test("a species on a body and the field around it converge together", async () => {
  const runs = [];
  for (const [nodes, dt] of [
    [300, 0.04],
    [1200, 0.01],
  ])
    runs.push(await finished(COUPLED, { "geometry.nodes": nodes, "integrator.dt": dt }));
  const [coarse, fine] = runs.map((run) => [run.diagnostics().c.error.l2, speciesError(run)]);
  for (const k of [0, 1]) expect(coarse[k] / fine[k]).toBeGreaterThan(16);
});

const towards = (velocity, ...centres) => ({
  geometry: { type: "rectangle", min: -1, max: 1, nodes: 400 },
  motion: { velocity, bodies: centres.map((center) => ({ type: "disk", radius: 0.25, center })) },
  fields: { u: { equation: "lap(u)", initial: 1 } },
  integrator: { cfl: 0.5, type: "sbdf1" },
  time: { end: 1 },
});

test.each([
  [towards("[1, 0]", [0.4, 0]), "BLOW_UP", /"body1" and "right" collide at .* t = 0\.[23].*End the run sooner/s],
  [
    towards("[-sin(pi*x/2)^3/abs(sin(pi*x/2))^3, 0]", [0.45, 0], [-0.45, 0]),
    "BLOW_UP",
    /"body\d" and "body\d" collide/,
  ],
  [
    {
      geometry: sphere(200),
      motion: { velocity: -1, dilution: false },
      fields: { u: { equation: "0", initial: 1 } },
      integrator: { dt: 0.07 },
      time: { end: 1.05 },
    },
    "BLOW_UP",
    /shrinks to nothing before t = 1.05/,
  ],
  [towards("[1, 0]", [0.9, 0]), "INVALID_VALUE", /collide.*Move them apart/s],
  [towards("[u, 0]", [0, 0]), "INVALID_VALUE", /velocity of bodies must be given/],
  [
    { ...towards("[1, 0]", [0, 0]), integrator: "rk4" },
    "UNSUPPORTED",
    /rk4 does not work on nodes that move.*semi-lagrangian/s,
  ],
  [{ ...towards(1), geometry: { type: "hemisphere", nodes: 300 } }, "UNSUPPORTED", /only a closed surface/],
  [
    {
      ...towards(1),
      motion: undefined,
      fields: { u: { equation: "-dx(u)", initial: 1 } },
      integrator: "semi-lagrangian",
    },
    "UNSUPPORTED",
    /carried in through the boundary/,
  ],
])("case %# stops with its cause", async (config, code, message) => {
  expect(await failureOf(() => finished(config))).toMatchObject({ code, message: expect.stringMatching(message) });
});

test("the expanding sphere is within the printed errors at first order, and far within them at third", async () => {
  const errorOn = async (nodes, dx, type) =>
    (
      await finished(example("expanding-sphere"), {
        "geometry.nodes": nodes,
        integrator: { type, dt: 0.4 * dx * dx },
        "output.every": 0.5,
      })
    ).diagnostics().u.error.max;
  expect(await errorOn(200, 0.4, "sbdf1")).toBeLessThan(1.1 * 0.34);
  expect(await errorOn(688, 0.2, "sbdf1")).toBeLessThan(1.1 * 0.086);
  expect(await errorOn(688, 0.2, "sbdf3")).toBeLessThan(0.086 / 50);
});

test("a sphere shrinks under its own curvature as it should, and what is on it thickens", async () => {
  const config = {
    geometry: sphere(300),
    motion: { velocity: "-0.1*curvature" },
    fields: { u: { equation: "0", initial: 1 } },
    time: { end: 0.5 },
  };
  const run = await finished(config, { "integrator.cfl": 0.3, "output.every": 0.5 });
  expect(hypot(...run.geometry.nodes.subarray(0, 3)) ** 2).toBeCloseTo(0.8, 3);
  expect(run.diagnostics().u.max).toBeCloseTo(1 / 0.8, 2);
});

test("a surface that bends beyond what its stencils resolve says so, once", async () => {
  const motion = { velocity: "[0, 0, -2*z]" };
  const run = await finished({
    geometry: sphere(300),
    motion,
    fields: { u: { equation: "0", initial: 1 } },
    time: { end: 0.5 },
    integrator: { dt: 0.05 },
  });
  expect(run.messages.filter((text) => /turns by more than 85 degrees.*may blow up/.test(text))).toHaveLength(1);
});

test("mass is kept on a surface that grows and bends until its nodes are laid anew", async () => {
  const config = {
    geometry: sphere(1000),
    motion: { velocity: "[0.6*x, 0.1*y*(1 + x), 0.1*z]" },
    fields: { u: { equation: "0.1*lap(u)", initial: "2 + x + y*z" } },
    integrator: { dt: 0.04 },
    time: { end: 1 },
  };
  const [before, after] = [await started(config), await finished(config)];
  expect(after.geometry.count).toBeGreaterThan(1300);
  expect(Math.abs(after.diagnostics().u.integral / before.diagnostics().u.integral - 1)).toBeLessThan(1e-4);
});
