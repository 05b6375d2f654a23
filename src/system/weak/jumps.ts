// Finds the edges along which a coefficient jumps. It goes by the values, so it does not matter how the coefficient is spelt.
import { pickRows } from "../../core/arrays.js";
import { FIELDS, isGlobal, type Scalar, SPACE } from "../../expressions/scalar.js";
import { pass, reachable } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import { NO_PERIOD, wrapped } from "../../geometry/periodic.js";
import type { Halo } from "../../linalg/halo.js";
import { valuesAt } from "./probe.js";

/** An edge is halved so many times, each time towards the larger change. A smooth formula then changes by little in what is left. */
const HALVINGS = 5;
/** A jump is what keeps this share of all the change that was seen along the edge. */
const KEPT_SHARE = 0.5;
/** Changes below these shares of the value there, and of the largest anywhere, do not count. */
const NEGLIGIBLE = { local: 1e-3, overall: 1e-9 };
/** Values that are known only at the nodes jump where neighbours differ by these shares of the larger, and of the whole range. */
const DATA_JUMP = { local: 0.2, overall: 0.25 };

/** The largest parts of some expressions that vary from place to place, and hold no field. */
export function coefficientsIn(expressions: readonly Scalar[]): Scalar[] {
  const found: Scalar[] = [];
  const visit: (node: Scalar) => void = pass((node) => {
    if (node.varies & FIELDS) node.args.forEach(visit);
    else if (node.varies & SPACE) found.push(node);
  });
  expressions.forEach(visit);
  return found.filter((coefficient) => !reachable([coefficient]).some(isGlobal));
}

export const isFormula = (coefficient: Scalar) =>
  !reachable([coefficient]).some(({ op }) => op === "data" || op === "normal");

export class JumpFinder {
  /** `ends` has two nodes for each edge. */
  constructor(
    private readonly ends: Int32Array,
    private readonly geometry: Geometry,
    private readonly halo: Halo,
  ) {}

  /** Marks the edges along which any of the coefficients jumps at this time. */
  marks(coefficients: readonly Scalar[], time: number): Uint8Array {
    const marks = new Uint8Array(this.ends.length / 2);
    const { nodes, normals } = this.geometry;
    for (const coefficient of coefficients) {
      const atNodes = valuesAt(coefficient, nodes, normals, time);
      const jumps = isFormula(coefficient) ? this.ofFormula(coefficient, atNodes, time) : this.ofData(atNodes);
      for (const edge of jumps) marks[edge] = 1;
    }
    return marks;
  }

  private edgesWhere(passes: (a: number, b: number) => boolean, values: Float64Array): number[] {
    const edges: number[] = [];
    for (let end = 0; end < this.ends.length; end += 2)
      if (passes(values[this.ends[end]], values[this.ends[end + 1]])) edges.push(end / 2);
    return edges;
  }

  private ofData(values: Float64Array): number[] {
    const { min, max } = this.halo.rangeOf(values);
    const least = (a: number, b: number) =>
      Math.max(DATA_JUMP.local * Math.max(Math.abs(a), Math.abs(b)), DATA_JUMP.overall * (max - min));
    return this.edgesWhere((a, b) => Math.abs(a - b) > least(a, b), values);
  }

  private ofFormula(formula: Scalar, atNodes: Float64Array, time: number): number[] {
    const largest = this.halo.rangeOf(atNodes.map((value) => (Number.isFinite(value) ? Math.abs(value) : 0))).max;
    const counts = (a: number, b: number) =>
      Math.abs(a - b) > Math.max(NEGLIGIBLE.local * Math.max(Math.abs(a), Math.abs(b)), NEGLIGIBLE.overall * largest);
    let brackets = this.edgesWhere(counts, atNodes).map((edge) => {
      const [low, high] = pickRows(atNodes, this.ends.subarray(2 * edge, 2 * edge + 2));
      return { edge, start: 0, low, high, widest: Math.abs(high - low) };
    });
    for (let round = 1; round <= HALVINGS && brackets.length > 0; round++) {
      const half = 2 ** -round;
      const points = Float64Array.from(brackets.flatMap(({ edge, start }) => this.pointOn(edge, start + half)));
      const middles = valuesAt(formula, points, points, time);
      for (const [k, bracket] of brackets.entries()) {
        const isInSecond = Math.abs(bracket.high - middles[k]) > Math.abs(middles[k] - bracket.low);
        Object.assign(bracket, isInSecond ? { start: bracket.start + half, low: middles[k] } : { high: middles[k] });
        bracket.widest = Math.max(bracket.widest, Math.abs(bracket.high - bracket.low));
      }
      brackets = brackets.filter(({ low, high, widest }) => Math.abs(high - low) > KEPT_SHARE * widest);
    }
    return brackets.filter(({ low, high }) => counts(low, high)).map(({ edge }) => edge);
  }

  /** An edge across a periodic seam is followed from its nearer end. */
  private pointOn(edge: number, share: number): number[] {
    const { nodes, domain } = this.geometry;
    const [from, to] = [this.ends[2 * edge], this.ends[2 * edge + 1]];
    return (domain?.period ?? NO_PERIOD).map((period, axis) => {
      const way = wrapped(nodes[3 * to + axis] - nodes[3 * from + axis], period);
      return share < 0.5 ? nodes[3 * from + axis] + share * way : nodes[3 * to + axis] - (1 - share) * way;
    });
  }
}
