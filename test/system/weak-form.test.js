// Walls, jumps, corners and waves against exact solutions; and what the default operator chooses for them.

import { describe, expect, test } from "vitest";
import { eigenmodes } from "../../dist/src/index.js";
import { defineProblem } from "../../dist/src/plugin.js";
import { check } from "../../dist/src/runs/check.js";
import { failureOf, finalError, finished, sphere, started } from "../support.js";

const line = (nodes, more) => ({ type: "interval", nodes, ...more });
const disk = (nodes) => ({ type: "disk", nodes });
const square = (nodes) => ({ type: "rectangle", nodes });
const L_SHAPE = {
  type: "polygon",
  vertices: JSON.parse("[[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]"),
  nodes: 500,
};
const GIVEN = { all: { dirichlet: "exact" } };

/** A problem for u, until the time `end`; or without one, a steady problem. */
const problem = (geometry, u, end, more) => ({
  geometry,
  fields: { u },
  ...(end ? { time: { end } } : { steady: true }),
  ...more,
});
const waves = (geometry, u, acceleration, end, more) =>
  problem(geometry, undefined, end, {
    fields: { u: { equation: "v", ...u }, v: { equation: acceleration, initial: 0 } },
    ...more,
  });

describe.each(["auto", "rbf-fd"])("walls, with the operator %s", (operator) => {
  test.each([
    ["on a line, as a flux", line(60), { flux: "2*u - dx(u)", exact: "2*exp(2*x)/(exp(2) - 1)" }],
    ["in a disk", disk(400), { equation: "lap(u) + div(u*grad(x^2 + y^2))", exact: "exp(-x^2 - y^2)/(1 - exp(-1))" }],
  ])("a drift settles into Boltzmann's distribution %s", async (_, geometry, u) => {
    expect(await finalError(problem(geometry, { ...u, initial: 1 }, 3, { operator }))).toBeLessThan(
      operator === "auto" ? 1e-4 : 5e-3,
    );
  });

  test.each([
    ["anisotropic", disk(400), "div([2*dx(u) + dy(u), dx(u) + dy(u)] + u*[y, 1]) - 3*u"],
    ["not linear", square(400), "div((1 + u^2)*grad(u)) - u"],
    ["under a factor", line(40), "div((2 + x)*grad(u))/(1 + x) - u"],
    ["of fourth order", line(40), "lap(u - lap(u)) - u"],
  ])("an influx is n . G of a flux that is %s", async (_, geometry, equation) => {
    const u = { equation, exact: "1 + sin(x + y/2)/2", initial: 1, boundary: { all: { influx: "exact" } } };
    expect(await finalError(problem(geometry, u, 0, { operator, manufacture: true }))).toBeLessThan(1e-4);
  });

  test("an influx is the amount that enters", async () => {
    const u = { equation: "3*lap(u)", exact: "2*t + (1 - x)^2/3", boundary: { left: { influx: 2 } } };
    expect(await finalError(problem(line(20), u, 1, { operator }))).toBeLessThan(1e-8);
  });

  test("a notice says that the default blocks a drift, and its remedy opens the wall", async () => {
    const u = { equation: "lap(u) - dx(2*u)", initial: 1 };
    const isBlocked = ({ messages }) =>
      messages.some((text) => /u drifts across the wall \(left, right\).*neumann: 0/.test(text));
    expect(isBlocked(await started(problem(line(20), u, 1, { operator })))).toBe(true);
    const open = await finished(problem(line(20), { ...u, boundary: { all: { neumann: 0 } } }, 1, { operator }));
    expect([isBlocked(open), open.diagnostics().u.max]).toEqual([false, expect.closeTo(1, 8)]);
    expect(
      isBlocked(await started(problem(disk(100), { ...u, equation: "lap(u) - div(u*[-y, x])" }, 1, { operator }))),
    ).toBe(false);
  });
});

test("an influx needs a flux", async () => {
  const { message } = await failureOf(() =>
    started(problem(line(20), { equation: "-u", initial: 1, boundary: { all: { influx: 1 } } }, 1)),
  );
  expect(message).toMatch(/the equation of u has no flux/);
});

