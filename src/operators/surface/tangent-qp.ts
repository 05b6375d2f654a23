// RBF-FD with quadratic programming (Chen, Jiang, Li and Yan 2026). A stencil grows until its centre's weight dominates
// the others; where it never does, a quadratic program enforces that. No ghost nodes are needed.
import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import { shortPoint } from "../../core/format.js";
import type { Geometry } from "../../geometry/contract.js";
import { PatchGrower } from "../../geometry/graph.js";
import { dot, norm, offset, plus, pointAt, tangentsOf, type Vec3 } from "../../geometry/vec3.js";
import { DenseSystem } from "../../linalg/dense.js";
import { defineOperator } from "../contract.js";
import { stencilOptions } from "../options.js";
import { monomialCount, usualDegree } from "../weights/basis.js";
import { type AddConormal, withConormals } from "./conormal.js";
import { matricesFrom, type NodeRows, type Row } from "./rows.js";
import { normalsFor } from "./tangent-plane.js";
import { PlaneStencil, type Target } from "./two-step.js";

/** The paper accepts a row if the centre's weight is this many times any other's in size. */
const DOMINANCE = 3;
/** The paper's least stencil. Smaller ones can be dominant and still have growing modes. */
const FEWEST = 20;
/** A stencil grows by two nodes at a time, and by this many at most, which bounds the cost of a row. */
const MOST_ADDED = 30;
/** At an edge, a stencil reaches this many times as far inwards as sideways: the paper's 1 / omega. */
const DEPTH = 3;

/** Finds rows node by node, by the paper's Algorithm 1. */
class RowFinder {
  private readonly grower: PatchGrower;
  private readonly onEdge: Set<number>;

  constructor(
    private readonly geometry: Geometry,
    private readonly normals: Float64Array,
    private readonly system: DenseSystem,
    private readonly settings: { degree: number; edgeDegree: number; stencil: number },
  ) {
    this.grower = new PatchGrower(geometry.nodes, geometry.graph, geometry.ids);
    this.onEdge = new Set(geometry.wall?.members);
  }

  rowsAt(node: number): NodeRows {
    const { degree, stencil } = this.settings;
    const near = this.nearest(node, stencil + MOST_ADDED);
    const axes = tangentsOf(pointAt(this.normals, node));
    const members = near.slice(0, stencil);
    const [laplacian, first, second] = this.stencilOf(members, degree).twoStep(["lap", [1, 0], [0, 1]]);
    const gradient = [0, 1, 2].map((c) => ({
      members,
      weights: first.map((weight, k) => weight * axes[0][c] + second[k] * axes[1][c]),
    }));
    // On an edge, a condition takes the Laplacian's place.
    const isKept = this.onEdge.has(node) || dominanceOf(laplacian, "lap") >= DOMINANCE;
    return [...gradient, isKept ? { members, weights: laplacian } : this.dominantRow(near, degree, "lap")];
  }

  /** The row of the co-normal derivative at a node of the edge. Its other nodes are all inner ones. */
  conormalAt(node: number, conormal: Vec3): Row {
    const { edgeDegree, stencil } = this.settings;
    const stretchedDistance = (other: number) => {
      const difference = offset(this.geometry.nodes, node, other);
      return norm(plus(difference, conormal, (1 / DEPTH - 1) * dot(difference, conormal)));
    };
    const inner = this.nearest(node, (DEPTH + 1) * (stencil + MOST_ADDED)).filter(
      (other) => other === node || !this.onEdge.has(other),
    );
    const direction = tangentsOf(pointAt(this.normals, node)).map((axis) => dot(axis, conormal));
    return this.dominantRow(
      inner.sort((a, b) => stretchedDistance(a) - stretchedDistance(b)),
      edgeDegree,
      direction,
    );
  }

  private nearest(node: number, most: number): Int32Array {
    const members = new Int32Array(most);
    const found = this.grower.grow(node, most, members);
    if (found < this.settings.stencil) this.grower.growWhole(node, this.settings.stencil, members);
    return members.subarray(0, found);
  }

