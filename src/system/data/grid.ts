// Interpolation on a grid, as the product of that along each axis.
import { short } from "../../core/format.js";
import { type Interpolation, weighKnots, widthOn } from "../../expressions/measured/knots.js";
import { type DataSet, faultOf, type GridAxis, OR_EXTEND } from "./contract.js";
import type { RowWriter, Targets } from "./targets.js";

/** Coordinates are rounded in files. A node counts as covered within the lesser of these shares of the extent and of a spacing. */
const SLACK_OF_EXTENT = 1e-4;
const SLACK_OF_SPACING = 1e-2;
/** A node within this share of a spacing from a knot lies on it. */
const ON_KNOT = 1e-9;
/** An axis closes if its widest gap, that across the period included, is at most this many times the next widest. */
const CLOSING_GAP = 1.5;
/** The knots that are repeated on each side of a closed axis: half a cubic's stencil. */
const OVERLAP = 2;

/** An axis with its knots in rising order. `samples` has the place of each in the file. */
interface Line {
  knots: number[];
  samples: number[];
  isClosed: boolean;
}

const modulo = (value: number, period: number) => value - period * Math.floor(value / period);

/** On a circle, a line that does not close starts after its widest gap, so longitudes may run 350, 355, 0, 5. */
function lineOf({ name, values }: GridAxis, period: number): Line {
  const samples = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const knots = samples.map((sample) => values[sample]);
  const count = knots.length;
  const gaps = knots.map((knot, k) => (knots[k + 1] ?? knots[0] + period) - knot);
  if (gaps[count - 1] <= SLACK_OF_SPACING * gaps[0]) return { knots, samples, isClosed: period > 0 };
  const [widest, next] = gaps.toSorted((a, b) => b - a);
  const isClosed = count > 2 && widest <= CLOSING_GAP * next;
  if (!isClosed && name !== "lon") return { knots, samples, isClosed };
  const first = isClosed ? -OVERLAP : (gaps.indexOf(widest) + 1) % count;
  const order = Array.from({ length: isClosed ? count + 2 * OVERLAP : count }, (_, k) => first + k);
  const turns = (k: number) => Math.floor(k / count) - Number(first > 0);
  return {
    knots: order.map((k) => knots[modulo(k, count)] + period * turns(k)),
    samples: order.map((k) => samples[modulo(k, count)]),
    isClosed,
  };
}

class AxisWeights {
  readonly weights: Float64Array;
  /** The knot of the first weight, as of the last `weigh`. */
  private first = 0;
  /** What the axis covers; and the part of that over which the interpolant runs on, while beyond it the value holds. */
  readonly covered: [number, number];
  private readonly followed: [number, number];
  private readonly slack: number;
  private readonly knots: number[];

  /** A grid that goes round the globe `hasCaps`: its last spacing is extrapolated to a pole that is no further away than that. */
  constructor(
    readonly axis: GridAxis,
    private readonly line: Line,
    private readonly period: number,
    { method, hasCaps }: { method: Interpolation; hasCaps: boolean },
  ) {
    const { knots } = line;
    const ends = [knots[0], knots[knots.length - 1]];
    const steps = [ends[0] - knots[1], ends[1] - knots[knots.length - 2]];
    const reach = (side: number) => {
      const pole = side === 0 ? -90 : 90;
      const isCapped = axis.name === "lat" && hasCaps && (pole - ends[side]) / steps[side] <= 1 + SLACK_OF_SPACING;
      return isCapped ? pole : ends[side] + (axis.hasCells ? steps[side] / 2 : 0);
    };
    this.covered = [reach(0), reach(1)];
    this.followed = axis.hasCells ? [ends[0], ends[1]] : this.covered;
    this.slack = Math.min(SLACK_OF_EXTENT * (ends[1] - ends[0]), SLACK_OF_SPACING * Math.min(-steps[0], steps[1]));
    this.weights = new Float64Array(widthOn(knots, method));
    // A value that holds starts at its knot, or at the edge of its cell.
    const lead = (axis.hasCells ? 0.5 + ON_KNOT : ON_KNOT) * -steps[0];
    this.knots = method === "previous" ? knots.map((knot) => knot - lead) : knots;
  }

  /** Sets the weights for a coordinate, and returns whether that is covered. */
  weigh(coordinate: number): boolean {
    const { period, covered, followed, slack, weights } = this;
    const isCovered = (at: number) => covered[0] - slack <= at && at <= covered[1] + slack;
    const middle = (covered[0] + covered[1]) / 2;
    const isTurned = period > 0 && Math.abs(coordinate - middle) > period / 2;
    const at = isTurned ? middle - period / 2 + modulo(coordinate - middle + period / 2, period) : coordinate;
    this.first = weighKnots(weights, this.knots, Math.max(followed[0], Math.min(followed[1], at)));
    for (let k = 0; k < weights.length; k++) if (Math.abs(weights[k]) < ON_KNOT) weights[k] = 0;
    return this.line.isClosed || isCovered(at);
  }

  /** The place in a slice of the sample that weight k belongs to. */
  offsetOf(k: number): number {
    return this.axis.stride * this.line.samples[this.first + k];
  }
}

function uncovered(set: DataSet, { axis: { name }, covered }: AxisWeights, where: string) {
  const reason = `${set.file} covers ${name} from ${short(covered[0], 6)} to ${short(covered[1], 6)}, and ${where} lies outside`;
  const check =
    name === "lat" || name === "lon" ? "its angles must be in degrees" : "its coordinates must be in the shape's units";
  return faultOf(set, reason, `Give data that covers the whole shape; ${check}. ${OR_EXTEND}`);
}

export function gridWriter(
  set: DataSet,
  axes: readonly GridAxis[],
  targets: Targets,
  method: Interpolation,
): RowWriter {
  const lines = axes.map((axis, k) => lineOf(axis, targets.periods[k]));
  const hasCaps = lines.every(({ isClosed }, k) => isClosed || axes[k].name !== "lon");
  const along = axes.map((axis, k) => new AxisWeights(axis, lines[k], targets.periods[k], { method, hasCaps }));
  return (node, add) => {
    for (const [k, axis] of along.entries())
      if (!axis.weigh(targets.columns[k][node]) && !set.extends) throw uncovered(set, axis, targets.describe(node));
    const spread = (depth: number, offset: number, weight: number): void => {
      const axis = along[depth];
      if (!axis) add(offset, weight);
      else
        for (let k = 0; k < axis.weights.length; k++)
          spread(depth + 1, offset + axis.offsetOf(k), weight * axis.weights[k]);
    };
    spread(0, 0, 1);
  };
}
