// The eigenpairs of largest magnitude, by subspace iteration. Unlike Arnoldi's, it finds every copy of a repeated one.
import { Matrix } from "ml-matrix";
import { randomAt, streamOf } from "../core/random.js";
import { magnitude, type RitzValue } from "./arnoldi.js";
import { eigensystem } from "./decompositions.js";
import { type LinearMap, orthonormalise } from "./solvers/krylov.js";
import type { Workspace } from "./workspace.js";

/** The iteration stops after this many rounds even if it has not settled; `residual` then tells how far it got. */
const MOST_ROUNDS = 200;
/** It has settled when no eigenvalue's magnitude changes by this share in a round. */
const SETTLED = 1e-10;

/** For a complex pair, the vectors are the real and the imaginary part. `residual` is the last round's relative change. */
export interface Eigenpair extends RitzValue {
  vector: Float64Array;
}

export function leadingEigenpairs(
  workspace: Workspace,
  size: number,
  apply: LinearMap,
  count: number,
  settled = SETTLED,
): Eigenpair[] {
  return workspace.borrow((space) => {
    // Value k converges like |value[width] / value[k]|^round, so the subspace is wider than what is asked for.
    const width = Math.min(size, 2 * count + 6);
    const stream = streamOf(0, "subspace");
    const [basis, products] = [space.vectors(width, size), space.vectors(width, size)];
    for (const [k, product] of products.entries())
      for (let i = 0; i < size; i++) product[i] = randomAt(stream, k * size + i) - 0.5;
    let values: (RitzValue & { shares: number[] })[] = [];
    for (
      let round = 0;
      round < MOST_ROUNDS && !(values.length > 0 && values.every(({ residual }) => residual < settled));
      round++
    ) {
      for (const [k, vector] of basis.entries()) {
        vector.set(products[k]);
        orthonormalise(space, basis, k);
        apply(products[k], vector);
      }
      const small = new Matrix(basis.map((vector) => products.map((product) => space.dot(vector, product))));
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
      for (const [k, share] of shares.entries()) for (let i = 0; i < size; i++) vector[i] += share * products[k][i];
      return { ...value, vector };
    });
  });
}
