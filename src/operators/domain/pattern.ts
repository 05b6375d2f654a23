// The nodes that every patch of pum has a copy of, with the layout `patch` (Larsson, Shcherbakov and Heryudono 2017).
import { minus, norm, times, type Vec3 } from "../../geometry/vec3.js";

/**
 * A greedy packing: each point is as near to the origin as it can be while at least 1 from all before it. The
 * candidates form a lattice of step 1/9, and the result is scaled to the unit ball.
 */
function packed(count: number): Vec3[] {
  const reach = Math.ceil(8 * count ** (1 / 3));
  const steps = Array.from({ length: 2 * reach + 1 }, (_, k) => (k - reach) / 9);
  // The lattice is skewed, so that no two places tie and no planes of points form.
  const candidates = steps.flatMap((x) =>
    steps.flatMap((y) => steps.map((z): Vec3 => [x + 0.031 * y * z, y + 0.017 * z + 0.023 * x * x, z + 0.029 * x * y])),
  );
  const points: Vec3[] = [];
  for (const candidate of candidates.sort((a, b) => norm(a) - norm(b))) {
    if (points.length < count && points.every((point) => norm(minus(point, candidate)) >= 1)) points.push(candidate);
  }
  return points.map((point) => times(point, 1 / norm(points[points.length - 1])));
}

/**
 * The nodes of one patch, in the unit ball: Chebyshev points on a line, Vogel's spiral in the plane, a packing in
 * space.
 */
export function patternOf(count: number, dimension: number): Vec3[] {
  if (dimension === 3) return packed(count);
  return Array.from({ length: count }, (_, k) => {
    const radius = Math.sqrt((k + 1) / count);
    const angle = (k + 1) * Math.PI * (3 - Math.sqrt(5));
    return dimension === 1
      ? [Math.cos((Math.PI * k) / (count - 1)), 0, 0]
      : [radius * Math.cos(angle), radius * Math.sin(angle), 0];
  });
}
