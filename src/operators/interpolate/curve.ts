// Interpolation on a closed plane curve.
import { valueWeights } from "../../core/lagrange.js";
import { KdTree } from "../../geometry/kd-tree.js";
import { cross, distance, dot, minus, norm, offset, pointAt } from "../../geometry/vec3.js";
import type { Interpolator, Located, Sampling } from "./rows.js";

/** Nodes whose normal is over 60 degrees from the nearest node's are left out: the curve may fold back there. */
const LEAST_COSINE = 0.5;

/** A polynomial along the tangent of the nearest node, through the nodes about it that face the same way. */
export class CurveInterpolator implements Interpolator {
  readonly widest: number;
  private readonly tree: KdTree;

  constructor(private readonly sampling: Sampling) {
    this.widest = sampling.degree + 1;
    this.tree = new KdTree(sampling.nodes);
  }

  rows(points: Float64Array): Located[] {
    const { nodes, normals } = this.sampling;
    return Array.from({ length: points.length / 3 }, (_, k) => {
      const near = Array.from(this.tree.nearest(pointAt(points, k), this.widest));
      const normal = pointAt(normals, near[0]);
      const away = minus(pointAt(points, k), pointAt(nodes, near[0]));
      const tangent = cross([0, 0, 1], normal);
      const columns = near.filter((node) => dot(normal, pointAt(normals, node)) > LEAST_COSINE);
      const abscissae = columns.map((node) => dot(tangent, offset(nodes, near[0], node)));
      return {
        columns,
        values: valueWeights(abscissae, dot(tangent, away)),
        miss: norm(away) / distance(nodes, near[0], near[1]),
      };
    });
  }
}
