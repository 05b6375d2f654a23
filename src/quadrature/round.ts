// Recognises a sphere from points on it, for the rules that work only on a sphere or in a ball.
import { rangeOf } from "../core/arrays.js";
import { minus, norm, pointAt, type Vec3 } from "../geometry/vec3.js";
import { SmallFit } from "../linalg/small.js";
import { unsupported } from "./options.js";

/** The share by which the points' radii may differ. Mesh files keep only six or seven digits. */
const ROUND = 1e-5;

/**
 * The sphere that all the points lie on, by least squares. If there is none, the error says that the rule `name` works
 * only on `shape`, and suggests the rule `other`.
 */
export function sphereThrough(
  points: Float64Array,
  name: string,
  shape: string,
  other: string,
): { centre: Vec3; radius: number } {
  const count = points.length / 3;
  const first = pointAt(points, 0);
  const fit = new SmallFit(3);
  // |p - first|^2 = 2 (p - first) . (centre - first)
  for (let k = 1; k < count; k++)
    fit.add(minus(pointAt(points, k), first), norm(minus(pointAt(points, k), first)) ** 2 / 2);
  const centre = fit.solve().map((value, axis) => value + first[axis]) as Vec3;
  const { min, max } = rangeOf(new Float64Array(count).map((_, k) => norm(minus(pointAt(points, k), centre))));
  if (max - min <= ROUND * max) return { centre, radius: (min + max) / 2 };
  throw unsupported(`the quadrature ${name} works only on ${shape}`, `Use ${other}.`);
}
