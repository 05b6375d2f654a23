// Finds the point of a triangulated surface that is nearest to a given one, for probes and interpolation.
import { SmallFit } from "../linalg/small.js";
import { KdTree } from "./kd-tree.js";
import { Walker } from "./nearest.js";
import { cross, distance, dot, minus, plus, pointAt, times, unit, type Vec3 } from "./vec3.js";

/** Where on a surface a point belongs. */
export interface Foothold {
  /** Three nodes, with the weights that interpolate linearly between them. */
  corners: number[];
  weights: Vec3;
  /** From the point to the triangles, and the longest side of the nearest one. */
  distance: number;
  spacing: number;
}

const blend = (vectors: readonly Vec3[], weights: Vec3) =>
  plus(plus(times(vectors[0], weights[0]), vectors[1], weights[1]), vectors[2], weights[2]);

/** Finds the nearest place on a triangulated surface. */
export class Locator {
  private readonly tree: KdTree;
  private readonly walker: Walker;

  constructor(
    private readonly nodes: Float64Array,
    private readonly normals: Float64Array,
    private readonly triangles: Int32Array,
  ) {
    this.tree = new KdTree(nodes);
    this.walker = new Walker(nodes, triangles);
  }

  locate(point: Vec3): Foothold {
    // The nearest node may lie on another sheet than the nearest face, so the walk starts from several.
    const near = Array.from(this.tree.nearest(point, 4));
    const walks = near
      .flatMap((node) => this.walker.cellsAt(node).slice(0, 1))
      .map((cell) => this.walker.walk(point, cell));
    const [toNode, toNext] = [0, 1].map((k) => Math.sqrt(this.tree.squaredDistances[k]));
    const best = walks.sort((a, b) => a.squaredDistance - b.squaredDistance).at(0);
    if (!best || toNode < 1e-9 * toNext) {
      return { corners: [near[0], near[0], near[0]], weights: [1, 0, 0], distance: toNode, spacing: toNext };
    }
    const corners = Array.from(this.triangles.subarray(3 * best.cell, 3 * best.cell + 3));
    const spacing = Math.max(...corners.map((corner, k) => distance(this.nodes, corner, corners[(k + 1) % 3])));
    return { corners, weights: best.weights, distance: Math.sqrt(best.squaredDistance), spacing };
  }

  /**
   * The smooth surface's normal on the line to a point, and where that line meets the foothold's triangle. A facet's
   * nearest point is off by (distance * spacing); with blended normals, Gauss-Newton steps make that spacing^2.
   */
  normalLine(point: Vec3, { corners, weights }: Foothold): { foot: Vec3; normal: Vec3 } {
    const offsets = corners.map((corner) => minus(pointAt(this.nodes, corner), point));
    const first = pointAt(this.normals, corners[0]);
    const normals = corners
      .map((corner) => pointAt(this.normals, corner))
      .map((normal) => times(normal, Math.sign(dot(normal, first))));
    const miss = (shares: Vec3) => cross(blend(offsets, shares), blend(normals, shares));
    const ways: Vec3[] = [
      [-1, 1, 0],
      [-1, 0, 1],
    ];
    let shares = weights;
    for (let step = 0; step < 3; step++) {
      const slopes = ways.map((way) => times(minus(miss(plus(shares, way)), miss(minus(shares, way))), 0.5));
      const fit = new SmallFit(2);
      for (const [axis, value] of miss(shares).entries()) fit.add([slopes[0][axis], slopes[1][axis]], -value);
      shares = fit.solve().reduce((moved, length, k) => plus(moved, ways[k], length), shares);
    }
    if (!(Math.min(...shares) > -1)) shares = weights;
    return { foot: plus(point, blend(offsets, shares)), normal: unit(blend(normals, shares)) };
  }
}
