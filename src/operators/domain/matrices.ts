import { AXES, type Derivative, orderOfDerivative } from "../../expressions/scalar.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Basis } from "../weights/basis.js";
import { type Functional, functionalOf } from "../weights/functionals.js";
import type { RowMemory } from "../weights/row-memory.js";
import type { Stencils } from "../weights/stencils.js";

export type Matrices = (derivative: Derivative) => SparseMatrix;

const SECOND: Derivative[][] = [[], ["dxx"], ["dxx", "dyy", "dxy"], ["dxx", "dyy", "dzz", "dxy", "dxz", "dyz"]];

/**
 * The matrices of stencils in a domain, in two batches that are each solved for on first use: the Laplacian with the
 * gradient, and with the value if `hasValue`; and the other second derivatives.
 */
export function matricesOf(
  stencils: Stencils,
  basis: Basis,
  hasValue: boolean,
  functionalFor: (derivative: Derivative) => Functional = functionalOf,
  memory?: RowMemory,
): Matrices {
  const { dimension } = stencils.patches;
  const common: Derivative[] = ["lap", ...AXES.slice(0, dimension), ...(hasValue ? ["value" as const] : [])];
  const made = new Map<Derivative, SparseMatrix>();
  return (derivative) => {
    const batch = made.has(derivative) ? [] : common.includes(derivative) ? common : SECOND[dimension];
    const solve = (isKnown?: Uint8Array) => stencils.weights(basis, batch.map(functionalFor), { isKnown });
    const matrices = batch.length === 0 ? [] : (memory?.weights(batch.join(), stencils, solve) ?? solve());
    for (const [k, name] of batch.entries()) made.set(name, matrices[k]);
    if (batch.length > 0) stencils.checkRegular(matrices[0], orderOfDerivative(batch[0]));
    return made.get(derivative) as SparseMatrix;
  };
}
