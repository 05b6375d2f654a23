// Reeger (2020): splines and polynomials, integrated over tetrahedra and over the slivers between them and the sphere.
import { indices, pickRows } from "../core/arrays.js";
import { gaussLegendre, simplexRule } from "../core/gauss.js";
import { FACES, tetrahedra } from "../geometry/domain/tetrahedra.js";
import { cross, dot, minus, norm, plus, pointAt, times, type Vec3 } from "../geometry/vec3.js";
import { monomialCount } from "../operators/weights/basis.js";
import { addCells, type CellRule, type WeightedPoint } from "./cell-rule.js";
import { defineQuadrature } from "./contract.js";
import { checkedStencil, degreeOption, powerOption, stencilOption, unsupported } from "./options.js";
import { sphereThrough } from "./round.js";

/** The rule on a sliver's flat face, of degree 8. */
const ALONG = simplexRule(2, 8);
/** The rule along each ray from that face to the sphere. The rays are short, so three points are taken. */
const OUTWARD = gaussLegendre(3);

/** The part of the cone from the origin through a face that lies between that face and the sphere. */
function sliver([a, b, c]: readonly Vec3[], radius: number): WeightedPoint[] {
  const volume = Math.abs(dot(a, cross(minus(b, a), minus(c, a)))) / 2;
  return ALONG.flatMap(({ shares, weight }) => {
    const base = plus(plus(times(a, shares[0]), b, shares[1]), c, shares[2]);
    const depth = radius / norm(base) - 1;
    return OUTWARD.points.map((share, k) => ({
      point: times(base, 1 + share * depth),
      weight: volume * weight * OUTWARD.weights[k] * depth * (1 + share * depth) ** 2,
    }));
  });
}

export const ball = defineQuadrature({
  name: "ball",
  summary: "In a ball: splines and polynomials, integrated over tetrahedra; of order degree or more, and slow",
  supports: ["domain"],
  options: { degree: degreeOption(3), stencil: stencilOption("six times the polynomials"), power: powerOption(3) },
  create({ degree, stencil = 6 * monomialCount(degree, 3), power }, context) {
    const { nodes, count, dimension, wall } = context.geometry;
    if (dimension !== 3 || !wall?.members.length)
      throw unsupported("the quadrature ball works only on a ball", "Use moment-free.");
    const { centre, radius } = sphereThrough(pickRows(nodes, wall.members, 3), "ball", "a ball", "moment-free");
    const { corners, isOnHull } = tetrahedra(nodes);
    const cornersOf = (cell: number) => corners.subarray(4 * cell, 4 * cell + 4);
    const chartOf: CellRule["chartOf"] = (cell, middle) => {
      const vertices = Array.from(cornersOf(cell), (node) => pointAt(nodes, node));
      const slivers = FACES.flatMap((face, k) =>
        isOnHull[4 * cell + k]
          ? sliver(
              face.map((corner) => minus(vertices[corner], centre)),
              radius,
            )
          : [],
      );
      return {
        corners: vertices.map((vertex) => minus(vertex, middle)),
        points: slivers.map(({ point, weight }) => ({ point: plus(point, minus(centre, middle)), weight })),
        place(node, out, at) {
          for (let axis = 0; axis < 3; axis++) out[at + axis] = nodes[3 * node + axis] - middle[axis];
          return 1;
        },
      };
    };
    const rule = {
      basis: { degree, kernel: { type: "phs", power } },
      stencil: checkedStencil(stencil, degree, 3),
      cornersOf,
      chartOf,
    } as const;
    return {
      weights: addCells(new Float64Array(count), indices(corners.length / 4), rule, context),
      settings: { stencil },
    };
  },
});
