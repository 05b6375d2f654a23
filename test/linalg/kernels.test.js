import { EigenvalueDecomposition, Matrix, solve } from "ml-matrix";
import { describe, expect, onTestFinished, test } from "vitest";
import { randomSequence } from "../../src/core/random.js";
import { magnitude, ritzValues } from "../../src/linalg/arnoldi.js";
import { assemble } from "../../src/linalg/assemble.js";
import { SmallFit, symmetricEigen } from "../../src/linalg/small.js";
import { IncompleteLu } from "../../src/linalg/solvers/ilu.js";
import { bicgstab, gmres } from "../../src/linalg/solvers/krylov.js";
import { factorsOf, leastSquaresSolver } from "../../src/linalg/solvers/least-squares.js";
import { ShiftedSolver } from "../../src/linalg/solvers/shifted-solver.js";
import { Heap } from "../../src/linalg/threads/heap.js";
import { Workspace } from "../../src/linalg/workspace.js";
import { largestDifference } from "../support.js";

const random = randomSequence(1, "kernels");
const randoms = (length) => Array.from({ length }, () => random() - 0.5);

function workspace(threads = 1) {
  const space = new Workspace(threads);
  onTestFinished(() => space.close());
  return space;
}

const sparseOf = (space, dense) =>
  assemble(space, dense.rows, dense.columns, (sum, row) => {
    for (const [column, value] of dense.getRow(row).entries()) if (value) sum.add(column, value);
  });

const randomDense = (rows, columns) =>
  new Matrix(Array.from({ length: rows }, () => randoms(columns).map((value) => (random() < 0.15 ? value : 0))));

/** Unsymmetric advection-diffusion on a ring. */
const ring = (space, size) =>
  assemble(space, size, size, (sum, row) => {
    sum.add((row + size - 1) % size, 1.2);
    sum.add(row, -2);
    sum.add((row + 1) % size, 0.8);
  });

test.each([
  [37, 37],
  [53, 20],
  [9, 61],
])("the product of a %i x %i matrix matches ml-matrix", (rows, columns) => {
  const space = workspace();
  const dense = randomDense(rows, columns);
  const [x, y] = [space.copyOf(randoms(columns)), space.copyOf(randoms(rows))];
  const expected = dense
    .mmul(Matrix.columnVector([...x]))
    .mul(2)
    .add(Matrix.columnVector([...y]).mul(-3));
  sparseOf(space, dense).multiply(y, x, 2, y, -3);
  expect(largestDifference(y, expected.to1DArray())).toBeLessThan(1e-14);
});

test.each([1, 2, 5])("vector arithmetic on %i threads matches plain loops", (threads) => {
  const space = workspace(threads);
  const [a, b] = [randoms(20_003), randoms(20_003)];
  const [x, y] = [space.copyOf(a), space.copyOf(b)];
  const dot = a.reduce((sum, value, k) => sum + value * b[k], 0);
  // Long enough that the workers have started, and take their share.
  for (const started = performance.now(); performance.now() - started < 300; ) {
    expect(space.dot(x, y)).toBeCloseTo(dot, 10);
  }
  space.combine(x, [2, -1], [x, y]);
  expect(
    largestDifference(
      x,
      a.map((value, k) => 2 * value - b[k]),
    ),
  ).toBe(0);
});

test("arithmetic refuses arrays that kernels cannot reach", () => {
  const space = workspace();
  expect(() => space.dot(new Float64Array(4), space.vector(4))).toThrow(/workspace.vector/);
  expect(() => space.dot(space.vector(8), space.vector(4))).toThrow(/8 entries/);
});

describe.each([
  ["BiCGStab", bicgstab],
  ["GMRES", (space, size) => gmres(space, size, 7)],
])("%s", (_, create) => {
  test.each([false, true])("solves as ml-matrix does (ILU: %s)", (withIlu) => {
    const space = workspace();
    const size = 80;
    const dense = randomDense(size, size).mul(0.6);
    const matrix = sparseOf(space, dense);
    const ilu = new IncompleteLu(space, matrix, 2);
    expect(ilu.factor(1)).toBe(true);
    const b = randoms(size);
    const x = space.vector(size);
    const apply = (out, v) => matrix.multiply(out, v, 1, v, 1);
    const problem = { apply, precondition: withIlu ? ilu.solve : undefined, target: 1e-13, maxProducts: 2000 };
    expect(create(space, size).improve(x, space.copyOf(b), problem)).toBe(true);
    const expected = solve(Matrix.eye(size).add(dense), Matrix.columnVector(b)).to1DArray();
    expect(largestDifference(x, expected)).toBeLessThan(1e-11);
  });
});

test("ILU is the LU of a full matrix, in single precision", () => {
  const space = workspace();
  const dense = new Matrix(Array.from({ length: 11 }, () => randoms(11)));
  const ilu = new IncompleteLu(space, sparseOf(space, dense));
  ilu.factor(0.3);
  const b = randoms(11);
  const x = space.vector(11);
  ilu.solve(x, space.copyOf(b));
  const expected = solve(Matrix.eye(11).add(dense.mul(0.3)), Matrix.columnVector(b));
  expect(largestDifference(x, expected.to1DArray())).toBeLessThan(2 ** -24);
});

