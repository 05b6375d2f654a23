import Decimal from "decimal.js";
import { solve } from "ml-matrix";
import { expect, onTestFinished, test } from "vitest";
import { randomSequence } from "../../src/core/random.js";
import { Workspace } from "../../src/linalg/workspace.js";
import { monomialCount } from "../../src/operators/weights/basis.js";
import { LAPLACIAN } from "../../src/operators/weights/functionals.js";
import { Stencils } from "../../src/operators/weights/stencils.js";
import { largestDifference } from "../support.js";

const padded = (point) => [...point, 0, 0].slice(0, 3);

/** The weights of each functional at the point `at`, on one patch about the origin. */
function weightsOf(
  points,
  { dimension, degree, power, kernel = power && { type: "phs", power } },
  functionals,
  at = [0],
) {
  const space = new Workspace(1);
  onTestFinished(() => space.close());
  const nodes = Float64Array.from(points.flatMap(padded));
  const patches = {
    nodes,
    centres: new Float64Array(3),
    members: Int32Array.from(points.keys()),
    sizes: points.length,
    dimension,
  };
  const stencils = new Stencils(space, patches, { points: Float64Array.from(padded(at)), patchOf: new Int32Array(1) });
  return stencils.weights({ degree, kernel }, functionals).map(({ values }) => [...values.subarray(0, points.length)]);
}

function exponents(degree, dimension) {
  if (dimension === 0) return [[]];
  return Array.from({ length: degree + 1 }, (_, k) =>
    exponents(degree - k, dimension - 1).map((rest) => [k, ...rest]),
  ).flat();
}

const monomial = (point, powers) => point.reduce((product, x, axis) => product * x ** powers[axis], 1);

function scattered(count, dimension) {
  const random = randomSequence(count, "stencil");
  return Array.from({ length: count }, () => Array.from({ length: dimension }, () => 2 * random() - 1));
}

test("with as many nodes as polynomials, the weights are the classical finite differences", () => {
  const points = [-1, 0, 1, 2, 3, 4, 5, 6].map((x) => [x]);
  const [weights] = weightsOf(points, { dimension: 1, degree: 7, power: 3 }, [LAPLACIAN]);
  const classical = [7 / 10, -7 / 18, -27 / 10, 19 / 4, -67 / 18, 9 / 5, -1 / 2, 11 / 180];
  expect(largestDifference(weights, classical)).toBeLessThan(1e-9);
});

test.each([
  [2, 2, 5, 13],
  [2, 4, 7, 31],
  [2, 6, 3, 58],
  [3, 3, 5, 41],
])("%iD, degree %i, r^%i, %i nodes: the kernel's weights match ml-matrix", (dimension, degree, power, count) => {
  const points = scattered(count, dimension);
  const basis = exponents(degree, dimension);
  expect(basis.length).toBe(monomialCount(degree, dimension));
  const spline = (a, b) => Math.hypot(...a.map((x, axis) => x - b[axis])) ** power;
  const system = [
    ...points.map((a) => [...points.map((b) => spline(a, b)), ...basis.map((powers) => monomial(a, powers))]),
    ...basis.map((powers) => [...points.map((a) => monomial(a, powers)), ...basis.map(() => 0)]),
  ];
  const order = (powers) => powers.reduce((sum, k) => sum + k);
  const right = [
    ...points.map((point) => {
      const r = Math.hypot(...point);
      return [r ** power, -power * r ** (power - 2) * point[1], power * (power + dimension - 2) * r ** (power - 2)];
    }),
    ...basis.map((p) => [+(order(p) === 0), +(order(p) === 1 && p[1] === 1), order(p) === 2 && p.includes(2) ? 2 : 0]),
  ];
  const expected = solve(system, right);
  const found = weightsOf(points, { dimension, degree, power }, [{ value: 1 }, { gradient: [0, 1, 0] }, LAPLACIAN]);
  for (const [k, weights] of found.entries()) {
    expect(largestDifference(weights, expected.getColumn(k).slice(0, count))).toBeLessThan(1e-7);
  }
});

test.each([undefined, 5])("any functional, off the centre, is exact for polynomials (power %s)", (power) => {
  const [points, at] = [scattered(70, 3), [0.2, -0.3, 0.1]];
  const functional = { value: 2, gradient: [1, -2, 3], second: [1, 2, 3, 4, 5, 6] };
  const [weights] = weightsOf(points, { dimension: 3, degree: 4, power }, [functional], at);
  const derivative = (powers, [axis, ...more]) =>
    axis === undefined
      ? monomial(at, powers)
      : powers[axis] && powers[axis] * derivative(powers.with(axis, powers[axis] - 1), more);
  const orders = [[], [0], [1], [2], [0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]];
  const coefficients = Object.values(functional).flat();
  for (const powers of exponents(4, 3)) {
    const value = weights.reduce((sum, weight, k) => sum + weight * monomial(points[k], powers), 0);
    expect(value).toBeCloseTo(
      orders.reduce((sum, axes, k) => sum + coefficients[k] * derivative(powers, axes), 0),
      8,
    );
  }
});

/** The Gaussians' own system for d/dx at the origin, solved in 150 digits. */
function preciseWeights(points, shape) {
  const Big = Decimal.clone({ precision: 150 });
  const squared = Big(shape).pow(2);
  const gaussian = (a, b) =>
    Big.sum(
      ...a.map((x, axis) =>
        Big(x)
          .minus(b[axis] ?? 0)
          .pow(2),
      ),
    )
      .times(squared)
      .neg()
      .exp();
  const rows = points.map((a) => [
    ...points.map((b) => gaussian(a, b)),
    gaussian(a, []).times(squared).times(a[0]).times(2),
  ]);
  for (const [k, pivot] of rows.entries()) {
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[k].div(pivot[k]);
      for (let j = k; j < row.length; j++) row[j] = row[j].minus(factor.times(pivot[j]));
    }
  }
  return rows.map((row, k) => row.at(-1).div(row[k]).toNumber());
}

test.each([
  [2, 36, 1e-4],
  [2, 30, 0.5],
  [2, 36, 3],
  [3, 56, 1e-4],
])("Gaussian weights in %i dimensions on %i nodes are right at eps = %f", (dimension, count, shape) => {
  const points = [
    Array(dimension).fill(0),
    ...scattered(200, dimension).filter((point) => Math.hypot(...point) < 1),
  ].slice(0, count);
  const [weights] = weightsOf(points, { dimension, degree: -1, kernel: { type: "gaussian", shape } }, [
    { gradient: [1, 0, 0] },
  ]);
  const precise = preciseWeights(points, shape);
  expect(largestDifference(weights, precise) / Math.max(...precise.map(Math.abs))).toBeLessThan(1e-9);
});
