// Finite volumes on the Voronoi cells of the nodes:
//
//     lap(u)_i = sum over faces of area_ij (u_j - u_i) / (|x_j - x_i| volume_i).
//
// These two-point fluxes are symmetric and positive, so no mode can grow, whatever the shape.
import { indices, lazy } from "../../core/arrays.js";
import { AXES_OF, type Derivative } from "../../expressions/scalar.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { cellVolume, voronoiFaces } from "../../geometry/domain/voronoi.js";
import { norm, offset, plus, times, type Vec3 } from "../../geometry/vec3.js";
import { addRow, assemble, type RowSum } from "../../linalg/assemble.js";
import { SmallFit } from "../../linalg/small.js";
import { defineOperator } from "../contract.js";
import { fitStencils } from "../weights/fit.js";
import { GRADIENT } from "../weights/functionals.js";
import { withGhosts } from "./ghosts.js";
import { matricesOf } from "./matrices.js";

/** The coefficients of the combination of `offsets` that comes nearest to `direction`. */
function coefficientsOf(direction: Vec3, offsets: readonly Vec3[]): number[] {
  const fit = new SmallFit(offsets.length);
  for (const [axis, value] of direction.entries())
    fit.add(
      offsets.map((vector) => vector[axis]),
      value,
    );
  return fit.solve();
}

export const finiteVolume = defineOperator({
  name: "finite-volume",
  summary: "Fluxes between Voronoi cells; second order at best, and stable on any shape",
  supports: ["domain"],
  create(_, context) {
    const { geometry, workspace } = context;
    const { count, dimension } = geometry;
    const { points, dofs } = withGhosts(context, { degree: 1 }, 3 * (dimension + 1));
    const gradient = lazy(() => fitStencils(geometry, 1, workspace).weights({ degree: 1 }, GRADIENT));
    const fits = lazy(() => matricesOf(fitStencils(geometry, 2, workspace), { degree: 2 }));
    const ghostsAt = Array.from(indices(count), () => new Set<number>());
    for (const [entry, ghost] of dofs.ghostOf?.entries() ?? [])
      if (ghost >= 0) ghostsAt[(geometry.domain as Domain).wall.members[entry]].add(ghost);

    /** Adds direction . grad(u): by plain differences towards the node's ghosts, and for the rest by a linear fit. */
    const addSlope = (sum: RowSum, node: number, direction: Vec3, { usesFit = true } = {}) => {
      const offsets = [...ghostsAt[node]].map((ghost) => offset(points, node, ghost));
      const coefficients = coefficientsOf(direction, offsets);
      for (const [k, ghost] of [...ghostsAt[node]].entries()) {
        sum.add(ghost, coefficients[k]);
        sum.add(node, -coefficients[k]);
      }
      const remainder = offsets.reduce((rest, toGhost, k) => plus(rest, toGhost, -coefficients[k]), direction);
      for (let axis = 0; usesFit && axis < dimension; axis++) addRow(sum, gradient()[axis], node, remainder[axis]);
    };
    const rows = (write: (sum: RowSum, node: number) => void) => assemble(workspace, count, points.length / 3, write);
    const laplacian = lazy(() => {
      const faces = voronoiFaces(geometry);
      const onWall = new Set(geometry.domain?.wall.members);
      return rows((sum, node) => {
        const volume = cellVolume(faces[node], dimension);
        // The area vectors of a closed cell add up to zero. So that of its face in the wall is minus the sum of the
        // others.
        let opening: Vec3 = [0, 0, 0];
        for (const { other, way, area } of faces[node]) {
          const conductance = area / (norm(way) * volume);
          sum.add(other, conductance);
          sum.add(node, -conductance);
          opening = plus(opening, times(way, -conductance));
        }
        if (onWall.has(node)) addSlope(sum, node, opening, { usesFit: ghostsAt[node].size === 0 });
      });
    });
    const matrix = (derivative: Derivative) => {
      const [axes] = AXES_OF[derivative];
      if (derivative === "lap") return laplacian();
      if (axes.length === 1)
        return rows((sum, node) => addSlope(sum, node, [0, 1, 2].map((axis) => Number(axis === axes[0])) as Vec3));
      // The fit gives only the part without trace, so that dxx + dyy is the Laplacian.
      const share = axes[0] === axes[1] ? 1 / dimension : 0;
      return rows((sum, node) => {
        addRow(sum, fits()(derivative), node);
        addRow(sum, fits()("lap"), node, -share);
        addRow(sum, laplacian(), node, share);
      });
    };
    return { order: 2, isStable: true, dofs, matrix };
  },
});
