import { indices } from "../../core/arrays.js";
import { boundsOf, dot, minus, norm, plus, pointAt, times, type Vec3 } from "../../geometry/vec3.js";
import type { ResultReader } from "../../io/result/reader.js";

/** The triangles that stand for a result in a picture. */
export interface Scene {
  /** Centred, and scaled into the unit ball. The true coordinates are centre + radius * position. */
  positions: Float32Array;
  centre: Vec3;
  radius: number;
  normals: Float32Array;
  triangles: Int32Array;
  /** The normal of a flat scene, which is looked at squarely and not shaded. */
  facing?: Vec3;
  /** The node that each vertex is. */
  nodes: Int32Array;
  /** A field's values at the vertices. */
  sample(values: Float64Array): Float64Array;
}

function placed(points: Float64Array): Pick<Scene, "positions" | "centre" | "radius"> {
  const { low, high } = boundsOf(points);
  const centre = times(plus(low, high), 0.5);
  let radius = 0;
  for (let k = 0; k < points.length / 3; k++) radius = Math.max(radius, norm(minus(pointAt(points, k), centre)));
  return {
    centre,
    radius,
    positions: new Float32Array(points.length).map((_, k) => (points[k] - centre[k % 3]) / radius),
  };
}

export function sceneOf(result: ResultReader): Scene {
  const [normals, nodes] = [result.normals(), indices(result.count)];
  const first = pointAt(normals, 0);
  const isFlat = nodes.every((node) => dot(first, pointAt(normals, node)) > 1 - 1e-9);
  return {
    ...placed(result.nodes()),
    ...{ normals: Float32Array.from(normals), triangles: result.triangles(), facing: isFlat ? first : undefined },
    ...{ nodes, sample: (values) => values },
  };
}
