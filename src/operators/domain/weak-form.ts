// Weak-form RBF-FD (Jabalameli and Mirzaei 2019): each equation is averaged over a small ball about its node, and
// second derivatives are integrated by parts, to a flux through the ball's rim. The test function is 1 on the ball.
import { z } from "zod";
import { indices, lazy } from "../../core/arrays.js";
import { AXES_OF, type Derivative, orderOfDerivative } from "../../expressions/scalar.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { heightAbove } from "../../geometry/domain/links.js";
import { plus, pointAt, pointsFrom, times, unit, type Vec3 } from "../../geometry/vec3.js";
import { assemble } from "../../linalg/assemble.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { defineOperator } from "../contract.js";
import { basisOf, ghostOption, resolveSettings, stencilOptions } from "../options.js";
import type { Term } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import { patchesOf, usualInDomain } from "./collocation.js";
import { withGhosts } from "./ghosts.js";
import { matricesOf } from "./matrices.js";

const GOLDEN = (1 + Math.sqrt(5)) / 2;

const circle = (count: number) =>
  Array.from(
    { length: count },
    (_, k): Vec3 => [Math.cos((2 * Math.PI * k) / count), Math.sin((2 * Math.PI * k) / count), 0],
  );
const ICOSAHEDRON = [1, -1].flatMap((a) =>
  [GOLDEN, -GOLDEN].flatMap((b) =>
    [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ].map((corner) => unit(corner as Vec3)),
  ),
);

/** By dimension, unit vectors whose plain mean is the mean over the sphere for polynomials up to degree 5. */
const DIRECTIONS = [[], circle(2), circle(6), ICOSAHEDRON];
/** The same for the flux through the rim. In the plane there are 15, as many as the paper takes. */
const RIMS = [[], circle(2), circle(15), ICOSAHEDRON];

/** The mean of a second derivative over a ball of radius 1: its flux through the rim. */
function fluxOf(derivative: Derivative, dimension: number): Term[] {
  return RIMS[dimension].map((normal) => {
    const gradient: Vec3 = [0, 0, 0];
    for (const [a, b] of AXES_OF[derivative]) gradient[a] += (dimension * normal[b]) / RIMS[dimension].length;
    return { offset: normal, gradient };
  });
}

/**
 * A rule of degree 5 for the mean over the unit ball: its centre, and a ring whose radius gets the fourth moment right.
 */
function ballRule(dimension: number): { offsets: Vec3[]; shares: number[] } {
  const ring = Math.sqrt((dimension + 2) / (dimension + 4));
  const offsets = [[0, 0, 0] as Vec3, ...DIRECTIONS[dimension].map((direction) => times(direction, ring))];
  const onRing = dimension / (dimension + 2) / ring ** 2;
  return { offsets, shares: offsets.map((_, k) => (k === 0 ? 1 - onRing : onRing / (offsets.length - 1))) };
}

export const weakForm = defineOperator({
  name: "weak-form",
  summary: "RBF-FD on equations that are averaged over small balls; for rough solutions and rough forcing",
  supports: ["domain"],
  options: {
    ...stencilOptions,
    radius: z.number().min(0.01).max(1).default(0.25).describe("of the balls, in spacings"),
    ...ghostOption,
  },
  create(options, context) {
    const { geometry, workspace } = context;
    const { nodes, count, dimension, spacings } = geometry;
    const domain = geometry.domain as Domain;
    const settings = resolveSettings(options, dimension, usualInDomain(domain));
    const basis = basisOf(settings);
    const cloud = withGhosts(context, basisOf(settings), settings.stencil, { isAllowed: options.ghosts });
    // A ball shrinks to stay inside. A node of the wall has none, and meets its equation pointwise.
    const onWall = new Set(domain.wall.members);
    const height = heightAbove(nodes, domain);
    const radii = spacings.map((spacing, node) =>
      onWall.has(node)
        ? 0
        : Math.min(options.radius * spacing, Math.abs(height(pointAt(nodes, node))) || spacing / 100),
    );

    // Evaluation point k * count + node is point k of the rule, in that node's ball.
    const { offsets, shares } = ballRule(dimension);
    const patchOf = indices(count * offsets.length).map((point) => point % count);
    const evaluationPoints = pointsFrom(patchOf.length, (point) =>
      plus(pointAt(nodes, point % count), offsets[Math.floor(point / count)], radii[point % count]),
    );
    const patches = patchesOf(context, cloud, settings.stencil);
    const pointwise = matricesOf(new Stencils(workspace, patches, { points: evaluationPoints, patchOf }), basis, {
      hasValue: true,
    });

    /** Shifts a second derivative's rows within each ball, so that their mean is the flux through its rim. */
    const byParts = (matrix: SparseMatrix, derivative: Derivative) =>
      workspace.borrow((scratch) => {
        const balls = new Stencils(scratch, patches, { points: nodes, patchOf: indices(count), reaches: radii });
        const [{ values: flux, rowStart }] = balls.weights(basis, [fluxOf(derivative, dimension)]);
        const { values } = matrix;
        const entriesPerPoint = rowStart[count];
        for (let node = 0; node < count; node++) {
          for (let k = rowStart[node]; k < rowStart[node + 1] && radii[node] > 0; k++) {
            const shift = shares.reduce(
              (left, share, point) => left - share * values[point * entriesPerPoint + k],
              flux[k] / radii[node],
            );
            for (let point = 0; point < shares.length; point++) values[point * entriesPerPoint + k] += shift;
          }
        }
        return matrix;
      });
    const test = lazy(() =>
      assemble(workspace, cloud.points.length / 3, patchOf.length, (sum, node) => {
        for (const [point, share] of node < count ? shares.entries() : []) sum.add(point * count + node, share);
      }),
    );
    return {
      settings: { ...settings },
      order: settings.degree,
      dofs: { ...cloud.dofs, evaluationPoints, test },
      matrix: (derivative) =>
        orderOfDerivative(derivative) === 2 ? byParts(pointwise(derivative), derivative) : pointwise(derivative),
    };
  },
});
