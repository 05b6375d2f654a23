import { FEW_TERMS, MOST_TERMS, tooManyTerms } from "./limits.js";
import { add, FIELDS, multiply, type Scalar, type Triple, triple, ZERO } from "./scalar.js";
import { numbering } from "./traverse.js";

/** The term coefficient * grad(potential), with the gradient's components. */
export interface GradientTerm {
  coefficient: Scalar;
  potential: Scalar;
  gradient: Triple;
}

/** Adds up the coefficients of each potential. Those that hold a field stay apart, as their terms are not linear. */
function collected(terms: readonly GradientTerm[]): readonly GradientTerm[] {
  if (terms.length <= FEW_TERMS) return terms;
  const numberOf = numbering();
  const sums = new Map<string, GradientTerm>();
  for (const term of terms) {
    const key = `${numberOf(term.potential)} ${term.coefficient.varies & FIELDS}`;
    sums.set(key, { ...term, coefficient: add(sums.get(key)?.coefficient ?? ZERO, term.coefficient) });
  }
  if (sums.size > MOST_TERMS) throw tooManyTerms();
  return [...sums.values()];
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
    return new Vector(rest, collected([...this.gradients, ...other.gradients]));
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