test("a wall that is blocked by hand keeps the integral", async () => {
  const u = {
    equation: "lap(u) + 20*dx(u)",
    initial: 1,
    exact: "20*exp(-20*x)",
    boundary: { all: { neumann: "-20*u*normal[0]" } },
  };
  const { integral, error } = (await finished(problem(line(100), u, 2))).diagnostics().u;
  expect([integral, error.l2]).toEqual([expect.closeTo(1, 8), expect.closeTo(0, 3)]);
});

test("Fisher's front leaves the empty state ahead of it empty", async () => {
  const run = await finished(
    problem(line(200, { max: 100 }), { equation: "lap(u) + u*(1 - u)", initial: "x < 5" }, 20),
  );
  expect(run.diagnostics().u.integral / 38.01).toBeCloseTo(1, 1.5);
  expect(
    Math.max(
      ...run
        .field("u")
        .filter((_, node) => run.geometry.nodes[3 * node] > 80)
        .map(Math.abs),
    ),
  ).toBeLessThan(1e-6);
});

describe("jumps", () => {
  const LAYERS = {
    initial: "x",
    exact: "if(x < 0.5, 20*x/11, (9 + 2*x)/11)",
    boundary: { left: GIVEN.all, right: GIVEN.all },
  };

  test.each([
    "div(if(x < 0.5, 1, 10)*grad(u))",
    "dx((5.5 + 4.5*sign(x - 0.5))*dx(u)) + dy((1 + 9*floor(x + 0.5))*dy(u))",
  ])("two materials, as %s", async (equation) =>
    expect(await finalError(problem(square(1500), { ...LAYERS, equation }))).toBeLessThan(0.015),
  );

  test("one on a node is exact", async () => {
    expect(await finalError(problem(line(21), { ...LAYERS, equation: "dx(if(x < 0.5, 1, 10)*dx(u))" }))).toBeLessThan(
      1e-11,
    );
  });

  test("of conductivity and heat capacity together", async () => {
    const exact = "1 + exp(-t)*if(x < 0.5, sin(4*x - 2), sin(x - 0.5))";
    const u = { equation: "div(if(x < 0.5, 1, 4)*grad(u))/if(x < 0.5, 1, 0.25)", exact };
    expect(await finalError(problem(line(101), u, 1, { manufacture: true }))).toBeLessThan(1e-4);
  });

  test("a factor that jumps and changes in time", async () => {
    const u = { equation: "if(x < 0.5, 1 + t, 2)*lap(u)", exact: "exp(-t)*cos(2*x)" };
    expect(await finalError(problem(line(40), u, 0.5, { operator: "galerkin", manufacture: true }))).toBeLessThan(1e-4);
  });

  test.each([
    ["div(if(x < 0.5, 1, 2)*grad(u))", "rbf-fd", /jumps at \(0.4.*name galerkin/],
    ["lap(u) + div(u*grad(x > 0.5))", "auto", /derivative of a formula that jumps/],
    ["lap(if(x < 0.5, 1, 2)*u)", "auto", /derivative of a formula that jumps/],
  ])("%s with %s gets a warning", async (equation, operator, warning) => {
    expect((await started(problem(line(20), { equation, initial: "x" }, 1, { operator }))).messages.join()).toMatch(
      warning,
    );
  });
});

test("an L has the eigenvalue of Trefethen and Betcke", async () => {
  const fields = { u: { equation: "lap(u)", initial: 0, boundary: { all: { dirichlet: 0 } } } };
  const { eigenvalues } = await eigenmodes({ geometry: { ...L_SHAPE, nodes: 1000 }, fields }, { count: 1, threads: 1 });
  expect(Math.abs(eigenvalues[0].real / -9.6397238 - 1)).toBeLessThan(2e-3);
});

test("a steady field that floats says so, and warns if its other terms would hold it", async () => {
  const fieldsWith = (equation) => ({ u: { equation: "p", initial: 0 }, p: { equation, steady: true, initial: 0 } });
  const said = async (equation) =>
    (await started({ geometry: sphere(200), fields: fieldsWith(equation), time: { end: 1 } })).messages.join();
  expect(await said("lap(p) + x")).toMatch(/p is fixed only up to a constant/);
  expect(await said("lap(p) + x - 0.1*p^3")).toMatch(/its mean is held/);
});

test("heat in an insulated L has the range of a fine reference", async () => {
  const { min, max } = (await finished(problem(L_SHAPE, { equation: "lap(u)", initial: "x" }, 0.5))).diagnostics().u;
  expect(Math.abs((max - min) / 0.65123 - 1)).toBeLessThan(1e-3);
});

test.each([
  ["a clamped plate", disk(400), "64 - lap(lap(u))", "(1 - x^2 - y^2)^2", [{ dirichlet: 0 }, { neumann: 0 }], 0],
  [
    "a hinged beam",
    line(30),
    "-dx(dx(dx(dx(u))))",
    "exp(-pi^4*t)*sin(pi*x)",
    [{ dirichlet: 0 }, { laplacian: 0 }],
    0.01,
  ],
  ["a sphere", sphere(400), "-lap(lap(u))", "exp(-36*t)*x*y", undefined, 0.005],
])("fourth order in weak form: %s", async (_, geometry, equation, exact, all, end) => {
  const u = { equation, exact, initial: end ? exact : 0, boundary: all && { all } };
  expect(await finalError(problem(geometry, u, end, { operator: "galerkin" }))).toBeLessThan(3e-4);
});

test("a flux across a surface has its curvature's term, as it has under collocation", async () => {
  const u = { equation: "lap(u) - div(u*[0, 0, 1])", exact: "2 + exp(-t)*x*z" };
  expect(await finalError(problem(sphere(400), u, 0.3, { operator: "galerkin", manufacture: true }))).toBeLessThan(
    1e-4,
  );
});

test.each([
  ["a sphere", waves(sphere(500), { exact: "x*y*cos(sqrt(6)*t)" }, "lap(u)", 60), 5e-3],
  [
    "a square drum",
    waves(square(200), { exact: "sin(pi*x)*sin(pi*y)*cos(sqrt(2)*pi*t)", boundary: GIVEN }, "lap(u)", 10),
    2e-3,
  ],
  ["a string", waves(line(40), { exact: "cos(3*x)*cos(3*t)", boundary: GIVEN }, "dx(dx(u))", 10), 1e-4],
])("a standing wave on %s lasts", async (_, config, bound) => {
  expect(await finalError(config)).toBeLessThan(bound);
});

test("a steady drift that outruns diffusion does not wiggle, and is right away from its layer", async () => {
  const u = {
    equation: "0.0005*lap(u) - dx(u) + 1",
    initial: 0,
    boundary: { left: { dirichlet: 0 }, right: { dirichlet: 0 } },
  };
  const misses = async (operator) => {
    const run = await finished(problem(square(500), u, 0, { operator }));
    const x = (node) => run.geometry.nodes[3 * node];
    return Math.max(...run.field("u").map((value, node) => (x(node) < 0.75 ? Math.abs(value - x(node)) : value - 1)));
  };
  expect(await misses("auto")).toBeLessThan(0.01);
  expect(await misses({ type: "galerkin", upwind: false })).toBeGreaterThan(0.1);
});

test.each([
  [sphere(300), "lap(u) + u*(1 - u)", "rbf-fd", /smooth surface/],
  [sphere(300), "lap(u^3 - u - lap(u))", "rbf-fd", /smooth surface/],
  [disk(150), "lap(u) + u*(1 - u)", "rbf-fd", /^$/],
  [disk(150), "0.1*lap(u) - dot([1, 0], grad(u))", "rbf-fd", /^$/],
  [disk(150), "div(if(x > 5, 1, exp(3*x))*grad(u)) - u", "rbf-fd", /^$/],
  [disk(150), "lap(u)", "galerkin", /conserve an integral/],
  [disk(150), "div(if(x > 2*t - 1.5, 1, 2)*grad(u)) - u", "galerkin", /jumps/],
  [disk(150), "div(grad(u) + u*[1, 0]) - u", "galerkin", /a drift meets the wall/],
  [disk(150), "dx(dx(u)) + 9*dy(dy(u)) - u", "galerkin", /anisotropic/],
  [L_SHAPE, "lap(u) - u", "galerkin", /inward corner/],
])("on %j, auto takes for %s the operator %s", async (geometry, equation, type, reason) => {
  const { operator } = (await started(problem(geometry, { equation, initial: "x" }, 1))).decisions;
  expect([operator.config.type, operator.reason ?? ""]).toEqual([type, expect.stringMatching(reason)]);
});

test.each([
  ["that Robin's condition lets out", disk(150), { robin: { a: 1, b: 2, value: 0 } }],
  ["on too many nodes for the weak form's order 4", { type: "box", nodes: 6900 }, { neumann: 0 }],
])("auto collocates heat %s", async (_, geometry, all) => {
  const { decisions } = await started(problem(geometry, { equation: "lap(u)", initial: "x", boundary: { all } }, 1));
  expect(decisions.operator.config.type).toBe("rbf-fd");
});

test.each([
  ["waves under collocation", waves(sphere(300), { initial: "x" }, "lap(u)", 1, { operator: "rbf-fd" }), false],
  ["waves in weak form", waves(sphere(300), { initial: "x" }, "lap(u)", 1), true],
  [
    "waves on a symmetric Laplacian",
    waves(sphere(300), { initial: "x" }, "lap(u)", 1, { operator: "cotangent" }),
    true,
  ],
  ["diffusion backwards", problem(disk(150), { equation: "dx(dx(u)) - 0.3*dy(dy(u))", initial: "x" }, 1e-3), false],
  [
    "long waves that grow",
    problem(line(60, { max: 30, periodic: true }), { equation: "-lap(u) - lap(lap(u))", initial: "x" }, 1),
    true,
  ],
])("check judges the equations and not only the Laplacian: %s", async (_, config, isStable) => {
  const { stable, warnings } = await check(config, { threads: 1, onMessage() {} });
  expect([stable, warnings.some((text) => /grow/.test(text))]).toEqual([isStable, !isStable]);
});

test("an elastic square with free sides swings in Lamé's mode", async () => {
  const swing = "cos(sqrt(2)*pi*t)";
  const fields = {
    u: { equation: "p", exact: `cos(pi*x)*sin(pi*y)*${swing}` },
    v: { equation: "q", exact: `-sin(pi*x)*cos(pi*y)*${swing}` },
    p: { equation: "div([3*dx(u) + dy(v), dy(u) + dx(v)])", initial: 0 },
    q: { equation: "div([dy(u) + dx(v), dx(u) + 3*dy(v)])", initial: 0 },
  };
  expect(await finalError({ geometry: square(150), fields, time: { end: 0.7 } })).toBeLessThan(1e-3);
});

test("a string may be held by its velocity", async () => {
  const fields = {
    u: { equation: "v", exact: "sin(pi*x)*sin(pi*t)/pi" },
    v: { equation: "lap(u)", initial: "sin(pi*x)", boundary: { all: { dirichlet: 0 } } },
  };
  expect(await finalError({ geometry: line(40), fields, time: { end: 0.5 } })).toBeLessThan(1e-4);
});

test("a string at rest takes no more steps than are stable, and check knows how long those are", async () => {
  const config = waves(line(50), { initial: "x", boundary: { all: { dirichlet: "x" } } }, "lap(u)", 1);
  const [{ steps }, { stableStep }] = [await finished(config), await check(config, { threads: 1 })];
  expect(steps * stableStep.chosen).toBeGreaterThan(0.8);
  expect(steps * stableStep.chosen).toBeLessThan(5);
});

test.each(["dx(w*u)", "dx(carried)"])("%s is a flux even if w is 1", async (term) => {
  const u = { equation: `lap(u) - ${term}`, initial: 1, exact: "exp(x)/(exp(1) - 1)" };
  expect(await finalError(problem(line(30), u, 3, { parameters: { w: 1 }, define: { carried: "w*u" } }))).toBeLessThan(
    1e-4,
  );
});

test.each([
  ["a thin layer between the nodes is", square(400), 1],
  ["a layer whose sides lie on the nodes is not", line(21), 0],
])("%s warned of", async (_, geometry, warnings) => {
  const u = {
    equation: "div(if(abs(x - 0.5) < 0.05, 0.01, 1)*grad(u))",
    boundary: { left: { dirichlet: 0 }, right: { dirichlet: 1 } },
  };
  const { messages } = await started(problem(geometry, u));
  expect(messages.filter((text) => /too thin/.test(text))).toHaveLength(warnings);
});

test("on a surface, the gradient of a function in code changes with time", async () => {
  const fields = { u: { equation: "1e-9*lap(u) + dz(ramp(z, t))", exact: "t^2/2*(1 - z^2)" } };
  const problem = defineProblem({ name: "ramp", functions: { ramp: (z, t) => z * t }, fields });
  const run = await finished({
    geometry: { type: "sphere", nodes: 300 },
    operator: "galerkin",
    problem,
    time: { end: 1 },
  });
  expect(run.diagnostics().u.error.l2).toBeLessThan(1e-3);
});
