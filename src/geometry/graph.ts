// The graph of neighbouring nodes: its connected pieces, and the stencils and patches that grow along it.
import { groupBy, lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import { PriorityQueue } from "../core/queue.js";
import { randomAt } from "../core/random.js";
import { type Edges, nextSide, previousSide } from "./edges.js";
import { wrapped } from "./periodic.js";
import { plus, pointAt, type Vec3 } from "./vec3.js";

/** Node i is joined to adjacent[start[i]] to adjacent[start[i + 1] - 1]. */
export interface Graph {
  count: number;
  start: Int32Array;
  adjacent: Int32Array;
}

export function graphOf(edges: Edges): Graph {
  const { start, members } = groupBy(2 * edges.count, edges.vertexCount, (end) => edges.end(end >> 1, end & 1));
  return { count: edges.vertexCount, start, adjacent: members.map((end) => edges.end(end >> 1, 1 - (end & 1))) };
}

/** The connected pieces: each node's piece, and each piece's number of nodes. */
export function piecesOf({ count, start, adjacent }: Graph): { pieceOf: Int32Array; sizes: number[] } {
  const pieceOf = new Int32Array(count).fill(-1);
  const sizes: number[] = [];
  for (let seed = 0; seed < count; seed++) {
    if (pieceOf[seed] >= 0) continue;
    const reached = [seed];
    pieceOf[seed] = sizes.length;
    for (const node of reached) {
      for (let k = start[node]; k < start[node + 1]; k++) {
        if (pieceOf[adjacent[k]] >= 0) continue;
        pieceOf[adjacent[k]] = sizes.length;
        reached.push(adjacent[k]);
      }
    }
    sizes.push(reached.length);
  }
  return { pieceOf, sizes };
}

/** How many links lie between each node and the nearest of some; the number of nodes, if none can be reached. */
export function layersFrom({ count, start, adjacent }: Graph, sources: ArrayLike<number>): Int32Array {
  const layers = new Int32Array(count).fill(count);
  const reached = Array.from(sources);
  for (const node of reached) layers[node] = 0;
  for (const node of reached) {
    for (let k = start[node]; k < start[node + 1]; k++) {
      if (layers[adjacent[k]] < count) continue;
      layers[adjacent[k]] = layers[node] + 1;
      reached.push(adjacent[k]);
    }
  }
  return layers;
}

/**
 * Grows patches along the edges of a graph, always by the adjacent node that is nearest to the centre. On a
 * well-sampled surface these are the nearest neighbours; but a patch is connected, so it never jumps a gap.
 */
export class PatchGrower {
  private readonly queue = new PriorityQueue();
  private readonly seenIn: Int32Array;
  /** Lattices are full of equal distances. A slight, fixed bias per node settles them, where rounding would waver. */
  private readonly bias: Float64Array;
  private round = 0;

  constructor(
    private readonly nodes: Float64Array,
    private readonly graph: Graph,
    ids: Int32Array,
    private readonly period?: Vec3,
  ) {
    this.seenIn = new Int32Array(graph.count);
    this.bias = new Float64Array(ids.length).map((_, node) => 1 + 1e-4 * randomAt(0, ids[node]));
  }

  /**
   * Writes up to `size` nodes to out[at...], the centre first, and returns how many its piece could supply. They are those
   * nearest to the centre, or to a point `aside` from it.
   */
  grow(centre: number, size: number, out: Int32Array, at = 0, aside: Vec3 = [0, 0, 0]): number {
    const { queue, seenIn, nodes, bias } = this;
    const { start, adjacent } = this.graph;
    const period = this.period?.some(Boolean) ? this.period : undefined;
    const round = ++this.round;
    const [x, y, z] = plus(pointAt(nodes, centre), aside);
    queue.size = 0;
    queue.push(centre, 0);
    seenIn[centre] = round;
    let found = 0;
    while (found < size && queue.size > 0) {
      const node = queue.pop();
      out[at + found++] = node;
      for (let k = start[node]; k < start[node + 1]; k++) {
        const next = adjacent[k];
        if (seenIn[next] === round) continue;
        seenIn[next] = round;
        const a = period ? wrapped(nodes[3 * next] - x, period[0]) : nodes[3 * next] - x;
        const b = period ? wrapped(nodes[3 * next + 1] - y, period[1]) : nodes[3 * next + 1] - y;
        const c = period ? wrapped(nodes[3 * next + 2] - z, period[2]) : nodes[3 * next + 2] - z;
        queue.push(next, bias[next] * (a * a + b * b + c * c));
      }
    }
    return found;
  }

  /** Like `grow`, but refuses a piece that is too small. */
  growWhole(centre: number, size: number, out: Int32Array, at = 0, aside?: Vec3): void {
    const found = this.grow(centre, size, out, at, aside);
    if (found === size) return;
    const piece = `the piece at ${shortPoint(this.nodes, centre)}`;
    throw new StippleError("GEOMETRY_INVALID", `a stencil needs ${size} nodes, but ${piece} has only ${found}`, {
      remedy: "Use more nodes or a lower order; or leave the operator out.",
    });
  }

  /** The patches of the first `count` nodes, one after another. */
  all(size: number, count = this.graph.count): Int32Array {
    const patches = new Int32Array(count * size);
    for (let node = 0; node < count; node++) this.growWhole(node, size, patches, node * size);
    return patches;
  }
}

/** A geometry's `neighbours`. */
export function neighboursIn(nodes: Float64Array, graph: Graph, ids: Int32Array, period?: Vec3) {
  const grower = lazy(() => new PatchGrower(nodes, graph, ids, period));
  return (size: number) => grower().all(size);
}

/** The graph of a set of triangles in little memory, at the price of listing most neighbours twice. */
export function graphOfCorners(triangles: Int32Array, count: number): Graph {
  const { start, members } = groupBy(2 * triangles.length, count, (end) => triangles[end >> 1]);
  for (let k = 0; k < members.length; k++)
    members[k] = triangles[(members[k] & 1 ? nextSide : previousSide)(members[k] >> 1)];
  return { count, start, adjacent: members };
}
