import { expect, test } from "vitest";
import { differentiationMatrices } from "../../dist/src/index.js";
import { example, failureOf, finalError, finished, fittedOrder, heatOn, STUDY, sphere, started } from "../support.js";

const orderOver = async (counts, errorOn) => {
  const errors = [];
  for (const count of counts) errors.push(await errorOn(count));
  return fittedOrder(
    counts.map((count) => count ** -0.5),
    errors,
  );
};

test("heat on 4096 nodes of the sphere", async () => {
  expect(await finalError(heatOn(sphere(4096)))).toBeLessThan(3e-5);
});

test.each([2, 3, 4, 5, 6, 7, 8])(
  "manufactured advection-diffusion on the torus shows order %i",
  STUDY,
  async (order) => {
    const set = { "operator.order": order, "integrator.tolerance": 1e-9, "time.end": 0.25 };
    const errorOn = (nodes) => finalError(example("advection-diffusion"), { ...set, "geometry.nodes": nodes });
    expect(await orderOver([2500, 5000, 10_000], errorOn)).toBeGreaterThan(order - 0.5);
  },
);

test("the cotangent operator is of second order, for diffusion and for transport", async () => {
  const heat = (nodes) => finalError(heatOn(sphere(nodes), { operator: "cotangent" }));
  expect(await orderOver([1000, 4000, 16_000], heat)).toBeGreaterThan(1.8);
  const set = { operator: "cotangent", "time.end": 1 };
  const carried = (nodes) => finalError(example("advection"), { ...set, "geometry.nodes": nodes });
  expect(await orderOver([1000, 4000, 16_000], carried)).toBeGreaterThan(1.7);
});

test.each([
  [4096, 3e-3],
  [16_384, 3e-4],
])("a blob goes once round %i nodes, with nothing chosen by hand", async (nodes, bound) => {
  expect(await finalError(example("advection"), { "geometry.nodes": nodes })).toBeLessThan(bound);
});

test("the blob is still there after 50 turns, and blows up without hyperviscosity", STUDY, async () => {
  const { min, max } = (await finished(example("advection"), { "time.end": "100*pi" })).diagnostics().u;
  expect(min).toBeGreaterThan(-0.01);
  expect(max).toBeGreaterThan(0.9);
  expect(max).toBeLessThan(1);
  const error = await failureOf(() => finished(example("advection"), { "time.end": "100*pi", stabilizers: [] }));
  expect(error.code).toBe("BLOW_UP");
});

test.each([
  ["order 2", { operator: { order: 2 } }],
  ["order 4", {}],
  ["cotangent", { operator: "cotangent" }],
  ["the rule laplacian", { stabilizers: [{ type: "hyperviscosity", rule: "laplacian", strength: 2 }] }],
])("carried noise does not grow on the torus: %s", async (_, more) => {
  const fields = { u: { equation: "-dot([-y, x, 0], grad(u))", initial: "noise()" } };
  const integrator = { type: "rk4", dt: 0.02 };
  const simulation = await started({
    geometry: { type: "torus", nodes: 3000 },
    fields,
    integrator,
    time: { end: 20 },
    ...more,
  });
  const sizeAt = (time) => {
    simulation.advanceTo(time);
    return Math.hypot(...simulation.field("u"));
  };
  expect(sizeAt(10)).toBeGreaterThan(sizeAt(20));
});

test("hyperviscosity does not depend on the size of the shape", async () => {
  const errorAt = (radius) =>
    finalError(example("advection"), {
      geometry: sphere(1000, { radius }),
      "fields.u.exact": `exp(-5*((x/${radius} - cos(t))^2 + (y/${radius})^2 + (z/${radius} - sin(t))^2))`,
    });
  expect((await errorAt(6e6)) / (await errorAt(1))).toBeCloseTo(1, 4);
});

test("the matrices can be had alone", async () => {
  const { nodes, dz, lap } = await differentiationMatrices({ geometry: sphere(2000) });
  const z = nodes.filter((_, k) => k % 3 === 2);
  const row = ({ rowStart, columns, values }, i) =>
    values
      .subarray(rowStart[i], rowStart[i + 1])
      .reduce((sum, value, k) => sum + value * z[columns[rowStart[i] + k]], 0);
  expect(lap.rowStart[1]).toBe(31);
  z.forEach((height, i) => {
    expect(row(lap, i)).toBeCloseTo(-2 * height, 3);
    expect(row(dz, i)).toBeCloseTo(1 - height ** 2, 3);
  });
});
