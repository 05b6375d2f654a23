// A spherical shell: one node set on stacked levels.
import { indices } from "../core/arrays.js";
import type { Geometry, Shape } from "./contract.js";
import { type Graph, neighboursIn } from "./graph.js";
import type { Placement } from "./placement.js";

/** Each node is linked to its neighbours in its own level, and to the nodes above and below. */
function stacked({ count: size, start: sheetStart, adjacent: sheetAdjacent }: Graph, levels: number): Graph {
  const count = size * levels;
  const start = new Int32Array(count + 1);
  const adjacent = new Int32Array(levels * sheetAdjacent.length + 2 * (count - size));
  for (let node = 0, used = 0; node < count; node++) {
    const k = node % size;
    for (let j = sheetStart[k]; j < sheetStart[k + 1]; j++) adjacent[used++] = node - k + sheetAdjacent[j];
    if (node >= size) adjacent[used++] = node - size;
    if (node < count - size) adjacent[used++] = node + size;
    start[node + 1] = used;
  }
  return { count, start, adjacent };
}

export function prepareShell(shape: Shape, sheet: Geometry, { normalize, scale = 1 }: Placement): Geometry {
  const given = Float64Array.from(shape.radii ?? []);
  const [size, levels] = [sheet.count, given.length];
  const volume = ((4 * Math.PI) / 3) * (given[levels - 1] ** 3 - given[0] ** 3);
  const radii = given.map((radius) => radius * scale * (normalize ? volume ** (-1 / 3) : 1));
  const count = size * levels;
  const step = radii[1] - radii[0];
  const top = size * (levels - 1);
  const radiusOf = (node: number) => radii[Math.floor(node / size)];
  const nodes = new Float64Array(3 * count).map((_, k) => radiusOf(k / 3) * sheet.nodes[k % (3 * size)]);
  const outwards = Float64Array.from([...sheet.nodes.map((value) => -value), ...sheet.nodes]);
  const normals = new Float64Array(3 * count);
  normals.set(outwards.subarray(0, 3 * size));
  normals.set(sheet.nodes, 3 * top);
  const graph = stacked(sheet.graph, levels);
  const none = new Int32Array(0);
  const ids = indices(count).map((node) => node - (node % size) + sheet.ids[node % size]);
  const areas = new Float64Array(count).map(
    (_, node) => step * radiusOf(node) ** 2 * sheet.intrinsic.areas[node % size],
  );
  return {
    kind: "domain",
    dimension: 3,
    count,
    nodes,
    normals,
    triangles: none,
    faces: none,
    shape,
    ids,
    data: {},
    repairs: [],
    boundaries: { inner: indices(size), outer: indices(size).map((k) => top + k) },
    wall: {
      names: ["inner", "outer"],
      normals: outwards,
      members: indices(2 * size).map((k) => (k < size ? k : top + k - size)),
      sides: indices(2 * size).map((k) => Number(k >= size)),
    },
    sourceIndex: new Int32Array(count).fill(-1),
    neighbours: neighboursIn(nodes, graph, ids),
    graph,
    layers: { sheet, radii },
    spacings: new Float64Array(count).fill(step),
    intrinsic: { ends: none, weights: new Float64Array(0), areas },
  };
}
