// The options and checks that the quadrature rules of high order share.
import { z } from "zod";
import { total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import type { Geometry } from "../geometry/contract.js";
import { monomialCount } from "../operators/weights/basis.js";

export const degreeOption = (usual: number) => z.int().min(1).max(9).default(usual).describe("of the polynomials");

export const stencilOption = (usual: string) =>
  z.int().min(3).max(1000).optional().describe(`nodes per cell; by default ${usual}`);

export const powerOption = (usual: number) =>
  z
    .int()
    .min(1)
    .max(9)
    .refine((power) => power % 2 === 1, "Give an odd number.")
    .default(usual)
    .describe("of the spline r^power");

export const normalizeOption = z
  .boolean()
  .default(false)
  .describe("scale the weights to the exact measure, where that is known");

/** 80 nodes at degree 7, as Reeger and Fornberg have it. */
export const usualCellStencil = (degree: number) => Math.round((20 / 9) * monomialCount(degree, 2));

export function checkedStencil(stencil: number, degree: number, dimension: number): number {
  const least = monomialCount(degree, dimension);
  if (stencil >= least) return stencil;
  throw new StippleError("INVALID_VALUE", `${stencil} nodes cannot carry polynomials of degree ${degree}`, {
    key: ["quadrature", "stencil"],
    remedy: `Give at least ${least}, and better twice that.`,
  });
}

export function exactMeasure({ exactArea, domain }: Geometry): number | undefined {
  return domain?.isMeasureExact ? domain.measure : exactArea;
}

/** The weights, scaled to add up to the exact measure if that is wanted and known. */
export function normalized(weights: Float64Array, geometry: Geometry, isWanted: boolean): Float64Array {
  const factor = ((isWanted && exactMeasure(geometry)) || total(weights)) / total(weights);
  return weights.map((weight) => factor * weight);
}

export function unsupported(reason: string, remedy: string): StippleError {
  return new StippleError("UNSUPPORTED", reason, { key: ["quadrature"], remedy });
}
