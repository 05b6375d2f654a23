import { Matrix, solve } from "ml-matrix";
import { expect, onTestFinished, test } from "vitest";
import { randomSequence } from "../../src/core/random.js";
import { Workspace } from "../../src/linalg/workspace.js";
import { LEAST_SQUARES, monomialCount, Stencils } from "../../src/operators/local-weights.js";
import { largestDifference } from "../support.js";

const AXES = Matrix.eye(3).to2DArray();

function weightsOf(points, { dimension, degree, power }, functionals) {
  const space = new Workspace(1);
  onTestFinished(() => space.close());
  const stencils = new Stencils(space, {
    nodes: Float64Array.from(points.flatMap((point) => [...point, 0, 0].slice(0, 3))),
    centres: new Float64Array(3),
    members: Int32Array.from(points.keys()),
    size: points.length,
    dimension,
    degree,
    axesOf: () => AXES.slice(0, dimension),
  });
  return stencils.weights(power, functionals).map(({ values }) => [...values.subarray(0, points.length)]);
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
  const [weights] = weightsOf(points, { dimension: 1, degree: 7, power: 3 }, [{ laplacian: 1 }]);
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
  const found = weightsOf(points, { dimension, degree, power }, [
    { value: 1 },
    { gradient: [0, 1, 0] },
    { laplacian: 1 },
  ]);
  for (const [k, weights] of found.entries()) {
    expect(largestDifference(weights, expected.getColumn(k).slice(0, count))).toBeLessThan(1e-7);
  }
});

test("least-squares weights reproduce polynomials", () => {
  const points = scattered(31, 2);
  const [weights] = weightsOf(points, { dimension: 2, degree: 4, power: LEAST_SQUARES }, [{ value: 1 }]);
  for (const powers of exponents(4, 2)) {
    const value = weights.reduce((sum, weight, k) => sum + weight * monomial(points[k], powers), 0);
    expect(value).toBeCloseTo(monomial([0, 0], powers), 11);
  }
});
