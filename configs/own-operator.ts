// An operator of your own: RBF-FD with the spline r^5 and polynomials. In a domain it differentiates along x, y and z.
// On a closed surface it works in each node's tangent plane, whose gradient and Laplacian are the surface's at that node.
// It takes the geometry's normals as they are, so on a surface it has its full order only if those are exact.
import {
  defineOperator,
  functionalOf,
  monomialCount,
  orderOfDerivative,
  Stencils,
  type Vec3,
  z,
} from "stipple-pde/plugin";

/** Two orthonormal vectors at right angles to a unit normal. The sign keeps the divisor away from zero. */
function tangents([nx, ny, nz]: Float64Array): Vec3[] {
  const sign = nz < 0 ? -1 : 1;
  const k = 1 / (sign + nz);
  return [
    [1 - sign * k * nx * nx, -sign * k * nx * ny, -sign * nx],
    [-k * nx * ny, sign - k * ny * ny, -ny],
  ];
}

export default defineOperator({
  name: "own-rbf-fd",
  summary: "RBF-FD with r^5 and polynomials",
  supports: ["domain", "surface"],
  options: { degree: z.int().min(2).max(8).default(4).describe("of the polynomials") },
  create({ degree }, { geometry, workspace }) {
    const { nodes, normals, dimension, domain } = geometry;

    // 1. Give each node a patch of its nearest nodes. Twice as many as there are polynomials keep the weights small.
    const size = 2 * monomialCount(degree, dimension) + 1;
    const stencils = new Stencils(workspace, {
      nodes,
      centres: nodes,
      members: geometry.neighbours(size),
      sizes: size,
      dimension,
      period: domain?.period,
      axesOf: domain ? undefined : (node) => tangents(normals.subarray(3 * node, 3 * node + 3)),
    });

    return {
      order: degree, // errors fall like spacing^order
      settings: { stencil: size }, // printed, and stored with the result

      // 2. When an equation needs a derivative ("dx", "lap", ...), solve each patch's system for its row of weights.
      matrix(derivative) {
        const [matrix] = stencils.weights({ degree, kernel: { type: "phs", power: 5 } }, [functionalOf(derivative)]);

        // 3. Refuse a singular stencil here, with its position, before it can spoil a run.
        stencils.checkRegular(matrix, orderOfDerivative(derivative));
        return matrix;
      },
    };
  },
});
