import { chainRule, partial } from "./chain-rule.js";
import {
  AXES,
  add,
  diffusion,
  discrete,
  divide,
  FIELDS,
  integral,
  length,
  multiply,
  ONE,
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

/**
 * Derivatives along a surface. Whatever holds a field is left to the operator's matrices. The rest is differentiated
 * exactly, from D_j x_k = delta_jk - n_j n_k; the normal itself is differentiated exactly too, if it is a formula.
 */
export class Calculus {
  private readonly exact: ((node: Scalar) => Scalar)[];

  constructor(readonly normal: Triple) {
    this.exact = AXES.map((derivative, axis) =>
      chainRule((node) => {
        if (!(node.varies & SPACE)) return ZERO;
        if (node.op === "primitive") return undefined;
        if (node.op !== "coordinate") return discrete(derivative, node);
        return subtract(node.axis === axis ? ONE : ZERO, multiply(normal[axis], normal[node.axis]));
      }),
    );
  }

  along(axis: number, f: Scalar): Scalar {
    return f.varies & FIELDS ? discrete(AXES[axis], f) : this.exact[axis](f);
  }

  gradient(f: Scalar): Triple {
    return triple((axis) => this.along(axis, f));
  }

  divergence(v: Triple): Scalar {
    return sum(triple((axis) => this.along(axis, v[axis])));
  }

  /** div(k grad f). For a field it is one Laplacian: two first derivatives in a row would not damp the finest modes. */
  diffusion(k: Scalar, f: Scalar): Scalar {
    if ((k.varies | f.varies) & FIELDS || f.op === "data") return diffusion(k, f);
    return this.divergence(triple((axis) => multiply(k, this.along(axis, f))));
  }

  /** normal . curl(v), the vorticity. */
  vorticity(v: Triple): Scalar {
    return sum(
      triple((axis) => {
        const [j, k] = [(axis + 1) % 3, (axis + 2) % 3];
        return multiply(this.normal[axis], subtract(this.along(j, v[k]), this.along(k, v[j])));
      }),
    );
  }
}
