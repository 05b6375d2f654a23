// Quadrature for a program's own integrands.
import type { Config } from "../config/schema.js";
import { pickRows } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { norm, plus, type Vec3 } from "../geometry/vec3.js";
import { pointsOnTriangle } from "../quadrature/arpist.js";
import { entriesOf, wallWeights } from "../quadrature/boundary.js";
import { withDiscretization } from "../system/discretize.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";

/** The integral of f is the sum of weights[i] * f(point i). */
export interface QuadratureRule {
  /** x, y, z of one point after another. */
  nodes: Float64Array;
  normals: Float64Array;
  weights: Float64Array;
}

/** The rule of a config's `geometry` and `quadrature`; or that of one of its boundaries, with the outward normals. */
export function quadratureRule(
  config: string | Config,
  options: LoadOptions & { boundary?: string } = {},
): Promise<QuadratureRule> {
  const { threads, boundary } = options;
  return withConfig(config, options, (resolved) =>
    withDiscretization(
      resolved.spaceSetup(),
      reporterFor(options),
      { threads, isInsulated: false },
      ({ discretization }) => {
        const { nodes, normals } = discretization.geometry;
        if (boundary === undefined) return { nodes, normals, weights: Float64Array.from(discretization.weights) };
        const { wall, entries } = entriesOf(discretization.geometry, boundary);
        return {
          nodes: pickRows(
            nodes,
            entries.map((entry) => wall.members[entry]),
            3,
          ),
          normals: pickRows(wall.normals, entries, 3),
          weights: pickRows(wallWeights(discretization), entries),
        };
      },
    ),
  );
}

/** ARPIST's rule on a spherical triangle. Its corners, each [x, y, z], lie on one sphere about the origin. */
export function sphericalTriangleRule(corners: readonly (readonly number[])[]): QuadratureRule {
  const [a, b, c] = corners as Vec3[];
  const isOnSphere = (corner: readonly number[]) =>
    corner.length === 3 && Math.abs(norm(corner as Vec3) / norm(a) - 1) < 1e-6;
  if (
    corners.length !== 3 ||
    !corners.every(isOnSphere) ||
    [plus(a, b), plus(b, c), plus(c, a)].some((sum) => norm(sum) < 1e-6 * norm(a))
  ) {
    const remedy = "Give three points [x, y, z] at one distance from the origin, and no two of them opposite.";
    throw new StippleError("INVALID_VALUE", "these are not the corners of a spherical triangle", { remedy });
  }
  const points = pointsOnTriangle([a, b, c]);
  const nodes = Float64Array.from(points.flatMap(({ point }) => point));
  return {
    nodes,
    normals: nodes.map((value) => value / norm(a)),
    weights: Float64Array.from(points, ({ weight }) => weight),
  };
}
