// How a flux depends on the gradients of the fields. The flux must be of first order.
import { partial } from "../../expressions/chain-rule.js";
import { axisOf } from "../../expressions/formal-calculus.js";
import {
  AXES,
  add,
  discrete,
  dot,
  FIELDS,
  field,
  isConstant,
  isGlobal,
  multiply,
  OUTWARD,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
  ZERO,
} from "../../expressions/scalar.js";
import { reachable, rewriting, sharing } from "../../expressions/traverse.js";

/** If a node is a first derivative of a bare field, that field; otherwise -1. */
function fieldOfSlope(node: Scalar): number {
  const [operand] = node.args;
  return axisOf(node) >= 0 && operand.op === "field" ? operand.index : -1;
}

export const isFirstOrder = (flux: Triple) =>
  reachable(flux).every(
    (node) => !(isGlobal(node) && node.varies & FIELDS) || node.op === "integral" || fieldOfSlope(node) >= 0,
  );

/** The fields whose gradients some expressions hold, in rising order. */
export const slopesIn = (expressions: readonly Scalar[]): number[] =>
  [...new Set(reachable(expressions).map(fieldOfSlope))].filter((index) => index >= 0).sort((a, b) => a - b);

/** The derivative by the field's slope along an axis. */
export const bySlope = (index: number, axis: number) =>
  partial((node) => fieldOfSlope(node) === index && axisOf(node) === axis);

/** A flux, with some fields' gradients taken as zero. */
export function withoutSlopes(flux: Triple, fields: readonly number[]): Triple {
  const rewritten = rewriting((node) => (fields.includes(fieldOfSlope(node)) ? ZERO : undefined));
  return triple((axis) => rewritten(flux[axis]));
}

/** The matrix K of d(flux along i) / d(the field's slope along j). */
export class Conductivity {
  readonly entries: Scalar[][];

  constructor(
    flux: Triple,
    index: number,
    private readonly axes: number,
  ) {
    const share = sharing();
    const columns = AXES.slice(0, axes).map((_, axis) => bySlope(index, axis));
    this.entries = flux.slice(0, axes).map((component) => columns.map((slopeOf) => share(slopeOf(component))));
  }

  /** Whether it is written as a number times the identity. */
  get isIsotropic(): boolean {
    const [[first]] = this.entries;
    return this.entries.every((row, i) => row.every((entry, j) => (i === j ? entry === first : isConstant(entry, 0))));
  }

  /** v . K v, for a unit vector v. */
  along(v: Triple): Scalar {
    if (this.isIsotropic) return this.entries[0][0];
    return sum(this.entries.flatMap((row, i) => row.map((entry, j) => multiply(entry, multiply(v[i], v[j])))));
  }

  /** The gradient at a wall, as far as the flux through that needs it, if its slope across the wall is `slope`. */
  gradientWith(index: number, slope: Scalar): Triple {
    const actual = triple((axis) =>
      axis < this.axes && !this.isIsotropic ? discrete(AXES[axis], field(index)) : ZERO,
    );
    const change = subtract(slope, dot(OUTWARD, actual));
    return triple((axis) => add(actual[axis], multiply(OUTWARD[axis], change)));
  }
}

/** n . G at a wall, where some fields are known to have these slopes du/dn. */
export function normalFlux(flux: Triple, slopes: ReadonlyMap<number, Scalar>, axes: number): Scalar {
  const gradients = new Map(
    [...slopes].map(([index, slope]) => [index, new Conductivity(flux, index, axes).gradientWith(index, slope)]),
  );
  const withSlopes = rewriting((node) =>
    node.op === "integral" ? node : gradients.get(fieldOfSlope(node))?.[axisOf(node)],
  );
  return dot(
    OUTWARD,
    triple((axis) => withSlopes(flux[axis])),
  );
}
