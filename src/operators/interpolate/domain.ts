// Interpolation in a domain, by splines and polynomials on the stencils of the nodes.
import { indices, pickRows } from "../../core/arrays.js";
import type { Extent } from "../../geometry/domain/contract.js";
import { DomainLocator } from "../../geometry/domain/locate.js";
import { PatchGrower } from "../../geometry/graph.js";
import { pointAt } from "../../geometry/vec3.js";
import { Workspace } from "../../linalg/workspace.js";
import { VALUE } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import { basisFor, type Interpolator, type Located, type Row, sizeFor, soundRow } from "./rows.js";

/** In spacings. A point this near to a node is that node but for rounding, and takes its value without a solve. */
const AT_NODE = 1e-9;

/**
 * Each point takes the stencil of its nearest node: of the highest degree that is sound there, or else that node alone.
 */
export class DomainInterpolator implements Interpolator {
  readonly widest: number;
  private readonly locator: DomainLocator;
  private readonly grower: PatchGrower;

  constructor(
    private readonly nodes: Float64Array,
    private readonly extent: Extent,
    private readonly degree: number,
  ) {
    this.widest = sizeFor(degree, extent.dimension);
    this.locator = new DomainLocator(nodes, extent);
    this.grower = new PatchGrower(nodes, this.locator.graph, indices(nodes.length / 3), extent.period);
  }

  rows(points: Float64Array): Located[] {
    const places = Array.from({ length: points.length / 3 }, (_, k) => this.locator.locate(pointAt(points, k)));
    const rows = places.map((): Row | undefined => undefined);
    for (const degree of new Set([this.degree, 2, 1])) {
      const pending = [...rows.keys()].filter((k) => !rows[k] && places[k].distance > AT_NODE);
      const found =
        pending.length > 0
          ? this.rowsOf(
              degree,
              pickRows(points, pending, 3),
              pending.map((k) => places[k].node),
            )
          : [];
      for (const [j, row] of found.entries()) rows[pending[j]] = row;
    }
    return places.map(({ node, beyond }, k) => ({
      ...(rows[k] ?? { columns: [node], values: [1] }),
      miss: Math.max(0, beyond),
    }));
  }

  /** One row per point; undefined where its patch has too few nodes, or its weights are too large. */
  private rowsOf(degree: number, points: Float64Array, nearestNodes: readonly number[]): (Row | undefined)[] {
    const { nodes } = this;
    const { dimension, period } = this.extent;
    const size = sizeFor(degree, dimension);
    const centres = [...new Set(nearestNodes)];
    const members = new Int32Array(size * centres.length);
    const isWhole = centres.map((node, k) => this.grower.grow(node, size, members, k * size) === size);
    const patchAt = new Map(centres.map((node, k) => [node, k]));
    const patchOf = Int32Array.from(nearestNodes, (node) => patchAt.get(node) as number);
    const workspace = new Workspace(1);
    try {
      const patches = { nodes, centres: pickRows(nodes, centres, 3), members, sizes: size, dimension, period };
      const [matrix] = new Stencils(workspace, patches, { points, patchOf }).weights(basisFor(degree), [VALUE]);
      return nearestNodes.map((_, k) => (isWhole[patchOf[k]] ? soundRow(matrix, k, size) : undefined));
    } finally {
      workspace.close();
    }
  }
}
