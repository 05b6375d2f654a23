// What users do with the rules: conserve, integrate and modes.
import { expect, test } from "vitest";
import { example, failureOf, finished, folderWith, resultOf, started, stipple } from "../support.js";

const { PI, exp } = Math;

test.each([
  ["deformational-flow", { "geometry.nodes": 1500 }],
  ["heat", { "geometry.nodes": 1000, "fields.u.exact": "1 + exp(-2*t)*z", quadrature: "voronoi", integrator: "sbdf3" }],
])("conserve holds the mass in %s, and costs no accuracy", async (name, set) => {
  const start = (await started(example(name), set)).diagnostics().u.integral;
  const [plain, held] = [
    await finished(example(name), set),
    await finished(example(name), { ...set, stabilizers: ["auto", "conserve"] }),
  ].map((run) => run.diagnostics().u);
  expect(Math.abs(plain.integral / start - 1)).toBeGreaterThan(1e-11);
  expect(Math.abs(held.integral / start - 1)).toBeLessThan(1e-14);
  expect(held.error.l2).toBeLessThan(1.1 * plain.error.l2);
});

test("conserve holds Cahn-Hilliard's mass", async () => {
  const run = await started(example("cahn-hilliard"), { "geometry.nodes": 2000, stabilizers: ["conserve"] });
  const start = run.diagnostics().c.integral;
  run.advanceTo(0.2);
  expect(Math.abs(run.diagnostics().c.integral - start)).toBeLessThan(1e-12);
});

test("conserve warns where the equation does not conserve, and refuses an unknown field", async () => {
  const config = {
    geometry: { type: "interval" },
    fields: { u: { equation: "-u", initial: "1 + x" } },
    time: { end: 1 },
  };
  expect((await finished({ ...config, stabilizers: ["conserve"] })).messages.join()).toMatch(
    /Does its equation conserve it/,
  );
  expect(
    (await failureOf(() => started({ ...config, stabilizers: [{ type: "conserve", fields: ["v"] }] }))).message,
  ).toMatch(/unknown field "v"/);
});

test("what leaves through a boundary in a time is what the domain has lost", async () => {
  const u = { equation: "0.1*lap(u)", exact: "exp(-0.1*t)*cos(x)", boundary: { all: { dirichlet: "exact" } } };
  const config = {
    geometry: { type: "rectangle", nodes: 900 },
    quadrature: "moment-free",
    fields: { u },
    integrator: { tolerance: 1e-8 },
    time: { end: 5 },
  };
  const folder = folderWith({ "c.json": JSON.stringify(config) });
  stipple(folder, "run", "c.json");
  const integrate = (...flags) => stipple(folder, "integrate", "output/c.h5", ...flags);
  const flux = "0.1*dot(grad(u), normal)";
  const { json } = integrate("--expr", flux, "--boundary", "right", "--from", "0.33", "--to", "4.777", "--json");
  expect(json.integrals[flux]).toBeCloseTo(Math.sin(1) * (exp(-0.4777) - exp(-0.033)), 6);
  const [header, row] = integrate("--to", "2.05").stdout.trim().split(/\r?\n/);
  expect(header).toBe("from,to,u");
  expect(Number(row.split(",")[2])).toBeCloseTo(10 * Math.sin(1) * (1 - exp(-0.205)), 6);
  expect(integrate("--boundary", "rigth")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Did you mean "right"/),
  });
});

test("the edge of a surface and the walls of a shell are integrated over", async () => {
  const on = async (geometry, boundary) => {
    const result = await resultOf({
      geometry,
      fields: { u: { equation: "0", initial: "x*x" } },
      time: { end: 1 },
      output: { every: 1 },
    });
    return (await result.integrate("u", { boundary, time: "last" })).integrals.u[0];
  };
  expect(await on({ type: "hemisphere", nodes: 600 }, "edge")).toBeCloseTo(PI, 6);
  expect(await on({ type: "spherical-shell", nodes: 600, levels: 6 }, "inner")).toBeCloseTo(PI / 12, 4);
});

test("modes finds the decay rates of mixed harmonics", () => {
  const u = { equation: "lap(u)", initial: "z + 3*z^2 - 1 + 5*z^3 - 3*z" };
  const folder = folderWith({
    "c.json": JSON.stringify({ geometry: { type: "sphere", nodes: 1500 }, fields: { u }, time: { end: 1 } }),
  });
  stipple(folder, "run", "c.json");
  const { terms } = stipple(folder, "modes", "output/c.h5", "--at", "0.3,0.3,0.9055", "--json").json;
  const rates = terms
    .slice(0, 3)
    .map(({ growth }) => -growth)
    .sort((a, b) => a - b);
  for (const [k, rate] of [2, 6, 12].entries()) expect(Math.abs(rates[k] / rate - 1)).toBeLessThan(0.01);
  expect(stipple(folder, "modes", "output/c.h5", "--expr", "u*z").stdout).toMatch(
    /growth +frequency.*\n +-(2\.000|1\.999|2 )/,
  );
});

test("modes finds the Turing growth rate of linear theory", async () => {
  // On a harmonic of degree 10, the equations are linear with this matrix.
  const [a, b, c, d] = [0.899 - 110 * 0.516 * 0.0045, 1, -0.899, -0.91 - 110 * 0.0045];
  const harmonic = "(1 - z^2)^5*cos(10*atan2(y, x))";
  const fields = { u: { initial: `1e-5*${harmonic}` }, v: { initial: 0 } };
  const result = await resultOf({
    geometry: { type: "sphere", nodes: 4000 },
    problem: "turing",
    fields,
    time: { end: 20 },
  });
  const [{ growth, frequency }] = (await result.modes({ expression: `u*${harmonic}` })).terms;
  expect(growth / ((a + d) / 2 + Math.sqrt((a - d) ** 2 / 4 + b * c))).toBeCloseTo(1, 2);
  expect(frequency).toBe(0);
  expect((await failureOf(() => result.modes({ from: 19 }))).message).toMatch(
    /only 3 equally spaced frames.*save more often/s,
  );
});
