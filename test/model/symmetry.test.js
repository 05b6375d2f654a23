import { describe, expect, test } from "vitest";
import { eigenmodes } from "../../dist/src/index.js";
import { finished, resultOf, sphere } from "../support.js";
import { errorOf, held, interval, rectangle, worstError } from "./support.js";

const ball = (nodes, more) => interval(nodes, { symmetry: "spherical", ...more });
const SINC = "if(x > 0, sin(pi*x)/(pi*x), 1)";
const total = (values) => values.reduce((sum, value) => sum + value);

describe("a symmetry", () => {
  test.each(["auto", "rbf-fd"])("cools a ball, whose centre `all` leaves out: %s", async (operator) => {
    const u = { equation: "lap(u)", exact: `exp(-pi^2*t)*${SINC}`, boundary: held };
    const run = await finished({ geometry: ball(50), operator, fields: { u }, time: { end: 0.1 } });
    expect(worstError(run)).toBeLessThan(1e-5);
    expect(total(run.weights)).toBeCloseTo((4 * Math.PI) / 3, 9);
  });

  test("gives a thick shell under pressure its hoop stress (Lame)", async () => {
    const equation = "div(grad(u) + transpose(grad(u)) + div(u)*identity)";
    const u = { kind: "vector", equation, exact: "(x/5 + 2/x^2)/7", initial: 0, boundary: { left: { influx: 1 } } };
    expect(await errorOf({ geometry: ball(50, { min: 1, max: 2 }), fields: { u }, steady: true })).toBeLessThan(1e-6);
  });

  test("thins out what a flux carries outwards", async () => {
    const u = { flux: "[x]*u", exact: "exp(-3*t - 4*(x*exp(-t))^2)" };
    expect(await errorOf({ geometry: ball(150, { max: 4 }), fields: { u }, time: { end: 0.3 } })).toBeLessThan(1e-4);
  });

  test("tells div from dx, and bends a clamped plate", async () => {
    const geometry = rectangle(250, { symmetry: "axial" });
    const equation = "div((1 + u^2)*grad(u)) - div([x, y]*u) + dx(x*u) + dx(dx(u))";
    const u = { equation, exact: "cos(2*x)*sin(y)", initial: 0, boundary: { all: { dirichlet: "exact" } } };
    expect(
      await errorOf({
        geometry,
        operator: { type: "galerkin", upwind: false },
        fields: { u },
        manufacture: true,
        steady: true,
      }),
    ).toBeLessThan(1e-4);
    const w = {
      equation: "64 - lap(lap(w))",
      exact: "(1 - x^2)^2",
      initial: 0,
      boundary: { right: [{ dirichlet: 0 }, { neumann: 0 }] },
    };
    expect(await errorOf({ geometry, fields: { w }, steady: true })).toBeLessThan(1e-4);
  });

  test("finds the axis within a side, and integrates over the solid and its wall", async () => {
    const geometry = {
      type: "polygon",
      vertices: [
        [0, 0],
        [1, 0],
        [0, 1],
      ],
      symmetry: "axial",
      nodes: 150,
    };
    const u = { equation: "lap(u)", initial: 0, boundary: { all: { dirichlet: "x^2 - 2*y^2 + (x == 0)*y*(1 - y)" } } };
    const result = await resultOf({ geometry, fields: { u }, steady: true });
    const { integrals } = await result.integrate(["1", "abs(u - x^2 + 2*y^2)", "abs(lap(u))"]);
    expect(Object.values(integrals).flat()).toEqual([Math.PI / 3, 0, 0].map((value) => expect.closeTo(value, 7)));
    const wall = await result.integrate(["1"], { boundary: "all" });
    expect(wall.integrals[1][0]).toBeCloseTo(Math.PI * (1 + Math.SQRT2), 6);
  });

  test.each([{ steady: true }, { time: { end: 1.5 } }])("lets a swirl vanish on the axis: %j", async (end) => {
    const boundary = { left: { dirichlet: 0 }, right: { dirichlet: 1 } };
    const w = { equation: "lap(w) - w/x^2 - 8*x", exact: "x^3", initial: 0, boundary };
    expect(await errorOf({ geometry: interval(30, { symmetry: "axial" }), fields: { w }, ...end })).toBeLessThan(1e-5);
  });

  test("takes half an annulus as the space round a ball", async () => {
    const levelSet = "max(-x, 1 - sqrt(x^2 + y^2), sqrt(x^2 + y^2) - 2)";
    const geometry = { type: "implicit-domain", levelSet, bounds: [-2.2, 2.2], symmetry: "axial", nodes: 400 };
    const u = { equation: "lap(u)", exact: "1/sqrt(x^2 + y^2)", initial: 0, boundary: { all: { dirichlet: "exact" } } };
    const run = await finished({ geometry, fields: { u }, steady: true });
    expect([run.decisions.operator.config.type, worstError(run) < 1e-4]).toEqual(["galerkin", true]);
  });

  test("has the modes of the solid", async () => {
    const config = { geometry: ball(60), fields: { u: { equation: "lap(u)", initial: 0, boundary: held } } };
    const { eigenvalues } = await eigenmodes(config, { count: 2 });
    expect(eigenvalues.map(({ real }) => -real / Math.PI ** 2)).toEqual(
      [1, 4].map((value) => expect.closeTo(value, 4)),
    );
  });
});

describe("a point source", () => {
  const valueAt = (run, x) =>
    run.field("u")[run.field("u").findIndex((_, node) => Math.abs(run.geometry.nodes[3 * node] - x) < 1e-9)];

  test.each([
    ["an interval", interval(101), "delta([0.303])", 0.303 / 2],
    ["a disk", interval(101, { symmetry: "axial" }), "delta([0])", Math.LN2 / (2 * Math.PI)],
    ["a ball", ball(101), "delta([0])", 1 / (4 * Math.PI)],
  ])("has Green's function in %s", async (_, geometry, source, halfway) => {
    const run = await finished({
      geometry,
      fields: { u: { equation: `lap(u) + ${source}`, boundary: held } },
      steady: true,
    });
    expect(valueAt(run, 0.5) / halfway).toBeCloseTo(1, 4);
  });

  test.each([
    ["in a corner", rectangle(150), "delta([0, 0])"],
    ["on a periodic seam", interval(50, { periodic: true }), "delta([1])"],
    ["on a sphere", sphere(200), "delta([0, 0.6, 0.8])"],
    ["as it moves", interval(50), "delta([0.3 + t])"],
  ])("delivers its amount %s", async (_, geometry, source) => {
    const run = await finished({
      geometry,
      fields: { u: { equation: `lap(u) + ${source}`, initial: 0 } },
      time: { end: 0.2 },
    });
    expect(run.diagnostics().u.integral).toBeCloseTo(0.2, 7);
  });
});
