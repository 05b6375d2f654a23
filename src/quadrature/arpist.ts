// ARPIST (Li and Jiao 2023). A rule on the flat triangle a, b, c is projected onto the sphere of radius r. At the flat
// point x the Jacobian is r^2 det[a, b, c] / |x|^3, and the determinant is computed so that it keeps its digits.
import type { SimplexPoint } from "../core/gauss.js";
import { cross, dot, minus, norm, plus, times, type Vec3 } from "../geometry/vec3.js";
import { monomialCount } from "../operators/weights/basis.js";
import { addCells, type CellRule, type WeightedPoint } from "./cell-rule.js";
import { defineQuadrature } from "./contract.js";
import { checkedStencil, degreeOption, stencilOption } from "./options.js";
import { sphericalMesh } from "./sphere.js";

/** The distinct permutations of the barycentric coordinates (a, b, 1 - a - b), each with this weight. */
function orbit(weight: number, a: number, b = a): SimplexPoint[] {
  const c = a === 1 / 3 ? a : 1 - a - b;
  const orders = [
    [a, b, c],
    [b, c, a],
    [c, a, b],
    [b, a, c],
    [a, c, b],
    [c, b, a],
  ];
  return orders.slice(0, a === c ? 1 : a === b ? 3 : 6).map((shares) => ({ shares, weight }));
}

/**
 * The symmetric rules of degrees 4 and 8 (Dunavant 1985), and the longest side, in radii, that each gets to rounding.
 */
const RULES = [
  {
    longest: 0.004,
    points: [orbit(0.22338158967801147, 0.4459484909159649), orbit(0.10995174365532187, 0.09157621350977074)].flat(),
  },
  {
    longest: 0.05,
    points: [
      orbit(0.14431560767778717, 1 / 3),
      orbit(0.09509163426728462, 0.4592925882927232),
      orbit(0.10321737053471824, 0.1705693077517602),
      orbit(0.03245849762319808, 0.05054722831703098),
      orbit(0.027230314174434993, 0.008394777409957605, 0.2631128296346381),
    ].flat(),
  },
];

/** The most splits of a triangle. Only a flat triangle through the sphere's centre would otherwise split for ever. */
const DEEPEST = 40;

/**
 * The rule on a part of the flat triangle, which is split in four until a rule suits its size. The parts stay flat:
 * moving their corners onto the sphere would lose digits in a thin triangle.
 */
function pointsOnPart([a, b, c]: readonly Vec3[], radius: number, determinant: number, depth = 0): WeightedPoint[] {
  const first = minus(b, a);
  const second = minus(c, a);
  const longest = Math.max(norm(first), norm(second), norm(minus(c, b))) / Math.min(norm(a), norm(b), norm(c));
  const rule = RULES.find((candidate) => longest <= candidate.longest || depth === DEEPEST);
  if (!rule) {
    const [ab, bc, ca] = [plus(a, b), plus(b, c), plus(c, a)].map((sum) => times(sum, 0.5));
    return [
      [a, ab, ca],
      [ab, b, bc],
      [ca, bc, c],
      [ab, bc, ca],
    ].flatMap((part) => pointsOnPart(part, radius, determinant / 4, depth + 1));
  }
  return rule.points.map(({ shares, weight }) => {
    const flat = plus(plus(a, first, shares[1]), second, shares[2]);
    const length = norm(flat);
    return {
      point: times(flat, radius / length),
      weight: (radius * radius * determinant * weight) / (2 * length * length * length),
    };
  });
}

/** Points and weights on the spherical triangle with these corners, which lie on one sphere about the origin. */
export function pointsOnTriangle(corners: readonly Vec3[]): WeightedPoint[] {
  const opposite = corners.map((_, k) => norm(minus(corners[(k + 1) % 3], corners[(k + 2) % 3])));
  // The anchor faces the longest side, so its own two sides are the farthest from parallel.
  const [a, b, c] = [0, 1, 2].map((k) => corners[(opposite.indexOf(Math.max(...opposite)) + k) % 3]);
  return pointsOnPart([a, b, c], norm(a), Math.abs(dot(a, cross(minus(b, a), minus(c, a)))));
}

export const arpist = defineQuadrature({
  name: "arpist",
  summary: "On a sphere: least-squares polynomials, integrated over each spherical triangle; of order degree + 1",
  supports: ["surface"],
  options: { degree: degreeOption(6), stencil: stencilOption("twice the polynomials") },
  create({ degree, stencil = 2 * monomialCount(degree, 2) }, context) {
    const { cells, cornersOf, rays, axesAt } = sphericalMesh(context.geometry, "arpist");
    const chartOf: CellRule["chartOf"] = (cell, middle) => {
      const [east, north, up] = axesAt(middle);
      const flat = (ray: Vec3): Vec3 => [dot(ray, east), dot(ray, north), 0];
      const points = pointsOnTriangle(Array.from(cornersOf(cell), (node) => rays[node]));
      return {
        points: points.map(({ point, weight }) => ({ point: flat(point), weight })),
        place(node, out, at) {
          out.set(flat(rays[node]), at);
          return Math.sign(dot(rays[node], up));
        },
      };
    };
    const rule = { basis: { degree }, stencil: checkedStencil(stencil, degree, 2), cornersOf, chartOf };
    return { weights: addCells(new Float64Array(context.geometry.count), cells, rule, context), settings: { stencil } };
  },
});
