// RBF-FD with Lagrange multipliers (Lawrence 2024). The nodes inside carry the field. Each node of the wall carries
// only a condition B u = g, where B extrapolates from inside, and a multiplier m that enforces it:
//
//     [ L  B^T ] [ u ]   [ f ]
//     [ B  0   ] [ m ] = [ g ]
import { z } from "zod";
import { indices, indicesWhere, lazy, pickRows, placesIn } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { layersFrom, PatchGrower } from "../../geometry/graph.js";
import { assemble } from "../../linalg/assemble.js";
import { defineOperator } from "../contract.js";
import { basisOf, resolveSettings, stencilOptions } from "../options.js";
import { Stencils } from "../weights/stencils.js";
import { matricesOf } from "./matrices.js";

/** The iterative solver alternates between a core and a band along the wall. The core starts this many links in. */
const CORE_FROM = 4;
/** The band ends this many links from the wall, so that the two overlap by about two stencils' radii. */
const BAND_TO = 9;
/** With more nodes, the iteration is quicker than a sparse factorisation. */
const MOST_FOR_DIRECT = 30_000;

/**
 * For each node, the `size` nearest nodes that are not on the wall. `layers` counts each node's links from the wall.
 */
function insideStencils({ nodes, count, graph, ids, domain }: Geometry, layers: Int32Array, size: number): Int32Array {
  const grower = new PatchGrower(nodes, graph, ids, domain?.period);
  const members = new Int32Array(size * count);
  for (let node = 0; node < count; node++) {
    let inside = new Int32Array(0);
    for (let tried = size; inside.length < size; tried += size - inside.length) {
      const near = new Int32Array(tried);
      grower.growWhole(node, tried, near);
      inside = near.filter((other) => layers[other] > 0);
    }
    members.set(inside, node * size);
  }
  return members;
}

export const unfitted = defineOperator({
  name: "unfitted",
  summary: "RBF-FD on nodes that need not fit the boundary, whose conditions are held by Lagrange multipliers",
  supports: ["domain"],
  options: {
    ...stencilOptions,
    solver: z
      .enum(["direct", "multilevel"])
      .optional()
      .describe("of a steady state; by default multilevel above 30000 nodes"),
  },
  create(options, { geometry, workspace }) {
    const { nodes, count, dimension, graph } = geometry;
    const { wall, period } = geometry.domain as Domain;
    const settings = resolveSettings(options, dimension, (_, polynomials) => ({ stencil: 2 * polynomials, power: 3 }));
    const { solver = count > MOST_FOR_DIRECT ? "multilevel" : "direct" } = options;
    const onWall = Int32Array.from(new Set(wall.members)).sort();
    const layers = layersFrom(graph, wall.members);
    // The unknowns are the nodes, and then one multiplier at each node of the wall.
    const nodeOf = Int32Array.from([...indices(count), ...onWall]);
    const unknowns = pickRows(nodes, nodeOf, 3);
    const places = placesIn(onWall, count);
    const members = insideStencils(geometry, layers, settings.stencil);
    const locations = nodeOf.map((node) => members[node * settings.stencil]);
    const stencils = new Stencils(workspace, {
      nodes: unknowns,
      centres: nodes,
      members,
      sizes: settings.stencil,
      dimension,
      period,
    });
    const matrix = matricesOf(stencils, basisOf(settings), { hasValue: true });
    const where = (isIn: (layer: number) => boolean) =>
      indicesWhere(nodeOf.length, (unknown) => isIn(layers[nodeOf[unknown]]));
    const regions =
      solver === "direct"
        ? undefined
        : { band: where((layer) => layer <= BAND_TO), core: where((layer) => layer >= CORE_FROM) };
    return {
      settings: { ...settings, solver },
      order: settings.degree,
      matrix,
      dofs: {
        unknowns,
        ghostOf: wall.members.map((node) => count + places[node]),
        test: lazy(() =>
          assemble(workspace, nodeOf.length, count, (sum, row) => layers[row] > 0 && sum.add(row, 1), false),
        ),
        multipliers: { extension: () => matrix("value"), locationOf: (unknown) => locations[unknown], regions },
      },
    };
  },
});
