import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { run } from "../../dist/src/index.js";
import { eigensystem, singularSystem } from "../../dist/src/linalg/decompositions.js";
import { folderWith } from "../support.js";

/** |A V - V D| / |A|, where a complex pair is a 2 by 2 block of D. */
function residualOf(matrix, { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix }) {
  const blocks = Matrix.diag(realEigenvalues);
  imaginaryEigenvalues.forEach((value, k) => {
    if (value !== 0) blocks.set(k, k + Math.sign(value), value);
  });
  const difference = matrix.mmul(eigenvectorMatrix).sub(eigenvectorMatrix.mmul(blocks));
  return difference.norm() / (matrix.norm() * eigenvectorMatrix.norm() || 1);
}

test("sparse rotations, on which the plain QR iteration may cycle, have eigenvalues on the imaginary axis", () => {
  const entries = fc.array(fc.constantFrom(0, 0, 0, 1, -1, 0.3, 0.7), { minLength: 36, maxLength: 36 });
  const property = fc.property(fc.integer({ min: 3, max: 6 }), entries, (size, values) => {
    const half = Matrix.from1DArray(6, 6, values).subMatrix(0, size - 1, 0, size - 1);
    const matrix = half.clone().sub(half.transpose());
    const found = eigensystem(matrix);
    expect(Math.max(...found.realEigenvalues.map(Math.abs))).toBeLessThan(1e-12);
    expect(residualOf(matrix, found)).toBeLessThan(1e-12);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a matrix that is not finite has no decomposition", () => {
  const matrix = Matrix.eye(3).set(0, 1, Number.NaN);
  expect([eigensystem(matrix), singularSystem(matrix)]).toEqual([undefined, undefined]);
});

test("the look for a pattern's wavelength ends on equations that only rotate", async () => {
  const rotation = (axis) => ({ equation: `C[${axis}] - grad(h)[${axis}]`, initial: 0 });
  const config = {
    geometry: { type: "sphere", nodes: 300 },
    define: { C: "-z*cross(normal, [u, v, w])" },
    fields: { u: rotation(0), v: rotation(1), w: rotation(2), h: { equation: "-div([u, v, w])", initial: "x" } },
    time: { end: 0.1 },
  };
  const { fields } = await run(config, { output: `${folderWith()}/a.h5` });
  expect(Math.abs(fields.h.integral)).toBeLessThan(1e-3);
});
