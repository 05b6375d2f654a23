// Hyperviscosity follows the local speed, and fades where diffusion or dispersion resolves the drift.
import { expect, test } from "vitest";
import { evaluate } from "../../dist/src/expressions/compile.js";
import {
  add,
  constant,
  diffusion,
  discrete,
  field,
  multiply,
  POSITION,
  sum,
} from "../../dist/src/expressions/scalar.js";
import { diffusivityAlongDrift } from "../../dist/src/expressions/transport.js";
import { barePoints } from "../../dist/src/system/evaluation-points.js";
import { expectSameInParts } from "../runs/support.js";
import { finalError, finished, largestDifference, sphere, started } from "../support.js";

const ring = (max, nodes, more) => ({ type: "interval", max, nodes, periodic: true, ...more });
const problem = (geometry, u, end, more) => ({ geometry, fields: { u }, time: { end }, ...more });
const carriedBy = (velocity) => `-dot(${velocity}, grad(u))`;
const EXACT_WALL = { all: { dirichlet: "exact" } };
const SQUARE = { type: "rectangle", nodes: 400 };

const BUMP = "exp(-600*(x - 0.25)^2)";
const ELSEWHERE = "max(0, -sin(2*pi*x))^4";
const SOUTH = { equation: carriedBy("4*max(0, -z)^4*[-y, x, 0]"), exact: "exp(-20*(x^2 + y^2 + (z - 1)^2))" };

test.each([
  ["on a sphere", problem(sphere(1000), SOUTH, 2)],
  ["under the rule fit", problem(sphere(1000), SOUTH, 2, { operator: { order: 2 } })],
  ["under the rule laplacian", problem(sphere(1000), SOUTH, 2, { operator: "cotangent" })],
  [
    "in a disk",
    problem(
      { type: "disk", nodes: 1200 },
      { equation: carriedBy("4*max(0, x^2 + y^2 - 0.5)^2*[-y, x]"), exact: "exp(-80*(x^2 + y^2))" },
      1,
    ),
  ],
  ["beside a flow that changes", problem(ring(1, 100), { equation: `-${ELSEWHERE}*cos(t)*dx(u)`, exact: BUMP }, 1)],
  ["beside a flux", problem(ring(1, 100), { flux: `[${ELSEWHERE}*u]`, exact: BUMP }, 1)],
  [
    "beside a flow that is a field",
    problem(ring(1, 100), {}, 1, {
      fields: { u: { equation: "-v*dx(u)", exact: BUMP }, v: { equation: "-v", initial: ELSEWHERE } },
    }),
  ],
])("a bump at rest is not damped %s", async (_, config) => {
  expect(await finalError(config)).toBeLessThan(1e-3);
});

test("a given speed damps everywhere", async () => {
  const stabilizers = [{ type: "hyperviscosity", speed: 1 }];
  expect(await finalError(problem(ring(1, 100), { equation: "0", exact: BUMP }, 1, { stabilizers }))).toBeGreaterThan(
    0.01,
  );
});

test.each([
  [{ equation: "0.1*lap(u) - dx(u)" }, false],
  [{ equation: "0.01*lap(u) - dx(u)" }, true],
  [{ equation: "0.1*lap(u) - t*dx(u)" }, true],
  [{ equation: "exp(-t)*lap(u) - dx(u)" }, true],
  [{ equation: "div((0.1 + x)*grad(u)) - dx(u)" }, false],
  [{ equation: "div(x^4*grad(u)) - dx(u)" }, true],
  [{ equation: "0.1*dx(dx(u)) + 0.001*dy(dy(u)) - dx(u)" }, false],
  [{ equation: "0.1*dx(dx(u)) + 0.001*dy(dy(u)) - dy(u)" }, true],
  [{ flux: "[u, u] - 0.1*grad(u)" }, false],
  [{ flux: "[u, u] - 0.01*grad(u)" }, true],
  [{ flux: "[u, u] - 0.1*grad(u)", equation: "-20*dx(u)" }, true],
])("for %j at a spacing of 0.05, it comes on by itself: %s", async (u, expected) => {
  const { decisions } = await started(problem(SQUARE, { ...u, initial: "x", boundary: { all: { dirichlet: 0 } } }, 1));
  expect(decisions.stabilizers.length).toBe(Number(expected));
});

test.each([
  [2, "exp(-pi^2*t)*sin(pi*x)/(pi*x)"],
  [4, "x^2 + 10*t"],
])("the drift %i/x at the origin does not make diffusion stiff", async (factor, exact) => {
  const boundary = { left: { neumann: "exact" }, right: { dirichlet: "exact" } };
  const u = { equation: `lap(u) + ${factor}/x*dx(u)`, exact, boundary };
  const simulation = await finished(problem({ type: "interval", min: 1e-4, max: 1, nodes: 100 }, u, 0.01));
  expect(simulation.diagnostics().u.error.l2).toBeLessThan(1e-4);
  expect(simulation.steps).toBeLessThan(1000);
});

