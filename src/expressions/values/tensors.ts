// Vectors and matrices. They always have three components along each index; those that a space lacks are zero.
import { FEW_TERMS, MOST_TERMS, tooManyTerms } from "../limits.js";
import { add, dot, FIELDS, multiply, ONE, type Scalar, type Triple, triple, ZERO } from "../scalar.js";
import { numbering } from "../traverse.js";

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

type Scale = (part: Scalar) => Scalar;

export const NO_VECTOR = triple(() => ZERO);

/** A vector remembers which of its terms are gradients, so that div(k*grad(u)) is recognised as diffusion. */
export class Vector {
  readonly components: Triple;

  /**
   * `unprojected` marks a vector of the surface's own calculus, whose Laplacian is covariant; a plain list of components lacks it.
   * It is the share of `rest` that is not known to be tangential.
   */
  constructor(
    readonly rest: Triple,
    readonly gradients: readonly GradientTerm[] = [],
    readonly unprojected?: Triple,
  ) {
    this.components = triple((axis) =>
      gradients.reduce((total, term) => add(total, multiply(term.coefficient, term.gradient[axis])), rest[axis]),
    );
  }

  static of(items: readonly Scalar[]): Vector {
    return new Vector(triple((axis) => items[axis] ?? ZERO));
  }

  /** One that is known to lie along the surface, if there is one. */
  static tangential(items: readonly Scalar[]): Vector {
    return new Vector(Vector.of(items).rest, [], NO_VECTOR);
  }

  /** One of the surface's calculus, which may point any way. */
  static covariant(components: Triple): Vector {
    return new Vector(components, [], components);
  }

  /** The sum of the vectors, each times its factor. */
  static combination(factors: Triple, vectors: readonly Vector[]): Vector {
    return vectors.map((vector, k) => vector.scaled((part) => multiply(factors[k], part))).reduce((a, b) => a.plus(b));
  }

  get isCovariant(): boolean {
    return this.unprojected !== undefined;
  }

  plus(other: Vector): Vector {
    const added = (a: Triple, b: Triple) => triple((axis) => add(a[axis], b[axis]));
    return new Vector(
      added(this.rest, other.rest),
      collected([...this.gradients, ...other.gradients]),
      this.isCovariant || other.isCovariant
        ? added(this.unprojected ?? this.rest, other.unprojected ?? other.rest)
        : undefined,
    );
  }

  /** Applies a scaling, such as multiplication by a scalar, to every term. */
  scaled(scale: Scale): Vector {
    const each = (parts: Triple) => triple((axis) => scale(parts[axis]));
    const gradients = this.gradients
      .map((term) => ({ ...term, coefficient: scale(term.coefficient) }))
      .filter(({ coefficient }) => coefficient !== ZERO);
    return new Vector(each(this.rest), gradients, this.unprojected && each(this.unprojected));
  }
}

/** Its rows are vectors, and so remember their gradients. */
export class Matrix {
  constructor(readonly rows: readonly Vector[]) {}

  static of(entry: (row: number, column: number) => Scalar): Matrix {
    return new Matrix([0, 1, 2].map((row) => new Vector(triple((column) => entry(row, column)))));
  }

  static identity(size: number): Matrix {
    return Matrix.of((row, column) => (row === column && row < size ? ONE : ZERO));
  }

  static outer(a: Vector, b: Vector): Matrix {
    return new Matrix(a.components.map((factor) => b.scaled((part) => multiply(factor, part))));
  }

  /** Row by row. */
  get components(): Scalar[] {
    return this.rows.flatMap((row) => row.components);
  }

  entry(row: number, column: number): Scalar {
    return this.rows[row].components[column];
  }

  plus(other: Matrix): Matrix {
    return new Matrix(this.rows.map((row, k) => row.plus(other.rows[k])));
  }

  scaled(scale: Scale): Matrix {
    return new Matrix(this.rows.map((row) => row.scaled(scale)));
  }

  transposed(): Matrix {
    return Matrix.of((row, column) => this.entry(column, row));
  }

  timesVector({ components }: Vector): Vector {
    return Vector.covariant(triple((row) => dot(this.rows[row].components, components)));
  }

  timesMatrix(other: Matrix): Matrix {
    return new Matrix(this.rows.map((row) => Vector.combination(row.components, other.rows)));
  }
}

export type Tensor = Scalar | Vector | Matrix;
export type Rank = "scalar" | "vector" | "matrix";

export const isScalar = (tensor: Tensor): tensor is Scalar => !(tensor instanceof Vector || tensor instanceof Matrix);
export const rankOf = (tensor: Tensor): Rank =>
  isScalar(tensor) ? "scalar" : tensor instanceof Vector ? "vector" : "matrix";
export const componentsOf = (tensor: Tensor): readonly Scalar[] => (isScalar(tensor) ? [tensor] : tensor.components);
export const scaledTensor = (tensor: Tensor, scale: Scale): Tensor =>
  isScalar(tensor) ? scale(tensor) : tensor.scaled(scale);

/** Applies a function to each component. */
export function eachComponent(tensor: Tensor, f: Scale): Tensor {
  if (isScalar(tensor)) return f(tensor);
  return tensor instanceof Vector
    ? Vector.of(tensor.components.map(f))
    : Matrix.of((row, column) => f(tensor.entry(row, column)));
}

/** Of two tensors of one rank. */
export function tensorSum(a: Tensor, b: Tensor): Tensor {
  if (isScalar(a)) return add(a, b as Scalar);
  return a instanceof Vector ? a.plus(b as Vector) : a.plus(b as Matrix);
}
