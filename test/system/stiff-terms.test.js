import { expect, test } from "vitest";
import { finished, largestDifference, sphere, started } from "../support.js";

// On 2000 nodes an explicit step must be below 1e-3 for lap and 4e-7 for lap(lap), so these runs need the implicit terms.
const solved = (equations, more) => ({
  geometry: sphere(2000),
  fields: Object.fromEntries(
    Object.entries(equations).map(([name, equation], k) => [name, { equation, exact: `cos(t + ${k})*(2 + x*y) + z` }]),
  ),
  manufacture: true,
  integrator: { type: "sbdf3", dt: 0.02 },
  time: { end: 0.4 },
  ...more,
});

test.each([
  ["a constant diffusivity", { u: "lap(u)/2 - u^2" }],
  ["a fourth derivative", { u: "-0.1*lap(lap(u))" }],
  ["a fourth derivative inside a bracket", { u: "lap(0.001*u^3 - 0.05*lap(u))" }],
  ["a coefficient outside", { u: "(2 + x)*lap(u)" }],
  ["a coefficient inside", { u: "div((2 + x)*grad(u))" }],
  ["a coefficient in time", { u: "(1 + t)*lap(u)" }],
  ["a coefficient in space and time", { u: "div(grad(u)*(2 + x*sin(3*t)))" }],
  ["a flux with transport in it", { u: "-div([-y, x, 0]*u - grad(u))" }],
  ["a choice", { u: "if(z > 0, 2*lap(u), lap(u))" }],
  ["cross-diffusion", { u: "lap(u) + 0.5*lap(v)", v: "lap(v + 0.8*u)" }],
  ["cross-diffusion past a field without any", { u: "lap(u + w/2)", v: "-v", w: "lap(w) - lap(u)" }],
])("%s is made implicit", async (_, equations) => {
  for (const { error } of Object.values((await finished(solved(equations))).diagnostics())) {
    expect(error.l2).toBeLessThan(1e-4);
  }
});

test("a term is found through a definition", async () => {
  const simulation = await finished(solved({ u: "-div(flux)" }, { define: { flux: "-k*grad(u)", k: "2 + z" } }));
  expect(simulation.diagnostics().u.error.l2).toBeLessThan(1e-4);
});

test.each([
  "0.1*div(u*grad(u))",
  "-u*dx(u) + 0.01*dot(grad(u), grad(u))",
  "integral(u*x^2)/10 - u + integral(dx(u))",
  "-dot(cos(t)*[-y, x, 0], grad(u))",
])("the explicit term %s is right", async (equation) => {
  const simulation = await finished(solved({ u: equation }, { integrator: "auto", time: { end: 0.2 } }));
  expect(simulation.diagnostics().u.error.l2).toBeLessThan(1e-4);
});

test("variable diffusion with the cotangent operator conserves mass, even across a jump", async () => {
  const fields = { u: { equation: "div(if(z > 0, 1, 0.001)*grad(u))", initial: "1 + noise()" } };
  const simulation = await started({
    geometry: sphere(1000),
    operator: "cotangent",
    fields,
    integrator: { dt: 0.01 },
    time: { end: 1 },
  });
  const before = simulation.diagnostics().u.integral;
  simulation.advanceTo(0.3);
  expect(simulation.diagnostics().u.integral).toBeCloseTo(before, 8);
});

test.each([
  ["lap(u)", false],
  ["div((2 + x)*grad(u))", false],
  ["lap(u) - 0*dx(u)", false],
  ["lap(u) - dx(u)", false],
  ["0.01*lap(u) - dx(u)", true],
  ["-div([-y, x, 0]*u^2)", true],
])("hyperviscosity comes on by itself for %s: %s", async (equation, expected) => {
  const simulation = await started({
    geometry: sphere(200),
    fields: { u: { equation, initial: "x" } },
    time: { end: 1 },
  });
  expect(simulation.decisions.stabilizers.length).toBe(Number(expected));
});

test("threads change the result only by the solver's tolerance", async () => {
  const { createSimulation } = await import("../../dist/src/index.js");
  const fieldOn = async (threads) => {
    const simulation = await createSimulation(solved({ u: "lap(u) - dx(u)" }, { geometry: sphere(6000) }), { threads });
    simulation.advanceTo(0.4);
    const field = simulation.field("u");
    simulation.close();
    return field;
  };
  const shared = await fieldOn(3);
  expect(await fieldOn(3)).toEqual(shared);
  expect(largestDifference(await fieldOn(1), shared)).toBeLessThan(1e-6);
});