const KDV = "-6*u*dx(u) - dx(dx(dx(u)))";
const SOLITON = "2/cosh(x - 10 - 4*t)^2";
const TWO_SOLITONS = "12*(3 + 4*cosh(2*x - 8*t) + cosh(4*x - 64*t))/(3*cosh(x - 28*t) + cosh(3*x - 36*t))^2";
const LINE = { type: "interval", min: -1, max: 1, nodes: 100 };
const FRONT = { exact: "0.5 - 0.5*tanh((x - 0.5*t)/0.08)", boundary: EXACT_WALL };

test.each([
  ["a soliton", problem(ring(40, 200), { equation: KDV, exact: SOLITON }, 1), 3e-3],
  [
    "a soliton with a flux",
    problem(ring(40, 200), { flux: "[3*u^2]", equation: "-dx(lap(u))", exact: SOLITON }, 1),
    3e-3,
  ],
  [
    "a collision of two solitons",
    problem(ring(10, 200, { min: -10 }), { equation: KDV, exact: TWO_SOLITONS }, 0, {
      time: { start: -0.2, end: 0.2 },
    }),
    3e-3,
  ],
  ["a viscous front", problem(LINE, { equation: "0.02*lap(u) - u*dx(u)", ...FRONT }, 1), 1e-4],
  ["a viscous front with a flux", problem(LINE, { flux: "[u^2/2] - 0.02*grad(u)", ...FRONT }, 1), 1e-4],
])("%s keeps to its exact solution", async (_, config, bound) => {
  expect(await finalError(config)).toBeLessThan(bound);
});

test.each([
  ["Airy", { u: { equation: "-dx(u) - dx(dx(dx(u)))", initial: "sin(x)" } }],
  ["Kuramoto-Sivashinsky", { u: { equation: "-u*dx(u) - lap(u) - lap(lap(u))", initial: "cos(x/2)" } }],
  [
    "Kuramoto-Sivashinsky with a steady field",
    {
      u: { equation: "-u*dx(u) - lap(w)", initial: "cos(x/2)" },
      w: { equation: "u + lap(u) - w", steady: true },
    },
  ],
  [
    "Schroedinger",
    { u: { equation: "-lap(v) - dx(u)", initial: "cos(x)" }, v: { equation: "lap(u) - dx(v)", initial: "sin(x)" } },
  ],
])("a resolved wave is as it is without stabilizers: %s", async (_, fields) => {
  const config = { geometry: ring("4*pi", 40), fields, time: { end: 2 } };
  const [damped, plain] = [await finished(config), await finished(config, { stabilizers: [] })];
  expect(largestDifference(damped.field("u"), plain.field("u"))).toBeLessThan(1e-12);
});

test("a front that its viscosity resolves only in part resumes bit for bit", () =>
  expectSameInParts(problem(LINE, { flux: "[u^2/2] - 0.004*grad(u)", ...FRONT }, 1, { output: { every: 0.25 } })));

const PERIODIC = { ...SQUARE, periodic: true };

test.each([
  ["at the edges of a jet", sphere(800), carriedBy("if(abs(z) < 0.3, 1, 0)*[-y, x, 0]"), 60],
  ["at saddles", PERIODIC, carriedBy("curl(sin(2*pi*x)*sin(2*pi*y))"), 3],
  ["at a wall where the flow stops", { type: "disk", nodes: 700 }, carriedBy("(1 - x^2 - y^2)*[-y, x]"), 60],
  ["where diffusion resolves only a part", PERIODIC, "div(0.1*max(0, sin(2*pi*y))^2*grad(u)) - dx(u)", 6],
  ["under dispersion on scattered nodes", { ...PERIODIC, max: 20 }, "-dx(lap(u)) - 2*dx(u)", 20],
])("noise does not grow %s", async (_, geometry, equation, end) => {
  const simulation = await started(problem(geometry, { equation, initial: "noise()" }, end));
  const sizeAt = (time) => {
    simulation.advanceTo(time);
    return Math.hypot(...simulation.field("u"));
  };
  expect(sizeAt(end / 2)).toBeGreaterThan(sizeAt(end));
});

const [U, X] = [field(0), POSITION[0]];
const times = (factor, node) => multiply(constant(factor), node);
const DRIFT = add(times(3, discrete("dx", U)), times(4, discrete("dy", U)));

test.each([
  ["a Laplacian", multiply(X, discrete("lap", U)), 2],
  ["a diffusion node", diffusion(X, U), 2],
  ["a Laplacian of an expression", discrete("lap", multiply(U, U)), 10],
  ["an expanded tensor", sum([discrete("dxx", U), times(2, discrete("dxy", U)), times(3, discrete("dyy", U))]), 3.24],
  ["nested derivatives", discrete("dx", multiply(X, discrete("dx", U))), 0.72],
  ["no diffusion", U, 0],
])("the diffusivity along the drift (3, 4), at x = 2 and u = 5, of %s", (_, term, expected) => {
  const diffusivity = diffusivityAlongDrift([{ equation: add(term, DRIFT), isSteady: false }], 0);
  const point = barePoints(Float64Array.of(2, 0, 0), new Float64Array(3));
  expect(evaluate(diffusivity, point, 0, [Float64Array.of(5)])[0]).toBeCloseTo(expected, 12);
});
