// The way from a term at the cells' quadrature points to the rows of one field; and the matrices of such terms.
import type { LinearTerm } from "../../expressions/linear.js";
import type { Derivative } from "../../expressions/scalar.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { ElementSpace, Integrand, Product } from "../../operators/elements/space.js";

export class TestFunctions {
  readonly rows: number;

  /** A term is integrated against this derivative of them. Each row is then multiplied by its scale: 0 if a condition has taken it. */
  constructor(
    readonly space: ElementSpace,
    readonly derivative: Derivative,
    readonly scales: Float64Array,
    private readonly scratch: Float64Array,
  ) {
    this.rows = scales.length;
  }

  /** rows += factor * (the integrals). */
  add(rows: Float64Array, integrand: Float64Array, factor: number): void {
    this.addSum(rows, [{ test: this.derivative, integrand }], factor);
  }

  /** The same for several terms of this equation, each with its own derivative of them. */
  addSum(rows: Float64Array, terms: readonly Integrand[], factor: number): void {
    const { scratch, scales } = this;
    this.space.addSum(scratch.fill(0), terms, factor);
    for (let row = 0; row < scales.length; row++) rows[row] += scales[row] * scratch[row];
  }
}

/** The terms of one equation that are linear in one field. */
export class BilinearForm {
  readonly matrix: SparseMatrix;
  private readonly products: Product[] = [];

  constructor(private readonly space: ElementSpace) {
    this.matrix = space.newMatrix();
  }

  /** The term is a coefficient times the field or a first derivative. `coefficient` will hold that at the quadrature points. */
  include(test: TestFunctions, { steps }: LinearTerm, coefficient: Float64Array): void {
    const last = steps.at(-1);
    this.products.push({
      test: test.derivative,
      trial: last?.kind === "derivative" ? last.derivative : "value",
      coefficient,
    });
  }

  /** To be called when the coefficients have new values. */
  assemble(): void {
    this.space.assemble(this.matrix, this.products);
  }
}
