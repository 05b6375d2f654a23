// Finer nodes towards the inward corners of a plane domain. At a corner of angle a > pi, solutions go like r^(pi / a).
// An eigenvalue then errs by the spacing there to the power 2 pi / a, whatever the method: on an L, to the power 4/3.
// With the spacing h sqrt(r / R) within a distance R, the finest goes like h^2, which doubles that order.
import { NO_PERIOD, nearestIn } from "../periodic.js";
import { pointsFrom } from "../vec3.js";
import type { Density } from "./fill.js";
import type { Region, Spacing } from "./region.js";
import { distanceToNearest } from "./relax.js";

/** A corner is graded if the wall turns inwards by 40 degrees, to within rounding. A gentler one may belong to a curve. */
const LEAST_TURN = (39.99 * Math.PI) / 180;
/** R, as a share of the square root of the area. */
const REACH = 0.25;
/** R is shortened until the corners add at most this share to the nodes that the spacing away from them would make. */
const MOST_ADDED = 0.4;
/** The spacing grows by at most this much per unit of distance, so neighbouring spacings differ by at most 1.4. */
const STEEPEST = 0.4;
/** The finest spacing is at least this share of the usual one, since it limits the length of an explicit step. */
const FINEST = 1 / 64;
/** A grading whose finest spacing would be above this share of the usual one gains nothing, and is left out. */
const WEAKEST = 0.8;

/**
 * The factor min(1, sqrt(f^2 + r / R)) for the spacing at a distance r from the nearest inward corner; or nothing, if
 * there is none to grade towards. `even` is the density without it.
 */
export function cornerGrading({ corners = [], period = NO_PERIOD }: Region, even: Density): Spacing | undefined {
  const inward = corners.filter(({ turn }) => turn <= -LEAST_TURN);
  if (inward.length === 0) return undefined;
  // In a sector of angle a, the density R / r adds as many nodes as the area a R^2 / 2 holds.
  const angles = inward.reduce((sum, { turn }) => sum + Math.PI - turn, 0);
  const reach = even.typical * Math.sqrt(even.count) * Math.min(REACH, Math.sqrt((2 * MOST_ADDED) / angles));
  // The spacing is steepest at the corner, where its slope is h / (2 f R).
  const finest = Math.max(FINEST, even.typical / (2 * STEEPEST * reach));
  if (finest > WEAKEST) return undefined;
  const points = pointsFrom(inward.length, (k) => inward[k].point);
  const nearest = nearestIn(points, period, Math.max(...period));
  return (point) =>
    Math.min(1, Math.sqrt(finest ** 2 + distanceToNearest(point, points, nearest(point, 1), period) / reach));
}
