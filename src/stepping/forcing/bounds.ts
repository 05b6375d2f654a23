// Bounds on every part of some expressions, over a span of time, at one point of the shape.
import { seriesOf } from "../../expressions/measured/nodes.js";
import { type Scalar, TIME } from "../../expressions/scalar.js";
import { pass } from "../../expressions/traverse.js";
import { ANYTHING, BRANCHES, bound, hull, type Interval, mayFail, mayHold, sizeOf, widthOf } from "./intervals.js";
import { rangeOfSeries } from "./measured.js";
import { type MonotoneRange, monotoneRangesOf } from "./monotone.js";

/** A factor that has faded to this share of its first size has switched the other one off. */
const FADED = 1e-12;
/** To find the range of an exponential, the run is bisected so deep, with so many pieces at each depth. */
const DEEPEST = 40;
const MOST_PIECES = 16;

/** The values, at one point, of the leaves that vary in space. */
export type Place = ReadonlyMap<Scalar, number>;

/** The parts of the roots that vary in time, and the leaves that these read; each after its arguments. */
export function partsOf(roots: readonly Scalar[]): Scalar[] {
  const parts: Scalar[] = [];
  const visit: (node: Scalar) => void = pass((node) => {
    if (node.varies & TIME) node.args.forEach(visit);
    parts.push(node);
  });
  roots.forEach(visit);
  return parts;
}

export class Bounds {
  /** By part, as of the last `over`. */
  readonly values: Interval[];
  /** The parts that vary in time and can be bounded; and the switches among them. */
  readonly watched: number[];
  switches: number[];
  /** Of each part: over the whole run, and at its start. */
  ranges: readonly Interval[] = [];
  private first: readonly Interval[] = [];
  private readonly parts: Scalar[];
  private readonly args: number[][];
  private readonly roots: number[];
  private readonly changing: number[];
  private readonly matters: Uint8Array;
  private readonly monotone: (MonotoneRange | undefined)[];

  /** Nothing is known of a leaf that `place` lacks, of a function in code, or of a derivative. */
  constructor(roots: readonly Scalar[], place: Place = new Map()) {
    const parts = partsOf(roots);
    const indexOf = new Map(parts.map((part, k) => [part, k]));
    const indicesOf = (nodes: readonly Scalar[]) => nodes.map((node) => indexOf.get(node) as number);
    this.parts = parts;
    this.monotone = monotoneRangesOf(parts);
    this.roots = indicesOf(roots);
    this.args = parts.map(({ args, varies }) => (varies & TIME ? indicesOf(args) : []));
    this.changing = [...parts.keys()].filter((k) => parts[k].varies & TIME);
    this.matters = new Uint8Array(parts.length);
    this.values = parts.map(() => ANYTHING);
    this.moveTo(place);
    const isKnown = this.values.map((value) => value !== ANYTHING);
    for (const k of this.changing)
      isKnown[k] =
        (["time", "primitive"].includes(parts[k].op) || seriesOf(parts[k])?.order === 0) &&
        this.args[k].every((arg) => isKnown[arg]);
    this.watched = this.changing.filter((k) => isKnown[k]);
    this.switches = this.watched.filter((k) => this.branchRule(k));
  }

  moveTo(place: Place): this {
    for (const [k, part] of this.parts.entries()) {
      const value = part.op === "constant" ? part.value : place.get(part);
      this.values[k] = value === undefined || Number.isNaN(value) ? ANYTHING : [value, value];
    }
    return this;
  }

  over(from: number, to: number): readonly Interval[] {
    const { parts, values } = this;
    for (const k of this.changing) {
      const part = parts[k];
      const [a, b, c] = this.args[k];
      if (part.op === "time") values[k] = [from, to];
      else if (part.op === "primitive") values[k] = bound(part.name, values[a], values[b], values[c]);
      else if (part.op === "user" && part.callee.series)
        values[k] = rangeOfSeries(part.callee.series, part.callee.call, values[a]);
      if (from < to) values[k] = this.monotone[k]?.(from, to) ?? values[k];
    }
    return values;
  }