test("ILU on several threads drops nothing between their blocks", () => {
  // A tridiagonal matrix has no fill, but for one pair of entries beside the row that separates the blocks.
  const [space, size] = [new Workspace(2), 4000];
  onTestFinished(() => space.close());
  const matrix = assemble(space, size, size, (sum, row) => {
    if (row > 0) sum.add(row - 1, -0.3);
    if (row < size - 1) sum.add(row + 1, -0.5);
  });
  const [ilu, b, x] = [new IncompleteLu(space, matrix), space.copyOf(randoms(size)), space.vector(size)];
  expect(ilu.factor(1)).toBe(true);
  ilu.solve(x, b);
  const image = space.vector(size);
  matrix.multiply(image, x, 1, x, 1);
  const misses = [...image.keys()].filter((row) => Math.abs(image[row] - b[row]) > 1e-6);
  expect(misses.length).toBeLessThanOrEqual(2);
});

test("a stiff shifted system is solved, and a warm start costs one product", () => {
  const space = workspace(2);
  const matrix = ring(space, 5000);
  const solver = new ShiftedSolver(space, matrix);
  const [wanted, b, x] = [space.copyOf(randoms(5000)), space.vector(5000), space.vector(5000)];
  matrix.multiply(b, wanted, -1e4, wanted, 1);
  expect(solver.solve(x, b, 1e4, 1e-11)).toBeCloseTo(1, 14);
  expect(largestDifference(x, wanted)).toBeLessThan(1e-5);
  const before = solver.products;
  solver.solve(x, b, 1e4, 1e-10);
  expect(solver.products - before).toBe(1);
});

test("Arnoldi finds the eigenvalues of ml-matrix", () => {
  const space = workspace();
  const dense = randomDense(40, 40);
  const matrix = sparseOf(space, dense);
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(dense);
  const expected = realEigenvalues.map((real, k) => Math.hypot(real, imaginaryEigenvalues[k])).sort((a, b) => b - a);
  const found = ritzValues(space, 40, (out, x) => matrix.multiply(out, x), 40);
  expect(largestDifference(found.slice(0, 10).map(magnitude), expected.slice(0, 10))).toBeLessThan(1e-8);
});

test("the small dense routines match ml-matrix", () => {
  const rows = Array.from({ length: 12 }, () => randoms(4));
  const values = randoms(12);
  const fit = new SmallFit(4);
  for (const [k, row] of rows.entries()) fit.add(row, values[k]);
  expect(largestDifference(fit.solve(), solve(rows, Matrix.columnVector(values)).to1DArray())).toBeLessThan(1e-12);

  const half = new Matrix([randoms(3), randoms(3), randoms(3)]);
  const symmetric = half.mmul(half.transpose());
  for (const { value, vector } of symmetricEigen(symmetric.to1DArray())) {
    const image = symmetric.mmul(Matrix.columnVector(vector)).to1DArray();
    expect(
      largestDifference(
        image,
        vector.map((entry) => value * entry),
      ),
    ).toBeLessThan(1e-14);
  }
});

test("the heap hands freed memory out again, merged and zeroed", () => {
  const heap = new Heap();
  const [a, b, c] = [1e6, 2e6, 1e3].map((bytes) => heap.allocate(bytes));
  new Uint8Array(heap.memory.buffer).fill(7, a.start, c.end);
  heap.free(a);
  heap.free(b);
  const merged = heap.allocate(3e6);
  expect(merged.start).toBe(a.start);
  expect(new Uint8Array(heap.memory.buffer, merged.start, 3e6).includes(7)).toBe(false);
  expect(() => heap.allocate(2 ** 32)).toThrow(/more memory/);
});

describe("direct solvers agree with ml-matrix", () => {
  const SIDE = 19;
  const points = Float64Array.from(
    { length: 3 * SIDE * SIDE },
    (_, k) => [Math.floor(k / 3) % SIDE, Math.floor(k / 3 / SIDE), 0][k % 3],
  );
  const locations = { points, locationOf: (unknown) => unknown };
  /** Each row couples the points near one of the grid's; no diagonal dominates, so pivoting is needed. */
  const local = (rows) => {
    const isNear = (a, b) => Math.hypot(points[3 * a] - points[3 * b], points[3 * a + 1] - points[3 * b + 1]) < 2.1;
    return new Matrix(
      Array.from({ length: rows }, (_, row) =>
        randoms(SIDE * SIDE).map((value, k) => (isNear(row % SIDE ** 2, k) ? value : 0)),
      ),
    );
  };

  test("LU by nested dissection", () => {
    const [space, dense, b] = [workspace(), local(SIDE * SIDE), randoms(SIDE * SIDE)];
    const [matrix, x] = [sparseOf(space, dense), new Float64Array(b.length)];
    const factors = factorsOf(space, matrix, locations);
    factors.factor(matrix.values);
    factors.solve(x, Float64Array.from(b));
    expect(largestDifference(x, solve(dense, Matrix.columnVector(b)).to1DArray())).toBeLessThan(1e-7);
  });

  test("least squares", () => {
    const [space, dense, b] = [workspace(), local(2 * SIDE * SIDE), randoms(2 * SIDE * SIDE)];
    const x = space.vector(SIDE * SIDE);
    leastSquaresSolver(space, sparseOf(space, dense), locations)(x, space.copyOf(b));
    expect(largestDifference(x, solve(dense, Matrix.columnVector(b)).to1DArray())).toBeLessThan(1e-9);
  });
});
