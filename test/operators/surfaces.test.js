import { join } from "node:path";
import { expect, test } from "vitest";
import { eigenmodes, openResult } from "../../dist/src/index.js";
import { lattice, obj } from "../io/formats.js";
import { example, failureOf, finalError, finished, folderWith, resultOf, sphere, stipple } from "../support.js";
import { CONDITIONS, heatIn, orderOver } from "../support-domains.js";

test.each([
  ["loi", 3e-4],
  ["constant-along-normal", 3e-4],
  ["projected", 2e-3],
  ["tangent-qp", 2e-3],
])("heat on the sphere with %s", async (operator, bound) => {
  expect(await finalError(example("heat"), { operator })).toBeLessThan(bound);
});

test.each(Object.keys(CONDITIONS))(
  "a %s condition on the edges of a half torus keeps each operator's order",
  async (kind) => {
    const config = heatIn({ type: "half-torus" }, kind, { integrator: { tolerance: 1e-8 }, time: { end: 0.02 } });
    expect(await orderOver([500, 1500], config)).toBeGreaterThan(3);
    expect(await orderOver([500, 1500], config, { operator: "cotangent" })).toBeGreaterThan(1.7);
  },
);

test.each(["mesh", "cloud"])("an open %s takes conditions, at second order", async (kind) => {
  // Its slope is zero on all four edges.
  const exact = "exp(-1.25*pi^2*t)*cos(pi*atan2(x, z)/2)*cos(pi*y)";
  const u = { equation: "lap(u)", exact, boundary: { edge: { robin: { a: 1, b: 1, value: exact } } } };
  const errorOn = (side) => {
    const arch = lattice(side, (s, t) => [Math.sin(2 * s), t, Math.cos(2 * s)]);
    const folder = folderWith({ "a.obj": obj(kind === "mesh" ? arch : { ...arch, faces: [] }) });
    return finalError({ geometry: { file: join(folder, "a.obj") }, fields: { u }, time: { end: 0.1 } });
  };
  expect(Math.log2((await errorOn(31)) / (await errorOn(61)))).toBeGreaterThan(1.7);
});

test("heat flows across an interface, where the value and the flux are continuous", async () => {
  const u = {
    equation: "div(c*grad(u))",
    exact: "x*y + z/c",
    boundary: { plus: { dirichlet: "across(u)" }, minus: { neumann: "-across(c*dot(conormal, grad(u)))/c" } },
  };
  const config = {
    geometry: sphere(0, { cut: "z" }),
    define: { c: "if(side > 0, 1, 10)" },
    fields: { u },
    manufacture: true,
    time: { end: 0.2 },
  };
  expect(await orderOver([600, 2400], config)).toBeGreaterThan(3);
  expect((await failureOf(() => finished(config, { geometry: sphere(300, { cut: "z - 2" }) }))).message).toMatch(
    /misses the surface/,
  );
});

test("eigenvalues come as often as they occur, with their modes", async () => {
  const { eigenvalues, modes, nodes } = await eigenmodes(
    { geometry: { type: "rectangle", max: "pi", nodes: 800 } },
    { count: 6, threads: 1 },
  );
  for (const [k, value] of [0, -1, -1, -2, -4, -4].entries()) expect(eigenvalues[k].real).toBeCloseTo(value, 2);
  for (const [node, value] of modes[3].entries())
    expect(Math.abs(value)).toBeCloseTo(Math.abs(Math.cos(nodes[3 * node]) * Math.cos(nodes[3 * node + 1])), 3);
});

test("check finds the eigenvalues under a Robin condition on random nodes, and writes the modes", async () => {
  const folder = folderWith();
  const flags = ["--set", "geometry.nodes=1200", "--eigenvalues", "3", "--output", "modes.h5", "--json"];
  const { eigenvalues } = stipple(folder, "check", example("hemisphere"), ...flags).json;
  for (const [k, value] of [0.7055983, 3.156904, 3.156904].entries())
    expect(Math.abs(eigenvalues[k].real + value)).toBeLessThan(2e-3);
  const result = await openResult(join(folder, "modes.h5"));
  expect(result.fieldNames).toEqual(["mode1", "mode2", "mode3"]);
  expect(Math.min(...result.field("mode1"))).toBeGreaterThan(0);
  result.close();
});

const noiseOn = (rule, integrator) => ({
  geometry: { type: "torus", nodes: 800 },
  problem: "torus-knot",
  fields: { u: { initial: "noise()" } },
  ...{ stabilizers: rule ? [{ type: "hyperviscosity", ...rule }] : [], integrator, time: { end: 10 } },
});

test.each([
  [{}, "auto"],
  [{ rule: "laplacian" }, "auto"],
  [{ rule: "automatic" }, { type: "rk3", dt: 0.008 }],
  [
    { rule: "automatic", power: 2 },
    { type: "sbdf2", dt: 0.005 },
  ],
  [{ rule: "loi" }, { tolerance: 1e-3 }],
  [{ coefficient: 2e-5, power: 2 }, "auto"],
])("hyperviscosity %j keeps noise down", async (rule, integrator) => {
  expect((await finished(noiseOn(rule, integrator))).diagnostics().u.max).toBeLessThan(1);
});

test("without hyperviscosity that noise grows", async () => {
  expect((await finished(noiseOn())).diagnostics().u.max).toBeGreaterThan(2);
});

test.each(["rk4", "sbdf3"])("a given coefficient damps a harmonic at its exact rate, with %s", async (type) => {
  const stabilizers = [{ type: "hyperviscosity", coefficient: 1e-4, power: 2 }];
  const fields = { u: { equation: "0", exact: "exp(-36e-4*t)*x*y" } };
  expect(
    await finalError({ geometry: sphere(600), fields, stabilizers, integrator: { type, dt: 0.02 }, time: { end: 10 } }),
  ).toBeLessThan(1e-4);
});

test.each([
  [{ type: "spherical-shell", nodes: 800, levels: 8 }, [0.3, 0.5, 0.4]],
  [{ type: "curve", radius: "1 + 0.2*cos(3*theta)" }, [0, 1, 0]],
])("a $type is probed, integrated and drawn", async (geometry, [x, y, z]) => {
  const result = await resultOf({
    geometry,
    fields: { u: { equation: "0", initial: "exp(x + y*z)" } },
    time: { end: 1 },
    output: { every: 1 },
  });
  expect([...result.probe([[x, y, z]])][0].fields.u[0]).toBeCloseTo(Math.exp(x + y * z), 4);
  const { integrals } = await result.integrate(["u*lap(u) + dot(grad(u), grad(u)) - lap(u^2)/2", "u"], {
    time: "last",
  });
  expect(Math.abs(Object.values(integrals)[0][0] / integrals.u[0])).toBeLessThan(1e-3);
  expect(await result.render({ size: [200, 150] })).toMatch(/png$/);
});
