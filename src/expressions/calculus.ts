import { chainRule, partial } from "./chain-rule.js";
import {
  AXES,
  add,
  cross,
  diffusion,
  discrete,
  divide,
  dot,
  FIELDS,
  integral,
  length,
  multiply,
  ONE,
  OUTWARD,
  POSITION,
  type Scalar,
  SPACE,
  subtract,
  sum,
  TIME,
  type Triple,
  triple,
  ZERO,
} from "./scalar.js";
import { sharing } from "./traverse.js";
import { type Value, Vector } from "./values.js";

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

/** What the derivatives in an expression mean on a geometry. */
export abstract class Calculus {
  protected readonly share = sharing();

  /** The co-normal points out of a surface through its edge. In a domain it is the normal. */
  constructor(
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
    return sum(triple((axis) => this.along(axis, v[axis])));
  }

  /** In space a vector; on a surface or in a plane the vorticity, a scalar. */
  curl(v: Triple): Value {
    const curl = triple((axis) =>
      subtract(this.along((axis + 1) % 3, v[(axis + 2) % 3]), this.along((axis + 2) % 3, v[(axis + 1) % 3])),
    );
    return this.upright ? dot(this.upright, curl) : new Vector(curl);
  }

  /** The flow of a stream function, grad(psi) x upright, so that curl(curl(psi)) = -lap(psi). There is none in space. */
  flowOf(psi: Scalar): Vector | undefined {
    return this.upright && new Vector(cross(this.gradient(psi), this.upright));
  }
}

/**
 * Derivatives along a surface. Whatever holds a field is left to the operator's matrices. The rest is differentiated
 * exactly, from D_j x_k = delta_jk - n_j n_k; the normal itself is differentiated exactly too, if it is a formula.
 */
export class SurfaceCalculus extends Calculus {
  /** A curve lies in the plane z = 0, and nothing varies along z. */
  constructor(
    normal: Triple,
    conormal: Triple,
    private readonly isCurve: boolean,
  ) {
    super(normal, conormal);
  }

  private readonly exact = AXES.map((derivative, axis) =>
    chainRule((node) => {
      if (!(node.varies & SPACE)) return ZERO;
      if (node.op === "primitive") return undefined;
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
    if ((k.varies | f.varies) & FIELDS || f.op === "data") return diffusion(k, f);
    return this.divergence(triple((axis) => multiply(k, this.along(axis, f))));
  }
}
