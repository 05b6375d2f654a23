// With defaults, an integral changes by what comes through the wall, and by nothing else; however the equation is spelt.
import fc from "fast-check";
import { expect, test } from "vitest";
import { finished, largestDifference, started } from "../support.js";

const L_SHAPE = JSON.parse("[[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]");
/** Each with a side through which something may come, and that side's measure. */
const SHAPES = [
  [{ type: "interval", nodes: 30 }, "left", 1],
  [{ type: "rectangle", max: [2, 1], nodes: 200 }, "bottom", 2],
  [{ type: "rectangle", periodic: "x", nodes: 150 }, "top", 1],
  [{ type: "polygon", vertices: L_SHAPE, nodes: 200, spacing: "1" }, "outer", 8],
  [{ type: "annulus", nodes: 200 }],
  [{ type: "box", nodes: 150 }, "left", 1],
  [{ type: "hemisphere", nodes: 200 }],
  [{ type: "torus", nodes: 400 }],
  [{ type: "curve", nodes: 40 }],
];
/** Terms of G, with a strength a. They lie along a surface. */
const FLUXES = {
  drift: (a) => `${a}*u*grad(x + y^2/2)`,
  anisotropy: (a) => `${a}*grad(x + y)*dot(grad(x + y), grad(u))`,
  jump: (a) => `if(x + 0.3*y < 0.45, 0, ${5 * a})*grad(u)`,
  nonlinear: (a) => `${a / 10}*u^2*grad(u)`,
};

test("the integral changes by what came through the wall", async () => {
  const share = fc.integer({ min: 1, max: 10 }).map((tenths) => tenths / 10);
  const kinds = fc.subarray(Object.keys(FLUXES), { minLength: 1 });
  const property = fc.asyncProperty(
    fc.constantFrom(...SHAPES),
    kinds,
    share,
    share,
    async (shape, chosen, strength, influx) => {
      const [geometry, side, measure = 0] = shape;
      const equation = `div(0.2*grad(u) + ${chosen.map((kind) => FLUXES[kind](strength)).join(" + ")})`;
      const boundary = side && { [side]: { influx: `${influx}*(1 + 2*t)` } };
      const run = await started({
        geometry,
        fields: { u: { equation, initial: "2 + sin(3*x + y)", boundary } },
        time: { end: 0.2 },
      });
      const before = run.diagnostics().u.integral;
      run.advanceTo(0.2);
      expect(Math.abs(run.diagnostics().u.integral - before - 0.24 * influx * measure)).toBeLessThan(1e-6 * before);
    },
  );
  await fc.assert(property, { seed: 17, numRuns: 20 });
});

const answerTo = async (geometry, spelling, operator) =>
  (
    await finished({ geometry, operator, fields: { u: { ...spelling, initial: "1 + x/2" } }, time: { end: 0.1 } })
  ).field("u");

const DRIFT = [
  { equation: "0.3*lap(u) - div(u*[1, x])" },
  { equation: "dx(0.3*dx(u) - u) + dy(0.3*dy(u)) - dy(x*u)" },
  { flux: "u*[1, x] - 0.3*grad(u)" },
];
const NONLINEAR = [{ equation: "lap(u^2)/2" }, { equation: "dx(u*dx(u)) + dy(u*dy(u))" }, { flux: "-u*grad(u)" }];
const FACTOR = [
  { equation: "(2 + x)*lap(u)" },
  { equation: "div(grad(u))/(1/(2 + x))" },
  { equation: "(2 + x)*dx(dx(u)) + dy(dy(u))*(2 + x)" },
];

test.each([
  ["a drift", DRIFT, "auto"],
  ["a diffusion that is not linear", NONLINEAR, "auto"],
  ["a factor", FACTOR, "galerkin"],
])("three spellings of %s give one answer", async (_, spellings, operator) => {
  const answers = [];
  for (const spelling of spellings) answers.push(await answerTo({ type: "disk", nodes: 150 }, spelling, operator));
  for (const other of answers.slice(1)) expect(largestDifference(other, answers[0])).toBeLessThan(1e-8);
});

test("reactions that only exchange matter keep its total", async () => {
  const fields = {
    u: { equation: "0.1*lap(u) + v*u^2 - u", initial: "x > 0" },
    v: { equation: "lap(v) + u - v*u^2", initial: 1 },
  };
  const run = await started({ geometry: { type: "disk", nodes: 200 }, fields, time: { end: 1 } });
  const total = () => run.diagnostics().u.integral + run.diagnostics().v.integral;
  const before = total();
  run.advanceTo(1);
  expect(total() / before).toBeCloseTo(1, 8);
});

test.each([
  ["damping", { equation: "-div(u*[1 + y, 0.3])" }],
  ["a viscosity", { flux: "[u^2/2, u]" }],
])("%s conserves in weak form", async (_, equation) => {
  const geometry = { type: "rectangle", periodic: true, nodes: 200 };
  const fields = { u: { ...equation, initial: "1 + (abs(x - 0.5) < 0.2)" } };
  const run = await started({ geometry, operator: "galerkin", fields, time: { end: 0.1 } });
  const before = run.diagnostics().u.integral;
  run.advanceTo(0.1);
  expect([run.decisions.stabilizers.length > 0, run.diagnostics().u.integral / before]).toEqual([
    true,
    expect.closeTo(1, 8),
  ]);
});
