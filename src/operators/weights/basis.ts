/** What values on a patch are fitted with: polynomials of a degree (-1 for none), and perhaps a radial kernel. */
export interface Basis {
  degree: number;
  /** Without one, the polynomials are fitted by weighted least squares. */
  kernel?: Kernel;
  /** With a spline: leave out the monomials that a patch's nodes cannot tell apart. */
  revealsRank?: boolean;
}

/** In the order of the kernels' numbers, from 1. */
export const KERNEL_TYPES = ["phs", "gaussian", "multiquadric", "inverse-multiquadric"] as const;

export interface Kernel {
  type: (typeof KERNEL_TYPES)[number];
  /** Of the polyharmonic spline: r^power if it is odd, and r^power log r if it is even. */
  power?: number;
  /** eps in exp(-(eps r)^2) and sqrt(1 + (eps r)^2). By default it follows the size of each patch. */
  shape?: number;
}

/** eps times a patch's radius, unless eps is given. Gaussians without polynomials have a stable basis, and can be flat. */
export const usualShape = ({ kernel, degree }: Basis) => (kernel?.type !== "gaussian" ? 1 : degree < 0 ? 0.5 : 2);

/** The Laplacian loses one order with the degree's last term, and even degrees win it back by symmetry. */
export const usualDegree = (order: number) => order + (order % 2);

export function monomialCount(degree: number, dimension: number): number {
  return dimension === 0 ? 1 : (monomialCount(degree, dimension - 1) * (degree + dimension)) / dimension;
}

/** Five numbers per monomial, lowest degree first: its exponents, then the earlier monomial and axis whose product it is. */
export function monomialTable(degree: number, dimension: number): number[] {
  const monomials = degree < 0 ? [] : [[0, 0, 0, 0, 0]];
  for (const [parent, [x, y, z, , lowest]] of monomials.entries()) {
    for (let axis = lowest; axis < dimension && x + y + z < degree; axis++) {
      monomials.push([...[x, y, z].map((exponent, own) => exponent + Number(own === axis)), parent, axis]);
    }
  }
  return monomials.flat();
}
