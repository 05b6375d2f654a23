// Derivatives in a domain. The chain rule is followed all the way down, so that matrices act on bare fields alone:
// only those have values at ghost nodes, and only those are known between the nodes.
import { Calculus, type Space } from "./calculus.js";
import { chainRule, slopeThrough } from "./chain-rule.js";
import {
  AXES,
  add,
  type Derivative,
  discrete,
  dot,
  FIELDS,
  multiply,
  ONE,
  OUTWARD,
  type Scalar,
  SPACE,
  sum,
  type Triple,
  triple,
  ZERO,
} from "./scalar.js";
import { pass } from "./traverse.js";

/** What cannot be done with symbols. */
export interface FlatTools {
  /** A further field that stands for a second derivative of one, so that it can be differentiated in turn. */
  auxiliary(derivative: Derivative, field: Scalar): Scalar;
  /** The derivative of values that are given at the nodes. */
  slopeOfData(axis: number, data: Scalar): Scalar;
}

const SECOND: Derivative[][] = [
  ["dxx", "dxy", "dxz"],
  ["dxy", "dyy", "dyz"],
  ["dxz", "dyz", "dzz"],
];

export class FlatCalculus extends Calculus {
  /** By whether first derivatives of fields are marked as parts of diffusion, and by axis. */
  private readonly rules = [false, true].map((isDiffusive) =>
    AXES.map((_, axis) => chainRule((node) => this.base(axis, node, isDiffusive), this.share)),
  );

  constructor(
    space: Space,
    private readonly tools: FlatTools,
  ) {
    super(space, OUTWARD);
  }

  get upright(): Triple | undefined {
    return this.space.axes < 3 ? [ZERO, ZERO, ONE] : undefined;
  }

  along(axis: number, f: Scalar): Scalar {
    return this.rules[0][axis](f);
  }

  diffusion(k: Scalar, f: Scalar): Scalar {
    return add(multiply(k, this.laplacian(f)), this.coupling(k, f));
  }

  private spreadingOfGradient(f: Scalar): Scalar {
    return this.space.hoops.length > 0 ? this.spreading(this.rules[1][0](f)) : ZERO;
  }

  /** grad(a) . grad(b), as a part of diffusion. */
  private coupling(a: Scalar, b: Scalar): Scalar {
    const gradientOf = (f: Scalar) => triple((axis) => this.rules[1][axis](f));
    return a.varies & SPACE ? dot(gradientOf(a), gradientOf(b)) : ZERO;
  }

  /** lap f(a, b, ...) is the sum, over the arguments, of f_a lap(a) + grad(f_a) . grad(a). */
  private readonly laplacian: (f: Scalar) => Scalar = pass((f) => {
    if (!(f.varies & FIELDS)) return this.divergence(this.gradient(f));
    if (f.op === "field") return add(discrete("lap", f), this.spreadingOfGradient(f));
    if (f.op === "derivative") {
      const axis = AXES.indexOf(f.derivative as "dx");
      const whole = this.tools.auxiliary(axis < 0 ? f.derivative : "lap", f.args[0]);
      return axis < 0 ? this.laplacian(whole) : add(this.along(axis, whole), this.spreadingOfGradient(f));
    }
    const through = (argument: Scalar, which: number) => {
      if (!(argument.varies & SPACE)) return ZERO;
      const slope = slopeThrough(
        f,
        f.args.map((_, k) => (k === which ? ONE : ZERO)),
      );
      return add(multiply(slope, this.laplacian(argument)), this.coupling(slope, argument));
    };
    return f.varies & SPACE ? sum(f.args.map(through)) : ZERO;
  });

  private base(axis: number, node: Scalar, isDiffusive: boolean): Scalar | undefined {
    if (axis >= this.space.axes || !(node.varies & SPACE)) return ZERO;
    if (node.op === "coordinate") return node.axis === axis ? ONE : ZERO;
    if (node.op === "normal" || node.op === "depth") return ZERO;
    if (node.op === "field") return discrete(AXES[axis], node, isDiffusive);
    if (node.op === "data") return this.tools.slopeOfData(axis, node);
    if (node.op !== "derivative") return undefined;
    const [field, first] = [node.args[0], AXES.indexOf(node.derivative as "dx")];
    if (first < 0) return discrete(AXES[axis], this.tools.auxiliary(node.derivative, field));
    return discrete(this.space.axes === 1 ? "lap" : SECOND[first][axis], field);
  }
}
