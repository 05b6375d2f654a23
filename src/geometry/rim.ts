// The open edges of a surface.
import { listUnder } from "../core/arrays.js";
import type { Wall } from "./domain/contract.js";
import { type Edges, previousSide } from "./edges.js";
import { cross, dot, norm, offset, plus, pointAt, unit, type Vec3 } from "./vec3.js";

/** The named sets, as far as they lie on open edges. The rest of those edges is called `edge`. */
export function boundariesOf(named: Record<string, Int32Array>, open: Int32Array): Record<string, Int32Array> {
  const taken = new Set(Object.values(named).flatMap((members) => [...members]));
  const isOpen = new Set(open);
  const given = new Set(named.edge);
  const edge = open.filter((node) => !taken.has(node) || given.has(node));
  const all = Object.entries({ ...named, edge }).map(
    ([name, members]) => [name, members.filter((node) => isOpen.has(node))] as const,
  );
  return Object.fromEntries(all.filter(([, members]) => members.length > 0));
}

/**
 * Each node of each boundary, with its co-normal: tangent to the surface, and out of it. Weighing a node's two edges by
 * 1 / length gives the direction of the circle through their ends.
 */
export function rimOf(
  nodes: Float64Array,
  normals: Float64Array,
  edges: Edges,
  boundaries: Record<string, Int32Array>,
): Wall | undefined {
  const names = Object.keys(boundaries);
  if (names.length === 0) return undefined;
  const spokes = new Map<number, { other: number; outward: Vec3 }[]>();
  for (let edge = 0; edge < edges.count; edge++) {
    if (edges.degree(edge) !== 1) continue;
    const inner = edges.triangles[previousSide(edges.members[edges.start[edge]])];
    for (const end of [0, 1]) {
      const [node, other] = [edges.end(edge, end), edges.end(edge, 1 - end)];
      const way = offset(nodes, node, other);
      const across = unit(cross(way, pointAt(normals, node)));
      const outward = plus([0, 0, 0], across, -Math.sign(dot(across, offset(nodes, node, inner))) / norm(way));
      listUnder(spokes, node, { other, outward });
    }
  }
  const entries = names.flatMap((name, side) => {
    const members = new Set(boundaries[name]);
    return Array.from(boundaries[name], (node) => {
      const all = spokes.get(node) ?? [];
      const along = all.some(({ other }) => members.has(other)) ? all.filter(({ other }) => members.has(other)) : all;
      return { node, side, normal: unit(along.reduce<Vec3>((sum, { outward }) => plus(sum, outward), [0, 0, 0])) };
    });
  });
  return {
    names,
    members: Int32Array.from(entries, ({ node }) => node),
    sides: Int32Array.from(entries, ({ side }) => side),
    normals: Float64Array.from(entries.flatMap(({ normal }) => normal)),
  };
}

/** For each node, the other one in its very place on the far side of a cut; or itself. */
export function twinsOf(nodes: Float64Array, wall?: Wall): Int32Array {
  const twins = new Int32Array(nodes.length / 3).map((_, node) => node);
  const seen = new Map<string, number>();
  for (const node of wall?.members ?? []) {
    const place = pointAt(nodes, node).join();
    const other = seen.get(place) ?? node;
    seen.set(place, other);
    if (other !== node) [twins[node], twins[other]] = [other, node];
  }
  return twins;
}
