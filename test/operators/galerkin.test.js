// The operator galerkin: its elements, its symmetry, and what it does at creases. Its orders are in validation/weak-form.js too.
import { describe, expect, test } from "vitest";
import { defineGeometry, differentiationMatrices } from "../../dist/src/index.js";
import { cellRule, latticeOf, sampleAt } from "../../dist/src/operators/elements/reference.js";
import { asymmetryOf, finished, fittedOrder, largestDifference } from "../support.js";

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const ELEMENTS = [1, 2, 3].flatMap((dimension) => [1, 2, 3].map((degree) => [dimension, degree]));

describe.each(ELEMENTS)("in %i dimensions, at degree %i", (dimension, degree) => {
  test("the rule is exact for the product of two shape functions", () => {
    for (const powers of latticeOf(dimension, 2 * degree)) {
      const monomial = (shares) => shares.reduce((product, share, k) => product * share ** powers[k], 1);
      const mean = cellRule(dimension, 2 * degree).reduce(
        (sum, { shares, weight }) => sum + weight * monomial(shares),
        0,
      );
      const exact = powers.reduce((product, power) => product * factorial(power), factorial(dimension));
      expect((mean * factorial(2 * degree + dimension)) / exact).toBeCloseTo(1, 11);
    }
  });

  test("each shape function is 1 at its point and 0 at the others", () => {
    const lattice = latticeOf(dimension, degree);
    for (const [point, steps] of lattice.entries()) {
      const { values } = sampleAt(
        steps.map((step) => step / degree),
        degree,
      );
      expect(
        largestDifference(
          values,
          lattice.map((_, other) => Number(other === point)),
        ),
      ).toBeLessThan(1e-14);
    }
  });
});

async function helmholtz(geometry, order, condition) {
  const exact = "sin(2*x + 0.3)*cos(1.5*y - 0.2)*exp(0.7*z)";
  const fields = { u: { equation: "lap(u) - u", exact, initial: 0, boundary: condition && { all: condition } } };
  const run = await finished({
    geometry,
    operator: { type: "galerkin", order },
    fields,
    manufacture: true,
    steady: true,
  });
  return { spacing: run.spacing, error: run.diagnostics().u.error.l2 };
}

async function orderOver(levels) {
  const runs = [];
  for (const level of levels) runs.push(await level());
  return fittedOrder(...["spacing", "error"].map((key) => runs.map((run) => run[key])));
}

test.each([
  ["sphere", 3, undefined],
  ["hemisphere", 4, { dirichlet: "exact" }],
  ["hemisphere", 2, { influx: "exact" }],
  ["disk", 3, { robin: { a: 2, b: 1, value: "exact" } }],
  ["disk", 4, { neumann: "exact" }],
])("on a %s it has the order %i, with %j", async (type, order, condition) => {
  const found = await orderOver([300, 600, 1200].map((nodes) => () => helmholtz({ type, nodes }, order, condition)));
  expect(Math.abs(found - order)).toBeLessThan(0.5);
});

test.each(["rectangle", "box"])("it is exact for cubics in a %s", async (type) => {
  const u = {
    equation: "lap(u)",
    exact: "1 + x*y^2 - x^3 + x*y*z",
    initial: 0,
    boundary: { left: { dirichlet: "exact" } },
  };
  const run = await finished({
    geometry: { type, nodes: 400 },
    operator: "galerkin",
    fields: { u },
    manufacture: true,
    steady: true,
  });
  expect(run.diagnostics().u.error.max).toBeLessThan(1e-9);
});

/** A tube of length 1, whose section is two arcs of 120 degrees. They meet in two creases. */
const lens = (steps) =>
  defineGeometry({
    name: "lens",
    create() {
      const [around, along] = [4 * steps, steps + 1];
      const nodes = Array.from({ length: around * along }, (_, k) => {
        const [turn, sign] = [((k % around) / (2 * steps)) % 1, k % around < 2 * steps ? 1 : -1];
        const angle = ((2 * Math.PI) / 3) * (turn - 0.5);
        return [sign * Math.sin(angle), sign * (Math.cos(angle) - 0.5), Math.floor(k / around) / steps];
      });
      const triangles = Array.from({ length: around * steps }, (_, k) => {
        const next = k - (k % around) + ((k + 1) % around);
        return [k, next, next + around, k, next + around, k + around];
      });
      return { nodes: nodes.flat(), triangles: triangles.flat() };
    },
  });

test("a crease does not cost a mesh its order", async () => {
  // The surface unrolls to a strip of width 4 pi / 3, on which this is a mode with k^2 = 9 / 4 + pi^2.
  const mode = "sin(1.5*asin(x))*cos(pi*z)";
  const solved = async (steps) => {
    const fields = { u: { equation: `lap(u) - u + (13/4 + pi^2)*${mode}`, exact: mode, initial: 0 } };
    const run = await finished({
      geometry: "lens",
      plugins: [lens(steps)],
      operator: "galerkin",
      fields,
      steady: true,
    });
    return { spacing: run.spacing, error: run.diagnostics().u.error.l2 };
  };
  expect(await orderOver([8, 12, 18].map((steps) => () => solved(steps)))).toBeGreaterThan(3.5);
});

test.each([
  { type: "torus", nodes: 500, sampling: "random" },
  { type: "rectangle", nodes: 300, periodic: "x" },
  { type: "ball", nodes: 300 },
  { type: "curve" },
])("its Laplacian is symmetric on %j", async (geometry) => {
  expect(asymmetryOf(await differentiationMatrices({ geometry, operator: "galerkin" }, { threads: 1 }))).toBeLessThan(
    1e-12,
  );
});
