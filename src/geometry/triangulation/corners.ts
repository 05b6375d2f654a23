// Where a wall turns inwards. The solutions of diffusion problems are singular there.
import type { Geometry } from "../contract.js";
import { normalsByNode } from "../domain/links.js";
import { NO_PERIOD, wrappedOffset } from "../periodic.js";
import { dot, minus, norm, type Vec3 } from "../vec3.js";

/** A corner of the shape counts if it turns by more than 15 degrees. */
const COSINE_OF_CORNER = 0.966;
/** A smooth wall that turns by more than 35 degrees from one node to the next has a corner too, as far as the nodes can tell. */
const COSINE_OF_BEND = 0.82;
/** That is unless it goes on turning, as a small round hole does: by this share as much, on the node's other side. */
const ROUND = 0.4;
const COSINE_OF_OTHER_SIDE = -0.3;

/** At an inward corner, the normals of neighbouring nodes lean towards each other. */
export function hasInwardCorner({ nodes, graph: { start, adjacent }, domain }: Geometry): boolean {
  const normals = domain && domain.dimension > 1 ? normalsByNode(domain.wall) : new Map<number, Vec3[]>();
  /** The turns from one of a node's normals to those of its neighbours on the wall. */
  const turnsFrom = (node: number, m: Vec3) =>
    [...adjacent.subarray(start[node], start[node + 1])].flatMap((other) => {
      const way = wrappedOffset(nodes, node, other, domain?.period ?? NO_PERIOD);
      return (normals.get(other) ?? []).map((n) => ({
        way,
        cosine: dot(m, n),
        leaning: -dot(minus(n, m), way) / dot(way, way),
      }));
    });
  const isCorner = (node: number, m: Vec3, isOfShape: boolean) => {
    const turns = turnsFrom(node, m);
    const goesOn = ({ way, leaning }: (typeof turns)[number]) =>
      turns.some(
        (other) =>
          dot(other.way, way) < COSINE_OF_OTHER_SIDE * norm(way) * norm(other.way) && other.leaning > ROUND * leaning,
      );
    return turns.some(
      (turn) =>
        turn.leaning > 0 &&
        (isOfShape ? turn.cosine < COSINE_OF_CORNER : turn.cosine < COSINE_OF_BEND && !goesOn(turn)),
    );
  };
  return [...normals].some(([node, own]) => own.some((m) => isCorner(node, m, own.length > 1)));
}
