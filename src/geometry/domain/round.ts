// Disks, balls, and shapes with a radius for each angle.
import { short } from "../../core/format.js";
import { compileFormula } from "../../expressions/formula.js";
import { fibonacciPoint } from "../shapes/sphere.js";
import { minus, norm, plus, type Vec3 } from "../vec3.js";
import { outlined, rightOf, wallOfLoop } from "./outline.js";
import { divideCurve, invalidDomain, type Region } from "./region.js";
import { wallOfSolid } from "./skin.js";

/** The radius is checked, and the area summed, at this many angles. The trapezoidal rule converges fast on a period. */
const OUTLINE_SAMPLES = 4096;

const TURN = 2 * Math.PI;
const direction = (share: number): Vec3 => [Math.cos(TURN * share), Math.sin(TURN * share), 0];

/** A disk in 2 dimensions, or a ball in 3. */
export function ballRegion(dimension: number, centre: Vec3, radius: number): Region {
  const diagonal: Vec3 = [1, 1, dimension - 2];
  const circle = { name: "outer", at: (share: number) => plus(centre, direction(share), radius), normalAt: direction };
  const sphere = (count: number) =>
    Array.from({ length: count }, (_, k) => fibonacciPoint(k, count)).map((normal) => ({
      name: "outer",
      normal,
      point: plus(centre, normal, radius),
    }));
  return {
    dimension,
    low: plus(centre, diagonal, -radius),
    high: plus(centre, diagonal, radius),
    measure: (dimension === 2 ? 1 : 4 / 3) * Math.PI * radius ** dimension,
    depth: (point) => radius - norm(minus(point, centre)),
    wall: (spacing) =>
      dimension === 2
        ? wallOfLoop([circle], ({ at }) => divideCurve(at, 4000, spacing, 8))
        : wallOfSolid(
            2 * TURN * radius ** 2,
            sphere(500).flatMap(({ point }) => point),
            sphere,
            spacing,
          ),
  };
}

/** A radius and its derivative, from a formula in theta. */
export function radiusFormula(text: string | number, parameters: Readonly<Record<string, number>>) {
  const { withGradient } = compileFormula(String(text), parameters, ["geometry", "radius"], ["theta"]);
  return (angle: number) => withGradient([angle, 0, 0]);
}

/** `radiusAt` gives the radius at an angle from -pi to pi, and its derivative. */
export function polarRegion(centre: Vec3, radiusAt: (angle: number) => ArrayLike<number>): Region {
  // The half turn makes the angle start at -pi, as atan2's does.
  const valuesAt = (share: number) => radiusAt(TURN * (share - 0.5));
  const radii = Array.from({ length: OUTLINE_SAMPLES + 1 }, (_, k) => valuesAt(k / OUTLINE_SAMPLES)[0]);
  const fault = radii.findIndex((radius) => !(radius > 0 && radius < Infinity));
  if (fault >= 0)
    throw invalidDomain(
      `the radius is ${short(radii[fault])} at theta = ${short(TURN * (fault / OUTLINE_SAMPLES - 0.5))}`,
      "Keep it above zero.",
    );
  if (Math.abs(radii[OUTLINE_SAMPLES] - radii[0]) > 1e-9 * radii[0])
    throw invalidDomain("the outline does not close", "Give a radius of period 2*pi.");
  const normalAt = (share: number) => {
    const { 0: radius, 1: slope } = valuesAt(share);
    return rightOf(plus(plus([0, 0, 0], direction(share - 0.5), slope), direction(share - 0.25), radius));
  };
  const area = radii.slice(1).reduce((sum, radius) => sum + (Math.PI * radius * radius) / OUTLINE_SAMPLES, 0);
  return outlined(
    [[{ name: "outer", at: (share) => plus(centre, direction(share - 0.5), valuesAt(share)[0]), normalAt }]],
    area,
  );
}
