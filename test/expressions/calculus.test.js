import { expect, test } from "vitest";
import { HARMONIC, largestDifference, sphere, started } from "../support.js";

/** The values of two expressions, as the initial data of two fields. */
async function mismatch(geometry, first, second, define) {
  const fields = { a: { equation: 0, initial: first }, b: { equation: 0, initial: second } };
  const simulation = await started({ geometry, define, fields, time: { end: 1 } });
  return largestDifference(simulation.field("a"), simulation.field("b"));
}

test.each([
  [`lap(${HARMONIC})`, `-20*${HARMONIC}`],
  [`lap(lap(${HARMONIC}))`, `400*${HARMONIC}`],
  ["lap(exp(z))", "(1 - 2*z - z^2)*exp(z)"],
  ["dx(dx(z)) + dy(dy(z)) + dz(dz(z))", "-2*z"],
  ["div(normal)", "2"],
  ["dot(normal, grad(x*y + z))", "0"],
  ["div(curl(x*exp(y)))", "0"],
  ["curl(curl(x*y))", "6*x*y"],
  ["curl([-y, x, 0])", "2*z"],
  ["div(z*grad(z))", "1 - 3*z^2"],
  ["dz(erf(z))", "2/sqrt(pi)*exp(-z^2)*(1 - z^2)"],
  ["integral(1)", "4*pi"],
])("on the sphere, %s is exactly %s", async (first, second) => {
  expect(await mismatch(sphere(200), first, second)).toBeLessThan(1e-11);
});

test("on the torus, the Laplacian is the one printed by Shankar, Wright and Narayan (2020)", async () => {
  const define = { r: "sqrt(x^2 + y^2)", q: "x*(x^4 - 10*x^2*y^2 + 5*y^4)" };
  const printed = "-3*q*(10248*r^4 - 34335*r^3 + 41359*r^2 - 21320*r + 4000)/(8*r^2)";
  expect(await mismatch({ type: "torus", nodes: 1000 }, "lap(q*(r^2 - 60*z^2)/8)", printed, define)).toBeLessThan(1e-9);
});

test("a scaled shape keeps its exact curvature", async () => {
  expect(await mismatch(sphere(200, { radius: 7, normalize: true, scale: 4 }), "div(normal)", "0.5")).toBeLessThan(
    1e-11,
  );
});

test("noise is uniform in [-1, 1], new at each occurrence, one under a name, and follows the seed", async () => {
  const fields = { a: { equation: 0, initial: "noise()" }, b: { equation: 0, initial: "noise()*noise()" } };
  const config = { geometry: sphere(10_000), fields, time: { end: 1 } };
  const simulation = await started(config);
  const { a, b } = simulation.diagnostics();
  expect([a.min, a.max].map((value) => Number(value.toFixed(2)))).toEqual([-1, 1]);
  for (const { integral } of [a, b]) expect(Math.abs(integral / (4 * Math.PI))).toBeLessThan(0.02);
  expect((await started(config)).field("a")).toEqual(simulation.field("a"));
  expect((await started(config, { seed: 2 })).field("a")).not.toEqual(simulation.field("a"));
  expect(await mismatch(sphere(100), "n", "n", { n: "noise()" })).toBe(0);
});
