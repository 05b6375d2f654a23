// Interpolation in a spherical shell, as the product of one on the sphere and one in the radius.
import { valueWeights } from "../../core/lagrange.js";
import { norm, pointAt, pointsFrom, times } from "../../geometry/vec3.js";
import type { Form, Interpolator, Located, Sampling } from "./rows.js";
import { SurfaceInterpolator } from "./surface.js";

/** On the unit sphere as on any surface, and by a polynomial through the nearest levels. */
export class ShellInterpolator implements Interpolator {
  readonly widest: number;
  private readonly onSphere: SurfaceInterpolator;
  /** The nodes in each level. */
  private readonly size: number;
  /** The levels that the radial polynomial goes through: an even number, so that a point can lie in their middle. */
  private readonly span: number;

  constructor(
    { nodes, degree }: Sampling,
    private readonly layers: NonNullable<Form["layers"]>,
  ) {
    const { radii, triangles } = layers;
    this.size = nodes.length / 3 / radii.length;
    const directions = nodes.slice(0, 3 * this.size).map((coordinate) => coordinate / radii[0]);
    this.onSphere = new SurfaceInterpolator({
      kind: "surface",
      nodes: directions,
      normals: directions,
      triangles,
      degree,
    });
    this.span = Math.min(radii.length, degree + 2 - (degree % 2));
    this.widest = this.span * this.onSphere.widest;
  }

  rows(points: Float64Array): Located[] {
    const { size, span, layers } = this;
    const { radii } = layers;
    const directions = pointsFrom(points.length / 3, (k) =>
      norm(pointAt(points, k)) > 0 ? times(pointAt(points, k), 1 / norm(pointAt(points, k))) : [0, 0, 1],
    );
    return this.onSphere.rows(directions).map(({ columns, values }, k) => {
      const level = (norm(pointAt(points, k)) - radii[0]) / (radii[1] - radii[0]);
      const first = Math.max(0, Math.min(radii.length - span, Math.ceil(level - span / 2)));
      const radialWeights = valueWeights(
        Array.from({ length: span }, (_, j) => first + j),
        level,
      );
      return {
        columns: radialWeights.flatMap((_, j) => Array.from(columns, (column) => column + (first + j) * size)),
        values: radialWeights.flatMap((weight) => Array.from(values, (value) => weight * value)),
        miss: Math.max(0, -level, level - radii.length + 1),
      };
    });
  }
}
