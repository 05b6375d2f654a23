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
  type Scalar,
  sum,
  type Triple,
  triple,
  writtenDiffusion,
  ZERO,
} from "./scalar.js";
import { rewriting } from "./traverse.js";

/** The axis of a first derivative, or -1 for any other node. */
export const axisOf = (node: Scalar) => (node.op === "derivative" ? AXES.indexOf(node.derivative as "dx") : -1);

/** Normals that are given at the nodes lose their length between them. */
function ofUnitLength(normal: Triple): Triple {
  return normal[0].op === "data" ? triple((axis) => divide(normal[axis], length(normal))) : normal;
}

export class FormalCalculus extends Calculus {
  /** `actual` is the shape's own calculus, and `axes` is how many of x, y and z vary. */
  constructor(
    private readonly actual: Calculus,
    private readonly shape: { axes: number; isFlat: boolean },
  ) {
    super(ofUnitLength(actual.normal), actual.conormal);
  }

  get upright(): Triple | undefined {
    return this.actual.upright;
  }

  override across(f: Scalar): Scalar {
    return this.actual.across(f);
  }

  along(axis: number, f: Scalar): Scalar {
    return axis < this.shape.axes ? discrete(AXES[axis], f) : ZERO;
  }

  /**
   * dx(u) is the slope of a field, and dx of anything more that holds one is a part of a divergence, even dx(1*u). dx(dy(u))
   * in a domain is
   * no more along x than along y, so it is shared between them.
   */
  override written(axis: number, f: Scalar, isName: boolean): Scalar {
    if ((isName && f.op === "field") || !(f.varies & FIELDS) || axis >= this.shape.axes) return this.along(axis, f);
    const inner = axisOf(f);
    if (!this.shape.isFlat || inner < 0 || inner === axis || f.args[0].op !== "field") return divergenceAlong(axis, f);
    return multiply(constant(0.5), add(divergenceAlong(axis, f), divergenceAlong(inner, this.along(axis, f.args[0]))));
  }

  override divergence(v: Triple): Scalar {
    return sum(v.slice(0, this.shape.axes).map((component, axis) => divergenceAlong(axis, component)));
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
    return node.derivative === "lap" ? calculus.diffusion(ONE, expanded(a)) : calculus.along(axisOf(node), expanded(a));
  });
  return expanded;
}
