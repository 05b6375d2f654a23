// The functions that values on a patch are fitted with: polynomials, and radial kernels.

/** What values on a patch are fitted with: polynomials of a degree (-1 for none), and perhaps a radial kernel. */
export interface Basis {
  /** The highest total degree of the polynomials. */
  degree: number;
  /** Without one, the polynomials are fitted by weighted least squares. */
  kernel?: Kernel;
  /** With a spline: leaves out the monomials that are linearly dependent on a patch's nodes, as on a sphere. */
  revealsRank?: boolean;
}

/** `phs` is the polyharmonic spline. The order is that of the kinds of basis in linalg/kernels/patch.ts, from 1. */
export const KERNEL_TYPES = ["phs", "gaussian", "multiquadric", "inverse-multiquadric"] as const;

/** A radial function of the distance r between two points. */
export interface Kernel {
  type: (typeof KERNEL_TYPES)[number];
  /** Needed for `phs`, which is r^power if the power is odd, and r^power log r if it is even. */
  power?: number;
  /** eps in exp(-(eps r)^2) and sqrt(1 + (eps r)^2). By default it follows the size of each patch. */
  shape?: number;
}

/**
 * eps times a patch's radius, unless eps is given. Gaussians without polynomials have a stable basis, and can be flat.
 */
export function usualShape({ kernel, degree }: Basis): number {
  if (kernel?.type !== "gaussian") return 1;
  return degree < 0 ? 0.5 : 2;
}

/** Degree p gives a Laplacian of order p - 1, and solutions of order p if p is even. So odd orders are rounded up. */
export const usualDegree = (order: number) => order + (order % 2);

/**
 * The number of monomials of total degree up to `degree` in `dimension` variables: C(degree + dimension, dimension).
 */
export function monomialCount(degree: number, dimension: number): number {
  return dimension === 0 ? 1 : (monomialCount(degree, dimension - 1) * (degree + dimension)) / dimension;
}

/**
 * Five numbers per monomial, lowest degree first: its exponents of x, y and z, then `parent` and `axis`. The monomial
 * is the earlier monomial `parent` times the coordinate `axis`, so each can be evaluated with one multiplication.
 */
export function monomialTable(degree: number, dimension: number): number[] {
  const monomials = degree < 0 ? [] : [[0, 0, 0, 0, 0]];
  for (const [parent, [x, y, z, , lowest]] of monomials.entries()) {
    for (let axis = lowest; axis < dimension && x + y + z < degree; axis++) {
      monomials.push([...[x, y, z].map((exponent, k) => exponent + Number(k === axis)), parent, axis]);
    }
  }
  return monomials.flat();
}