  private stencilOf(members: Int32Array, degree: number): PlaneStencil {
    const axes = tangentsOf(pointAt(this.normals, members[0]));
    const offsets = Array.from(members, (member) =>
      axes.map((axis) => dot(axis, offset(this.geometry.nodes, members[0], member))),
    );
    return new PlaneStencil(offsets, degree, this.system);
  }

  /**
   * Tries ever more of the nodes `near` with the two-step weights, and then again with the quadratic program. It
   * returns the first row that is dominant, or else the program's most dominant.
   */
  private dominantRow(near: Int32Array, degree: number, target: Target): Row {
    const { stencil } = this.settings;
    let best: (Row & { dominance: number }) | undefined;
    for (const isProgrammed of [false, true]) {
      for (let size = stencil; size <= Math.min(near.length, stencil + MOST_ADDED); size += 2) {
        const members = near.slice(0, size);
        const plane = this.stencilOf(members, degree);
        const weights = isProgrammed ? plane.programmed(target) : plane.twoStep([target])[0];
        const dominance = weights ? dominanceOf(weights, target) : Number.NaN;
        if (weights && dominance >= DOMINANCE) return { members, weights };
        if (weights && isProgrammed && dominance > (best?.dominance ?? 0)) best = { members, weights, dominance };
      }
    }
    if (best) return best;
    const remedy = "Use more nodes or a lower order, or leave the operator out.";
    throw new StippleError(
      "GEOMETRY_INVALID",
      `no stencil at ${shortPoint(this.geometry.nodes, near[0])} has a dominant centre`,
      { remedy },
    );
  }
}

/**
 * The centre's weight over the largest other. It should be negative for a Laplacian; the wrong sign gives a ratio below
 * 0.
 */
function dominanceOf(weights: Float64Array, target: Target): number {
  const largest = weights.reduce((most, weight, k) => (k > 0 ? Math.max(most, Math.abs(weight)) : 0), 0);
  return ((target === "lap" ? -1 : 1) * weights[0]) / largest;
}

export const tangentQp = defineOperator({
  name: "tangent-qp",
  summary: "Tangent-plane stencils with a dominant centre; high order on surfaces with edges, and on random nodes",
  supports: ["surface", "boundary"],
  options: {
    order: stencilOptions.order,
    degree: z.int().min(2).max(8).optional().describe("of the polynomials; by default the order, rounded up to even"),
    stencil: z
      .int()
      .min(7)
      .max(200)
      .optional()
      .describe("the nodes that a stencil starts with; by default twice the polynomials, and at least 20"),
  },
  create({ order, degree = usualDegree(order), ...options }, { geometry, workspace, conditionKinds }) {
    const polynomials = monomialCount(degree, 2);
    const { stencil = Math.max(FEWEST, 2 * polynomials) } = options;
    if (stencil <= polynomials) {
      const details = { key: ["operator", "stencil"], remedy: `Give more than ${polynomials}.` };
      throw new StippleError(
        "INVALID_VALUE",
        `a stencil of ${stencil} nodes cannot carry polynomials of degree ${degree}`,
        details,
      );
    }
    const normals = normalsFor(geometry, degree, workspace);
    const finder = new RowFinder(geometry, normals, new DenseSystem(workspace), {
      degree,
      edgeDegree: degree - (degree % 2),
      stencil,
    });
    const rows = Array.from({ length: geometry.count }, (_, node) => finder.rowsAt(node));
    const found = new Map<number, Row>();
    const addConormal: AddConormal = (sum, node, conormal, weight) => {
      const row = found.get(node) ?? finder.conormalAt(node, conormal);
      found.set(node, row);
      for (let k = 0; k < row.members.length; k++) sum.add(row.members[k], weight * row.weights[k]);
    };
    const conditioned = new Set(geometry.wall?.members.filter((_, entry) => conditionKinds[entry]));
    const matrix = withConormals(matricesFrom(workspace, rows), geometry, conditioned, addConormal, workspace);
    return { settings: { degree, stencil }, order: degree, normals, matrix };
  },
});
