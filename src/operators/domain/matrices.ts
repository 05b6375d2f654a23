// The matrices of all derivatives on one set of stencils in a domain, solved for in batches.
import { AXES, type Derivative, orderOfDerivative } from "../../expressions/scalar.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Basis } from "../weights/basis.js";
import { functionalOf } from "../weights/functionals.js";
import type { RowMemory } from "../weights/row-memory.js";
import type { Stencils } from "../weights/stencils.js";

export type Matrices = (derivative: Derivative) => SparseMatrix;

/** The second derivatives that exist in each dimension. */
const SECOND: Derivative[][] = [[], ["dxx"], ["dxx", "dyy", "dxy"], ["dxx", "dyy", "dzz", "dxy", "dxz", "dyz"]];

/**
 * Factoring the patches costs the most, so derivatives are solved for together, on first use. One batch is the
 * Laplacian and the gradient, with the value if `hasValue`. The other is the second derivatives, which few equations
 * need.
 */
export function matricesOf(
  stencils: Stencils,
  basis: Basis,
  { hasValue = false, memory }: { hasValue?: boolean; memory?: RowMemory } = {},
): Matrices {
  const { dimension } = stencils.patches;
  const common: Derivative[] = ["lap", ...AXES.slice(0, dimension), ...(hasValue ? ["value" as const] : [])];
  const made = new Map<Derivative, SparseMatrix>();
  const solveBatch = (batch: Derivative[]) => {
    const solve = (isKnown?: Uint8Array) => stencils.weights(basis, batch.map(functionalOf), { isKnown });
    const matrices = memory?.weights(batch.join(), stencils, solve) ?? solve();
    for (const [k, name] of batch.entries()) made.set(name, matrices[k]);
    stencils.checkRegular(matrices[0], orderOfDerivative(batch[0]));
  };
  return (derivative) => {
    if (!made.has(derivative)) solveBatch(common.includes(derivative) ? common : SECOND[dimension]);
    return made.get(derivative) as SparseMatrix;
  };
}
