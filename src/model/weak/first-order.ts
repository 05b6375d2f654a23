// Brings an expression to where it holds only the fields and their first derivatives, which is what is known within a cell.
import type { Calculus } from "../../expressions/calculus.js";
import { chainRule } from "../../expressions/chain-rule.js";
import { axisOf, expansionBy, FormalCalculus, spreadingOf } from "../../expressions/formal-calculus.js";
import {
  AXES,
  add,
  discrete,
  divergenceAlong,
  FIELDS,
  OPERATORS,
  type Scalar,
  SPACE,
  subtract,
  ZERO,
} from "../../expressions/scalar.js";
import { rewriting } from "../../expressions/traverse.js";

export class FirstOrder {
  /** What holds no field, and had its derivative taken as a formula. If it jumps, that derivative misses a delta function. */
  readonly differentiated = new Set<Scalar>();
  private readonly formal: Calculus;
  private readonly ofFormula: (node: Scalar) => Scalar;

  /** `actual` is the shape's own calculus. `standIn` gives what takes the place of a second derivative. */
  constructor(
    private readonly actual: Calculus,
    private readonly standIn: (divergence: Scalar) => Scalar,
  ) {
    this.formal = new FormalCalculus(actual);
    this.ofFormula = expansionBy(actual, (node) => {
      if (node.op === "derivative" || node.op === "diffusion")
        for (const operand of node.args) this.differentiated.add(this.ofFormula(operand));
      return undefined;
    });
  }

  readonly of: (node: Scalar) => Scalar = rewriting((node) => {
    if (!(node.varies & FIELDS)) return this.ofFormula(node);
    if (node.op === "diffusion") return this.standIn(node);
    const axis = axisOf(node);
    if (axis < 0) return undefined;
    const operand = this.of(node.args[0]);
    const holdsSlope = operand.varies & OPERATORS && operand.varies & SPACE;
    const spreading = spreadingOf(node, operand, this.formal);
    if (!holdsSlope) return add(this.slopes[axis](operand), spreading);
    const divergence = this.standIn(divergenceAlong(axis, node.args[0]));
    return axis === 0 && spreading === ZERO ? subtract(divergence, this.formal.spreading(operand)) : divergence;
  });

  /** By axis, the derivative of an expression that has none in it. */
  readonly slopes = AXES.map((name, axis) =>
    chainRule((node) => {
      if (!(node.varies & SPACE)) return ZERO;
      if (node.varies & FIELDS) return node.op === "field" ? discrete(name, node) : undefined;
      this.differentiated.add(node);
      return this.actual.along(axis, node);
    }),
  );
}
