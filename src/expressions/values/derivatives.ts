// The derivatives of vectors and matrices, from those of scalars. grad(v)[i][j] is that of v[i] along j, and div acts on each row.
//
// On a surface they are covariant: the plain derivative, projected by P = I - n n^T. So lap(v) = P div(P grad(v)) is the connection
// Laplacian, and needs no curvature. With a symmetry, the unit vectors round the axis turn, which adds the hoop terms.
import type { Calculus } from "../calculus.js";
import { add, dot, multiply, negate, ONE, type Scalar, subtract, sum, triple, ZERO } from "../scalar.js";
import { eachComponent, Matrix, NO_VECTOR, type Tensor, Vector } from "./tensors.js";

/** Its part along the surface. In a domain it stays as it is. */
export function projected(v: Vector, { space, normal }: Calculus): Vector {
  const across = space.isFlat ? ZERO : dot(normal, v.unprojected ?? v.rest);
  return new Vector(
    triple((axis) => subtract(v.rest[axis], multiply(normal[axis], across))),
    v.gradients,
    NO_VECTOR,
  );
}

function projector({ space, normal }: Calculus): Matrix {
  return Matrix.identity(space.axes).plus(Matrix.of((row, column) => negate(multiply(normal[row], normal[column]))));
}

const gradientOfScalar = (potential: Scalar, calculus: Calculus) =>
  new Vector(NO_VECTOR, [{ coefficient: ONE, potential, gradient: calculus.gradient(potential) }]);

export function gradientOf(f: Scalar | Vector, calculus: Calculus): Tensor {
  if (!(f instanceof Vector)) return gradientOfScalar(f, calculus);
  const plain = new Matrix(f.components.map((component) => gradientOfScalar(component, calculus)));
  if (!calculus.space.isFlat) return projector(calculus).timesMatrix(plain);
  const { hoops } = calculus.space;
  const [radial] = f.components;
  return plain.plus(
    Matrix.of((row, column) => (row === column && hoops.includes(row) ? calculus.overRadius(radial) : ZERO)),
  );
}

function divergenceOfVector({ rest, gradients }: Vector, calculus: Calculus): Scalar {
  const diffusive = gradients.map(({ coefficient, potential }) => calculus.diffusion(coefficient, potential));
  return add(sum(diffusive), calculus.divergence(rest));
}

/** `ofRow` takes the divergence of a vector. */
export function divergenceOf(
  f: Vector | Matrix,
  calculus: Calculus,
  ofRow = (row: Vector) => divergenceOfVector(row, calculus),
): Tensor {
  if (f instanceof Vector) return ofRow(f);
  const rows = f.rows.map(ofRow);
  const hoop = sum(calculus.space.hoops.map((axis) => f.entry(axis, axis)));
  return projected(Vector.of(rows.with(0, subtract(rows[0], calculus.overRadius(hoop)))), calculus);
}

/** On a surface, a plain list of components has the Laplacian of each: that of [x, y, z] is the mean curvature vector. */
export function laplacianOf(f: Tensor, calculus: Calculus): Tensor {
  if (f instanceof Vector && (f.isCovariant || calculus.space.hoops.length > 0))
    return divergenceOf(gradientOf(f, calculus) as Matrix, calculus);
  return eachComponent(f, (component) => calculus.diffusion(ONE, component));
}