  /** Which branches a switch may be on, as of the last `over`. */
  branchOf(k: number): Interval {
    const [a, b] = this.args[k];
    return this.branchRule(k)?.(this.values[a], this.values[b]) ?? [0, 0];
  }

  /** The switches that may turn in a span, and would have some effect. */
  undecidedOver(from: number, to: number): number[] {
    this.over(from, to);
    return this.thatMatter(this.switches.filter((k) => widthOf(this.branchOf(k)) > 0));
  }

  /** Whether some part sweeps through more than this share of its range in a span. One that jumps there does not count. */
  sweeps(from: number, to: number, share: number): boolean {
    const values = this.over(from, to);
    const swift = this.watched.filter((k) => widthOf(values[k]) > share * widthOf(this.ranges[k]));
    if (swift.length === 0) return false;
    const jumps = new Set(this.switches.filter((k) => this.mayJump(k)));
    for (const k of this.watched) if (this.args[k].some((arg) => jumps.has(arg))) jumps.add(k);
    return this.thatMatter(swift.filter((k) => !jumps.has(k))).length > 0;
  }

  /**
   * An exponential magnifies what interval arithmetic overestimates, as in exp(-k*(t - 5)*(t - 5)). So the span is bisected where
   * the bound of one lies far above the values that it has been seen to take.
   */
  rangesOver(from: number, to: number): Interval[] {
    const exponentials = this.watched.filter((k) => this.isPrimitive(k, "exp"));
    this.first = [...this.over(from, from)];
    let ranges = [...this.first];
    const include = (values: readonly Interval[]) => {
      ranges = ranges.map((range, k) => hull(range, values[k]));
    };
    include(this.over(to, to));
    let pieces = [[from, to]];
    for (let depth = 0; depth < DEEPEST && pieces.length > 0; depth++) {
      pieces = pieces.slice(0, MOST_PIECES).flatMap(([left, right]) => {
        const middle = (left + right) / 2;
        include(this.over(middle, middle));
        const values = this.over(left, right);
        if (exponentials.some((k) => values[k][1] > Math.max(1, 2 * ranges[k][1])))
          return [
            [left, middle],
            [middle, right],
          ];
        include(values);
        return [];
      });
    }
    return ranges;
  }

  private isPrimitive(k: number, ...names: string[]): boolean {
    const part = this.parts[k];
    return part.op === "primitive" && names.includes(part.name);
  }

  private branchRule(k: number) {
    const part = this.parts[k];
    return part.op === "primitive" ? BRANCHES[part.name] : undefined;
  }

  private mayJump(k: number): boolean {
    return !this.isPrimitive(k, "abs", "min", "max") && widthOf(this.branchOf(k)) > 0;
  }

  /** Leaves out the parts of what is constant, those in a branch that is not taken, and those behind a factor that is off. */
  private thatMatter(parts: number[]): number[] {
    if (parts.length === 0) return parts;
    const { matters, changing, args } = this;
    matters.fill(0);
    for (const root of this.roots) matters[root] = 1;
    for (const k of changing.toReversed())
      for (const [place, arg] of args[k].entries()) if (matters[k] && this.reads(k, place)) matters[arg] = 1;
    return parts.filter((k) => matters[k]);
  }

  private reads(k: number, place: number): boolean {
    const { values, args, first } = this;
    if (widthOf(values[k]) === 0) return false;
    if (this.isPrimitive(k, "select")) return place === 0 || (place === 1 ? mayHold : mayFail)(values[args[k][0]]);
    if (!this.isPrimitive(k, "multiply")) return true;
    const other = args[k][1 - place];
    const firstSize = sizeOf(first[other]);
    return sizeOf(values[other]) > (firstSize < Infinity ? FADED * firstSize : 0);
  }
}
