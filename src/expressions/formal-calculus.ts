// Derivatives as they were written. Nothing is expanded, so an equation still shows which of its terms are the divergence of a flux.
import { Calculus } from "./calculus.js";
import {
  AXES,
  add,
  constant,
  discrete,
  divergenceAlong,
  divide,
  FIELDS,
  length,
  multiply,
  ONE,
  OPERATORS,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
  writtenDiffusion,
  ZERO,
} from "./scalar.js";
import { rewriting } from "./traverse.js";

/** The axis of a first derivative, or -1 for any other node. */
export const axisOf = (node: Scalar) => (node.op === "derivative" ? AXES.indexOf(node.derivative as "dx") : -1);

/** What a symmetry adds to a first derivative of this operand, if that was written as a part of a divergence. */
export const spreadingOf = (node: Scalar, operand: Scalar, calculus: Calculus): Scalar =>
  node.op === "derivative" && node.isDivergence && node.derivative === "dx" ? calculus.spreading(operand) : ZERO;

/** Normals that are given at the nodes lose their length between them. */
function ofUnitLength(normal: Triple): Triple {
  return normal[0].op === "data" ? triple((axis) => divide(normal[axis], length(normal))) : normal;
}

export class FormalCalculus extends Calculus {
  /** `actual` is the shape's own calculus. */
  constructor(readonly actual: Calculus) {
    super(actual.space, ofUnitLength(actual.normal), actual.conormal);
  }

  get upright(): Triple | undefined {
    return this.actual.upright;
  }

  override across(f: Scalar): Scalar {
    return this.actual.across(f);
  }

  along(axis: number, f: Scalar): Scalar {
    return axis < this.space.axes ? discrete(AXES[axis], f) : ZERO;
  }

  /**
   * dx(u) is the slope of a field, and dx of anything more that holds one is a part of a divergence, even dx(1*u). dx(dy(u))
   * in a domain is no more along x than along y, so it is shared between them.
   */
  override written(axis: number, f: Scalar, isName: boolean): Scalar {
    if ((isName && f.op === "field") || !(f.varies & FIELDS) || axis >= this.space.axes) return this.along(axis, f);
    const inner = axisOf(f);
    if (!this.space.isFlat || inner < 0 || inner === axis || f.args[0].op !== "field")
      return this.asDivergence(axis, f);
    return multiply(
      constant(0.5),
      add(this.asDivergence(axis, f), this.asDivergence(inner, this.along(axis, f.args[0]))),
    );
  }

  /** The plain derivative. With a symmetry, a divergence is that of the solid, and has more to it. */
  asDivergence(axis: number, f: Scalar): Scalar {
    return subtract(divergenceAlong(axis, f), axis === 0 ? this.spreading(f) : ZERO);
  }

  /** The weak form has no point on the axis, and the limit of a slope there would be a second derivative. */
  override overRadius(f: Scalar, limit = () => (f.varies & OPERATORS ? ZERO : this.along(0, f))): Scalar {
    return super.overRadius(f, limit);
  }

  override divergence(v: Triple): Scalar {
    return sum(v.slice(0, this.space.axes).map((component, axis) => divergenceAlong(axis, component)));
  }

  diffusion(k: Scalar, f: Scalar): Scalar {
    return writtenDiffusion(k, f);
  }
}

/**
 * Has a calculus take the derivatives that were only written. `replace` may stand in for any node first, as the exact solution
 * does for a field.
 */
export function expansionBy(
  calculus: Calculus,
  replace?: (node: Scalar) => Scalar | undefined,
): (node: Scalar) => Scalar {
  const expanded: (node: Scalar) => Scalar = rewriting((node) => {
    const [a, b] = node.args;
    const replacement = replace?.(node);
    if (replacement) return replacement;
    if (node.op === "diffusion") return calculus.diffusion(expanded(a), expanded(b));
    if (node.op !== "derivative" || node.derivative === "across") return undefined;
    if (node.derivative === "lap") return calculus.diffusion(ONE, expanded(a));
    return add(calculus.along(axisOf(node), expanded(a)), spreadingOf(node, expanded(a), calculus));
  });
  return expanded;
}
