// The operator galerkin: the weak form, on Lagrange elements whose further points are tied to the nodes by RBF-FD interpolation.
// It has the unknowns of collocation. It conserves, and its diffusion is symmetric, on any nodes.
import { z } from "zod";
import { triangulationOf } from "../../geometry/triangulation/index.js";
import { defineOperator } from "../contract.js";
import { monomialCount } from "../weights/basis.js";
import { nodalMatrices } from "./nodal.js";
import type { Rung } from "./patches.js";
import { tiedElements } from "./ties.js";

/**
 * A patch has this many nodes for each polynomial. The least keeps the matrices narrow; but beside a wall, so few nodes may lie in
 * fewer layers than the degree needs.
 */
const NODES_PER_POLYNOMIAL = [1.6, 2.3, 3.2];

/** Each degree from the highest down to 2. Along a curve, a patch is centred on its node and needs no spare nodes. */
function rungsOf(highest: number, dimension: number): Rung[] {
  return Array.from({ length: highest - 1 }, (_, k) => highest - k).flatMap((degree) => {
    const polynomials = monomialCount(degree, dimension);
    const sizes =
      dimension === 1 ? [polynomials | 1, polynomials] : NODES_PER_POLYNOMIAL.map((ratio) => ratio * polynomials);
    return Array.from(new Set(sizes), (size) => ({ degree, size: Math.round(size) }));
  });
}

export const galerkin = defineOperator({
  name: "galerkin",
  summary:
    "The weak form on the cells between the nodes; it conserves, and is right at jumps, at corners and for waves",
  supports: ["surface", "boundary", "curve", "domain"],
  distributes: true,
  options: {
    order: z.int().min(2).max(4).default(4).describe("errors fall like spacing^order"),
    degree: z.int().min(2).max(4).optional().describe("of the polynomials that interpolate; by default order - 1"),
    lumped: z
      .boolean()
      .optional()
      .describe("a diagonal mass matrix: quicker, and above order 2 less accurate; by default at order 2"),
    upwind: z
      .boolean()
      .default(true)
      .describe("whether steady equations are tested upwind, where drift outruns diffusion"),
  },
  create({ order, degree = Math.max(2, order - 1), lumped = order === 2, upwind }, { geometry, workspace, findJumps }) {
    const options = {
      degree: order - 1,
      rungsFor: (dimension: number) => rungsOf(degree, dimension),
      findJumps,
      lumps: lumped,
    };
    const elements = tiedElements(geometry, triangulationOf(geometry), options, workspace);
    return {
      order,
      settings: { degree: order > 2 ? degree : undefined, lumped },
      isStable: true,
      elements: { ...elements, upwinds: upwind, lumps: lumped },
      matrix: nodalMatrices(elements, geometry, workspace),
    };
  },
});
