// The eigenpairs of largest magnitude, by subspace iteration. Unlike Arnoldi's, it finds every copy of a repeated one.
import { Matrix } from "ml-matrix";
import { randomAt, streamOf } from "../core/random.js";
import { magnitude, type RitzValue } from "./arnoldi.js";
import { eigensystem } from "./decompositions.js";
import { type LinearMap, orthonormalise } from "./solvers/krylov.js";
import type { Workspace } from "./workspace.js";

const [MOST_ROUNDS, SETTLED] = [200, 1e-10];

/** For a complex pair, the vectors are the real and the imaginary part. `residual` is the last round's relative change. */
export interface Eigenpair extends RitzValue {
  vector: Float64Array;
}

export function leadingEigenpairs(workspace: Workspace, size: number, apply: LinearMap, count: number): Eigenpair[] {
  return workspace.borrow((space) => {
    const [width, stream] = [Math.min(size, 2 * count + 6), streamOf(0, "subspace")];
    const [basis, images] = [space.vectors(width, size), space.vectors(width, size)];
    for (const [k, image] of images.entries())
      for (let i = 0; i < size; i++) image[i] = randomAt(stream, k * size + i) - 0.5;
    let values: (RitzValue & { shares: number[] })[] = [];
    for (
      let round = 0;
      round < MOST_ROUNDS && !(values.length > 0 && values.every(({ residual }) => residual < SETTLED));
      round++
    ) {
      for (const [k, vector] of basis.entries()) {
        vector.set(images[k]);
        orthonormalise(space, basis, k);
        apply(images[k], vector);
      }
      const small = new Matrix(basis.map((vector) => images.map((image) => space.dot(vector, image))));
      const found = eigensystem(small);
      if (!found) return [];
      const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = found;
      const before = values;
      values = realEigenvalues
        .map((real, k) => ({
          real,
          imaginary: imaginaryEigenvalues[k],
          residual: 1,
          shares: eigenvectorMatrix.getColumn(k),
        }))
        .sort((a, b) => magnitude(b) - magnitude(a))
        .slice(0, count)
        .map((value, k) => ({
          ...value,
          residual: before[k] ? Math.abs(magnitude(before[k]) / magnitude(value) - 1) : 1,
        }));
    }
    return values.map(({ shares, ...value }) => {
      const vector = new Float64Array(size);
      for (const [k, share] of shares.entries()) for (let i = 0; i < size; i++) vector[i] += share * images[k][i];
      return { ...value, vector };
    });
  });
}
