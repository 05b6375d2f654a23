import { add, multiply, type Scalar, type Triple, triple, ZERO } from "./scalar.js";

/** The term coefficient * grad(potential), with the gradient's components. */
export interface GradientTerm {
  coefficient: Scalar;
  potential: Scalar;
  gradient: Triple;
}

/** A vector remembers which of its terms are gradients, so that div(k*grad(u)) is recognised as diffusion. */
export class Vector {
  readonly components: Triple;

  constructor(
    readonly rest: Triple,
    readonly gradients: readonly GradientTerm[] = [],
  ) {
    this.components = triple((axis) =>
      gradients.reduce((total, term) => add(total, multiply(term.coefficient, term.gradient[axis])), rest[axis]),
    );
  }

  static of(items: readonly Scalar[]): Vector {
    return new Vector(triple((axis) => items[axis] ?? ZERO));
  }

  plus(other: Vector): Vector {
    const rest = triple((axis) => add(this.rest[axis], other.rest[axis]));
    return new Vector(rest, [...this.gradients, ...other.gradients]);
  }

  /** Applies a scaling, such as multiplication by a scalar, to every term. */
  scaled(scale: (part: Scalar) => Scalar): Vector {
    const gradients = this.gradients.map((term) => ({ ...term, coefficient: scale(term.coefficient) }));
    return new Vector(
      triple((axis) => scale(this.rest[axis])),
      gradients,
    );
  }
}

export type Value = Scalar | Vector;
