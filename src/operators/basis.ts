/** What values on a patch are fitted with: polynomials of a degree (-1 for none), and perhaps a radial kernel. */
export interface Basis {
  degree: number;
  /** Without one, the polynomials are fitted by weighted least squares. */
  kernel?: Kernel;
}

/** The polyharmonic spline r^power, for an odd power of at least 3. */
export interface Kernel {
  type: "phs";
  power: number;
}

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
