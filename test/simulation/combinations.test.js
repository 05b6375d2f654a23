// Features that must work together.
import { expect, test } from "vitest";
import { defineProblem } from "../../dist/src/index.js";
import { check } from "../../dist/src/runs/check.js";
import { convergeInTime } from "../../dist/src/runs/converge.js";
import { failureOf, finalError, finished, largestDifference, sphere, started } from "../support.js";
import { SWELLING } from "../support-moving.js";

const LINE = { type: "interval", min: 0, max: 1, nodes: 30 };

test("check reports on semi-Lagrangian steps", async () => {
  const fields = { u: { equation: "-dot([-y, x, 0], grad(u))", initial: "x" } };
  const config = { geometry: sphere(200), fields, integrator: "semi-lagrangian", time: { end: 1 } };
  expect(await check(config, { threads: 1 })).toMatchObject({
    stable: true,
    integrator: { config: { type: "semi-lagrangian" } },
  });
});

test("a steady field that is declared positive, and is not, is reported", async () => {
  const field = (source) => ({ equation: `lap(u) + ${source}`, boundary: { all: { dirichlet: 0.01 } } });
  const solved = (source) => finished({ geometry: LINE, fields: { u: field(source) }, positive: ["u"], steady: true });
  expect((await solved(1)).messages.join()).not.toMatch(/positive|negative/);
  expect((await failureOf(() => solved(-1))).message).toMatch(/u is -0\./);
});

test("the order in which linked and fractional fields are listed does not matter", async () => {
  const u = { equation: "lap(u) + 0.3*lap(v)", initial: "cos(pi*x)" };
  const v = { equation: "lap(v)", initial: "cos(2*pi*x)" };
  const w = { caputo: 0.5, equation: "lap(w) + u", initial: 1 };
  const solved = (fields) => finished({ geometry: LINE, fields, integrator: { dt: 0.01 }, time: { end: 0.1 } });
  const [together, apart] = [await solved({ u, v, w }), await solved({ u, w, v })];
  for (const name of "uvw") expect(largestDifference(together.field(name), apart.field(name))).toBeLessThan(1e-10);
});

test("a nonlinear flux among bodies that move is refused for that, and its remedy works", async () => {
  const config = {
    geometry: { type: "disk", nodes: 300 },
    motion: { velocity: "[0.5, 0]", bodies: [{ type: "disk", radius: 0.3 }] },
    fields: { u: { flux: "[u^2/2, 0]", exact: "(2 + x)/(4 + t)", boundary: { all: { dirichlet: "exact" } } } },
    integrator: { dt: 0.02 },
    time: { end: 0.2 },
  };
  const { message } = await failureOf(() => started(config));
  expect(message).toMatch(/flux that is not linear.*first-order-viscosity/s);
  expect(await finalError(config, { stabilizers: ["first-order-viscosity"] })).toBeLessThan(5e-3);
});

test("a problem plugin carries its motion", async () => {
  const problem = defineProblem({
    name: "swelling",
    parameters: { speed: 1 },
    motion: { velocity: "speed" },
    fields: { u: { equation: "0", exact: "1/(1 + speed*t)^2" } },
  });
  const config = { geometry: sphere(200), problem, integrator: { dt: 0.05 }, time: { end: 0.4 } };
  const run = await finished(config, { "parameters.speed": 0.5 });
  expect(Math.hypot(...run.geometry.nodes.subarray(0, 3))).toBeCloseTo(1.2, 4);
  expect(run.diagnostics().u.error.l2).toBeLessThan(1e-3);
});

test("converge says so where the nodes are laid anew, and its errors are not those in time alone", async () => {
  const warnings = [];
  const onMessage = (text, level) => level === "warning" && warnings.push(text);
  const swelling = { ...SWELLING, geometry: sphere(100), motion: { velocity: "1 + 0.3*z" }, time: { end: 0.6 } };
  await convergeInTime(swelling, [0.15, 0.1], { threads: 1, onMessage });
  expect(warnings.join()).toMatch(/error includes that in space/);
});
