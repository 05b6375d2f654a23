import { chainRule, partial } from "./chain-rule.js";
import {
  AXES,
  add,
  apply,
  constant,
  cross,
  diffusion,
  discrete,
  divide,
  dot,
  FIELDS,
  integral,
  isConstant,
  length,
  multiply,
  ONE,
  OUTWARD,
  POSITION,
  type Scalar,
  SPACE,
  select,
  subtract,
  sum,
  TIME,
  type Triple,
  triple,
  ZERO,
} from "./scalar.js";
import { sharing } from "./traverse.js";
import { type Tensor, Vector } from "./values/tensors.js";

/** The unit normal of the level sets of a function, towards its larger values. */
export function normalOfLevelSet(levelSet: Scalar): Triple {
  const gradient = triple((axis) => partial((node) => node === POSITION[axis])(levelSet));
  const size = length(gradient);
  return triple((axis) => divide(gradient[axis], size));
}

/** The time derivative of an expression without fields. */
export function rateOf(expression: Scalar): Scalar {
  const rate: (node: Scalar) => Scalar = chainRule((node) => {
    if (!(node.varies & TIME)) return ZERO;
    if (node.op === "time") return ONE;
    if (node.op === "integral") return integral(rate(node.args[0]));
    if (node.op === "derivative") return discrete(node.derivative, rate(node.args[0]));
    if (node.op !== "diffusion") return undefined;
    const [k, u] = node.args;
    return add(diffusion(rate(k), u), diffusion(k, rate(u)));
  });
  return rate(expression);
}

/** Its rate of change at points that move with a velocity, or whose outward normals turn at given rates. */
export function rateAlong(expression: Scalar, velocity: Triple, turning: Triple = [ZERO, ZERO, ZERO]): Scalar {
  const slopesBy = (variables: Triple) => triple((axis) => partial((node) => node === variables[axis])(expression));
  return sum([rateOf(expression), dot(velocity, slopesBy(POSITION)), dot(turning, slopesBy(OUTWARD))]);
}

/** The space that a calculus is on. */
export interface Space {
  /** How many of x, y and z vary. */
  axes: number;
  /** Whether it is a domain, and not a surface or a curve. */
  isFlat: boolean;
  /** With a symmetry, x is the distance from an axis or a centre, and these are the components that point round it. */
  hoops: readonly number[];
}

/** What the derivatives in an expression mean on a geometry. */
export abstract class Calculus {
  protected readonly share = sharing();

  /** The co-normal points out of a surface through its edge. In a domain it is the normal. */
  constructor(
    readonly space: Space,
    readonly normal: Triple,
    readonly conormal = normal,
  ) {}

  /** The value on the other side of a cut. */
  across(f: Scalar): Scalar {
    return f;
  }

  abstract along(axis: number, f: Scalar): Scalar;
  /** div(k grad f). */
  abstract diffusion(k: Scalar, f: Scalar): Scalar;
  /** The direction that rotations are about; none in space. */
  abstract get upright(): Triple | undefined;

  /** What dx(f), dy(f) or dz(f) means where the user writes it. */
  written(axis: number, f: Scalar, _isName: boolean): Scalar {
    return this.along(axis, f);
  }

  gradient(f: Scalar): Triple {
    return triple((axis) => this.along(axis, f));
  }

  divergence(v: Triple): Scalar {
    return add(sum(triple((axis) => this.along(axis, v[axis]))), this.spreading(v[0]));
  }

  /** With a symmetry, f / x for an f that is zero on the axis. There it is the limit, df/dx. */
  overRadius(f: Scalar, limit = () => this.along(0, f)): Scalar {
    return isConstant(f, 0) ? ZERO : select(apply("less", ZERO, POSITION[0]), divide(f, POSITION[0]), limit());
  }

  /** What a symmetry adds to the divergence of a vector with this x component. */
  spreading(radial: Scalar): Scalar {
    const { length } = this.space.hoops;
    return length > 0 ? multiply(constant(length), this.overRadius(radial)) : ZERO;
  }

  /** In space a vector; on a surface or in a plane the vorticity, a scalar. */
  curl(v: Triple): Tensor {
    const curl = triple((axis) =>
      subtract(this.along((axis + 1) % 3, v[(axis + 2) % 3]), this.along((axis + 2) % 3, v[(axis + 1) % 3])),
    );
    return this.upright ? dot(this.upright, curl) : new Vector(curl);
  }

  /** The flow of a stream function, grad(psi) x upright, so that curl(curl(psi)) = -lap(psi). There is none in space. */
  flowOf(psi: Scalar): Vector | undefined {
    if (!this.upright) return undefined;
    const flow = new Vector(cross(this.gradient(psi), this.upright));
    // Round an axis, psi is the vector potential along the hoop, which turns.
    return this.space.hoops.length === 1 ? flow.plus(Vector.of([ZERO, subtract(ZERO, this.overRadius(psi))])) : flow;
  }
}

/**
 * Derivatives along a surface. Whatever holds a field is left to the operator's matrices. The rest is differentiated
 * exactly, from D_j x_k = delta_jk - n_j n_k; the normal itself is differentiated exactly too, if it is a formula.
 * The weak form takes a matrix's derivative of given values only once, so nothing that changes in time is left to one.
 */
export class SurfaceCalculus extends Calculus {
  /** A curve lies in the plane z = 0, and nothing varies along z. */
  constructor(
    normal: Triple,
    conormal: Triple,
    private readonly isCurve: boolean,
  ) {
    super({ axes: isCurve ? 2 : 3, isFlat: false, hoops: [] }, normal, conormal);
  }

  private readonly exact = AXES.map((derivative, axis) =>
    chainRule((node) => {
      if (!(node.varies & SPACE)) return ZERO;
      if (node.op === "primitive" || (node.op === "user" && node.varies & TIME)) return undefined;
      if (node.op !== "coordinate") return discrete(derivative, node);
      return subtract(node.axis === axis ? ONE : ZERO, multiply(this.normal[axis], this.normal[node.axis]));
    }, this.share),
  );

  get upright(): Triple {
    return this.normal;
  }

  override across(f: Scalar): Scalar {
    return discrete("across", f);
  }

  along(axis: number, f: Scalar): Scalar {
    if (this.isCurve && axis === 2) return ZERO;
    return f.varies & FIELDS ? discrete(AXES[axis], f) : this.exact[axis](f);
  }

  /** For a field it is one Laplacian: two first derivatives in a row would not damp the finest modes. */
  diffusion(k: Scalar, f: Scalar): Scalar {
    if ((k.varies | f.varies) & FIELDS || (f.op === "data" && !(k.varies & TIME))) return diffusion(k, f);
    return this.divergence(triple((axis) => multiply(k, this.along(axis, f))));
  }
}
