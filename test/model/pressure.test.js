import { expect, test } from "vitest";
import { failureOf, finished, STUDY, sphere, started } from "../support.js";
import { errorOf, held, orderOf, rectangle, worstError } from "./support.js";

const MOMENTUM = "nu*lap(v) - grad(v)*v - grad(p)";
const flow = (geometry, v, p, more) => ({
  geometry,
  parameters: { nu: 1 },
  fields: { v: { kind: "vector", equation: MOMENTUM, ...v }, p: { steady: true, equation: "div(v)", ...p } },
  steady: true,
  ...more,
});
const inTime = (end) => ({ steady: false, time: { end } });
const walls = { top: { dirichlet: 0 }, bottom: { dirichlet: 0 } };
const channel = (v, p) =>
  flow(
    rectangle(120, { max: [2, 1] }),
    { initial: 0, exact: "[y*(1 - y), 0]", ...v },
    { initial: 0, exact: "4 - 2*x", ...p },
  );

test.each([
  ["an inflow and an open end", { boundary: { ...walls, left: { dirichlet: "exact" } } }, {}],
  ["a slope at the end", { boundary: { ...walls, left: { dirichlet: "exact" }, right: { neumann: 0 } } }, {}],
  ["a traction", { boundary: { ...walls, left: { influx: [4, 0] } } }, {}],
  [
    "a traction, with the pressure under div",
    { equation: "div(grad(v) - p*identity)", boundary: { ...walls, left: { influx: [4, 0] } } },
    {},
  ],
  [
    "two pressures",
    { equation: "div(grad(v) - p*identity)", boundary: walls },
    { equation: "-div(v)", boundary: { left: { dirichlet: 4 }, right: { dirichlet: 0 } } },
  ],
  ["the other sign", { equation: "grad(p) - lap(v)", boundary: { ...walls, left: { dirichlet: "exact" } } }, {}],
])("Poiseuille's flow is exact with %s", async (_, v, p) => {
  expect(await errorOf(channel(v, p))).toBeLessThan(1e-8);
});

test("so it is in a pipe, to the error of the quadrature", async () => {
  const v = { initial: 0, exact: "[0, 1 - x^2]", boundary: { right: { dirichlet: 0 }, bottom: { influx: [0, 8] } } };
  expect(
    await errorOf(flow(rectangle(200, { max: [1, 2], symmetry: "axial" }), v, { initial: 0, exact: "8 - 4*y" })),
  ).toBeLessThan(1e-3);
});

const KOVASZNAY = flow(
  rectangle(400, { min: [-0.5, -0.5], max: [1, 1.5] }),
  {
    initial: 0,
    exact: "[1 - exp(l*x)*cos(2*pi*y), l/(2*pi)*exp(l*x)*sin(2*pi*y)]",
    boundary: { all: { dirichlet: "exact" } },
  },
  { exact: "(1 - exp(2*l*x))/2" },
  { parameters: { nu: 1 / 40, l: "20 - sqrt(400 + 4*pi^2)" } },
);

test("Kovasznay's flow is found from rest, in a closed box", async () => {
  const run = await finished(KOVASZNAY);
  expect(worstError(run)).toBeLessThan(5e-3);
  expect(run.steps).toBeLessThan(10);
});

test("its pressure converges at third order", STUDY, async () => {
  expect(await orderOf(KOVASZNAY, [400, 3200])).toBeGreaterThan(2.5);
});

test("Darcy's flow needs no viscosity", async () => {
  const exact = "cosh(pi*x)*cos(pi*y)";
  const config = flow(
    rectangle(300),
    { equation: "-v - grad(p)", initial: 0, exact: `-grad(${exact})` },
    { exact, initial: 0, boundary: { right: { dirichlet: "exact" } } },
  );
  expect(await errorOf(config)).toBeLessThan(5e-3);
});

test("a wall may move in time", async () => {
  const v = { exact: "curl(sin(2*x + t)*cos(y))", boundary: { all: { dirichlet: "exact" } } };
  const config = flow(
    { type: "disk", nodes: 150 },
    v,
    { exact: "cos(t)*x*exp(y)" },
    { manufacture: true, ...inTime(0.3) },
  );
  expect(await errorOf(config)).toBeLessThan(1e-2);
});

test("a flow that is started at once is the potential flow", async () => {
  const v = { initial: 0, boundary: { left: { dirichlet: [1, 0] }, top: "slip", bottom: "slip" } };
  const run = await finished(flow(rectangle(80), v, {}, { parameters: { nu: 0.01 }, ...inTime(1) }), {
    "time.until": "t >= 0.02",
  });
  expect(run.diagnostics().v_x.integral).toBeCloseTo(1, 3);
});

test("on a sphere, the pressure holds a rotation together", STUDY, async () => {
  const config = flow(sphere(400), { exact: "exp(-t)*[-y, x, 0]" }, { exact: "exp(-2*t)*(1/3 - z^2)/2" }, inTime(0.3));
  expect(await errorOf(config)).toBeLessThan(5e-3);
});

test("a fluid at rest under gravity stays so, in a bowl that it may slip in", async () => {
  const v = { equation: "0.01*lap(v) - grad(p) - [0, 9.81]", initial: 0, boundary: { all: "slip" } };
  const run = await finished(flow({ type: "disk", nodes: 100 }, v, { exact: "-9.81*y", initial: 0 }, inTime(1)));
  expect(run.steps).toBeLessThan(100);
  expect(run.diagnostics().v_y.max).toBeLessThan(1e-6);
  expect(worstError(run)).toBeLessThan(1e-3);
});

test("a side that was left open is named", async () => {
  const { messages } = await started(channel({ boundary: { ...walls, left: { dirichlet: "exact" } } }));
  expect(messages.join()).toMatch(/no condition on a part of the wall \(right\), so that is open/);
});

test.each([
  [
    channel({ boundary: { left: { dirichlet: "exact" }, ...held } }),
    /about 0\.1\d enters through the wall and 0 leaves/,
  ],
  [channel({ boundary: held }, { boundary: { all: { neumann: 0 } } }), /a pressure takes no condition but a value/],
  [channel({ boundary: held }, { boundary: held }), /so the pressure there cannot be/],
  [{ ...channel({ boundary: held }), operator: "rbf-fd" }, /needs the weak form, because p is a pressure/],
])("what cannot be is refused: %#", async (config, message) => {
  expect((await failureOf(() => started(config))).message).toMatch(message);
});
