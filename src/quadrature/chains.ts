// Curves through chains of nodes: edges of surfaces, outlines of domains, closed curves and intervals.
import { listUnder } from "../core/arrays.js";
import { gaussLegendre } from "../core/gauss.js";
import { valueWeights } from "../core/lagrange.js";
import type { Geometry } from "../geometry/contract.js";
import type { Edges } from "../geometry/edges.js";
import { distance, dot, norm, offset, plus, pointAt, unit, type Vec3 } from "../geometry/vec3.js";

/** A chain that turns by more than 30 degrees at one node has a corner there, which no polynomial may cross. */
const CORNER = Math.cos((30 * Math.PI) / 180);
/** Beyond 45 degrees from a link, the chain is too steep to be interpolated as a graph over that link. */
const STEEP = Math.cos((45 * Math.PI) / 180);

/** A point of the curve between two nodes. */
export interface ArcPoint {
  /** Its place along the link, from 0 to 1, and its weight for an integral over that. */
  share: number;
  weight: number;
  point: Vec3;
  /** The derivative of the point by the share. */
  tangent: Vec3;
  /** The weights that interpolate there, by the arc's members. */
  values: number[];
}

/** Interpolates the curve between each two linked nodes by a polynomial through the nodes on either side. */
export class Chains {
  private readonly next = new Map<number, number[]>();
  private readonly rule;

  /** A link is two nodes. `degree` is that of the polynomial through the nodes about each link. */
  constructor(
    private readonly nodes: Float64Array,
    readonly links: readonly (readonly number[])[],
    private readonly degree: number,
    private readonly corners: ReadonlySet<number> = new Set(),
  ) {
    for (const link of links) for (const [k, node] of link.entries()) listUnder(this.next, node, link[1 - k]);
    this.rule = gaussLegendre((degree + 3) >> 1);
  }

  /** The curve from a to b, as a graph over their chord. */
  arc(a: number, b: number): { members: number[]; points: ArcPoint[] } {
    const chord = offset(this.nodes, a, b);
    const shareOf = (node: number) => dot(offset(this.nodes, a, node), chord) / dot(chord, chord);
    const members = [a, b, ...this.beyond(a, b), ...this.beyond(b, a)]
      .sort((first, second) => Math.abs(shareOf(first) - 0.5) - Math.abs(shareOf(second) - 0.5))
      .slice(0, this.degree + 1);
    const shares = members.map(shareOf);
    const mix = (weights: number[]) =>
      members.reduce<Vec3>((sum, node, j) => plus(sum, offset(this.nodes, a, node), weights[j]), [0, 0, 0]);
    const points = this.rule.points.map((share, k) => {
      const values = valueWeights(shares, share);
      // The derivative of a Lagrange polynomial is its value times the sum of 1 / (x - x_i) over the other nodes.
      const slopes = values.map(
        (value, j) => value * shares.reduce((sum, other, i) => (i === j ? sum : sum + 1 / (share - other)), 0),
      );
      return {
        share,
        weight: this.rule.weights[k],
        point: plus(pointAt(this.nodes, a), mix(values)),
        tangent: mix(slopes),
        values,
      };
    });
    return { members, points };
  }

  /** The weights of an integral by arc length. */
  weights(): Float64Array {
    const weights = new Float64Array(this.nodes.length / 3);
    for (const [a, b] of this.links) {
      const { members, points } = this.arc(a, b);
      for (const { weight, tangent, values } of points)
        for (const [j, node] of members.entries()) weights[node] += weight * norm(tangent) * values[j];
    }
    return weights;
  }

  /** The nodes that follow the link from a to b, as far as the chain is smooth. */
  private beyond(a: number, b: number): number[] {
    const found = [] as number[];
    const first = unit(offset(this.nodes, a, b));
    for (let [from, to] = [a, b]; found.length < this.degree - 1 && !this.corners.has(to); ) {
      const [onward, ...others] = (this.next.get(to) ?? []).filter((node) => node !== from);
      if (onward === undefined || others.length > 0) break;
      const direction = unit(offset(this.nodes, to, onward));
      if (
        dot(direction, offset(this.nodes, from, to)) < CORNER * distance(this.nodes, from, to) ||
        dot(direction, first) < STEEP
      )
        break;
      found.push(onward);
      [from, to] = [to, onward];
    }
    return found;
  }
}

/** The edges that have one triangle. */
export function openLinks(edges: Edges): number[][] {
  return Array.from({ length: edges.count }, (_, edge) => edge).flatMap((edge) =>
    edges.degree(edge) === 1 ? [[edges.end(edge, 0), edges.end(edge, 1)]] : [],
  );
}

/** The nodes where sides of a domain meet. */
export function cornersOf({ wall }: Geometry): Set<number> {
  const seen = new Set<number>();
  return new Set(wall?.members.filter((node) => seen.has(node) || !seen.add(node)));
}

/** The links of a closed curve, or of an interval. */
export function linksAlong({ kind, count, nodes, intrinsic: { ends } }: Geometry): number[][] {
  if (kind === "curve") return Array.from({ length: count }, (_, k) => [ends[2 * k], ends[2 * k + 1]]);
  const order = Array.from({ length: count }, (_, node) => node).sort((a, b) => nodes[3 * a] - nodes[3 * b]);
  return order.slice(1).map((node, k) => [order[k], node]);
}
