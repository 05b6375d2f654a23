// RBF-FD in the tangent plane (Gunderman, Flyer and Fornberg 2020, with the splines and polynomials of Bayona et al.
// 2017). A surface is a graph over its tangent plane with zero slope at the point of contact; so there, the plane's
// gradient and Laplacian are exactly those of the surface.
import { z } from "zod";
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { AXES, type Derivative } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import { isQuasiUniform } from "../geometry/spacing.js";
import { dot, minus, norm, offset, pointAt, pointsFrom, tangentsOf, unit, type Vec3 } from "../geometry/vec3.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Workspace } from "../linalg/workspace.js";
import { type Kernel, monomialCount } from "./basis.js";
import { defineOperator, type Operator } from "./contract.js";
import { GRADIENT, LAPLACIAN } from "./functionals.js";
import { Stencils } from "./local-weights.js";

export const stencilOptions = {
  order: z.int().min(2).max(8).default(4).describe("errors fall like spacing^order"),
  degree: z.int().min(2).max(10).optional().describe("of the polynomials; by default the order, rounded up to even"),
  stencil: z
    .int()
    .min(6)
    .max(400)
    .optional()
    .describe("nodes per stencil; by default twice the polynomials, or 3 times on uneven nodes"),
  kernel: z
    .union([
      z.literal("phs"),
      z.strictObject({ type: z.literal("phs").default("phs"), power: z.literal([3, 5, 7, 9, 11, 13]).optional() }),
    ])
    .optional()
    .describe("the polyharmonic spline r^power, as { type: phs, power: 7 }"),
};

export type StencilOptions = z.output<z.ZodObject<typeof stencilOptions>>;

function settle({ order, kernel, ...given }: StencilOptions, geometry: Geometry) {
  // The Laplacian loses one order with the degree's last term, and even degrees win it back by symmetry.
  const degree = given.degree ?? order + (order % 2);
  const polynomials = monomialCount(degree, 2);
  // Uneven nodes leave some stencils lopsided, and crowd others. Spare nodes and a stiffer spline keep their weights small.
  const isEven = isQuasiUniform(geometry);
  const stencil = given.stencil ?? (isEven ? 2 * polynomials + 1 : 3 * polynomials + 7);
  if (stencil < polynomials) {
    const remedy = `Give at least ${polynomials}; about ${2 * polynomials} is stable.`;
    const reason = `a stencil of ${stencil} nodes cannot carry polynomials of degree ${degree}`;
    throw new StippleError("INVALID_VALUE", reason, { key: ["operator", "stencil"], remedy });
  }
  const power =
    (typeof kernel === "object" && kernel.power) || Math.min(7, isEven ? 2 * degree + 1 : degree > 4 ? 5 : 3);
  return { order, degree, stencil, kernel: { type: "phs", power } as Kernel };
}

/** The gradient, within each tangent plane, of the surface's height over that plane. It is zero for the true normals. */
function slopesOver(nodes: Float64Array, normals: Float64Array, gradient: readonly SparseMatrix[]): Float64Array {
  const { rowStart, columns, rows } = gradient[0];
  return pointsFrom(rows, (node) => {
    const normal = pointAt(normals, node);
    const slope: Vec3 = [0, 0, 0];
    for (let k = rowStart[node]; k < rowStart[node + 1]; k++) {
      const height = dot(normal, offset(nodes, node, columns[k]));
      for (let axis = 0; axis < 3; axis++) slope[axis] += gradient[axis].values[k] * height;
    }
    return slope;
  });
}

/** The method on one geometry. Nothing is solved for until it is asked for. */
export class TangentPlaneOperator implements Operator {
  readonly settings: ReturnType<typeof settle>;
  readonly order: number;
  readonly stencils: Stencils;
  normals: Float64Array;
  private readonly gradient = lazy(() => this.stencils.weights(this.settings, GRADIENT));
  private laplacian?: SparseMatrix;

  constructor(
    options: StencilOptions,
    private readonly geometry: Geometry,
    private readonly workspace: Workspace,
  ) {
    this.settings = settle(options, geometry);
    const { degree, stencil: size } = this.settings;
    const { nodes } = geometry;
    this.order = degree;
    this.normals = geometry.normals;
    const axesOf = (node: number) => tangentsOf(pointAt(this.normals, node));
    const members = geometry.neighbours(size);
    this.stencils = new Stencils(workspace, { nodes, centres: nodes, members, sizes: size, dimension: 2, axesOf });
  }

  /** Tilts estimated normals by the slope of a least-squares fit. One such step brings them to the stencils' order. */
  refineNormals(): this {
    const { geometry, normals, stencils, order } = this;
    if (geometry.normalFormula) return this;
    const slopes = this.workspace.borrow((home) =>
      slopesOver(
        geometry.nodes,
        normals,
        stencils.weights({ degree: order }, GRADIENT, () => home),
      ),
    );
    const tilted = (node: number) => unit(minus(pointAt(normals, node), pointAt(slopes, node)));
    // A singular stencil keeps its normal, and is found when its weights are.
    this.normals = pointsFrom(geometry.count, (node) =>
      norm(tilted(node)) > 0.5 ? tilted(node) : pointAt(normals, node),
    );
    return this;
  }

  /** The slopes that interpolation still finds over the refined normals. The Laplacian comes out of the same solves. */
  remainingSlopes(): Float64Array {
    const { geometry, workspace, stencils, settings } = this;
    return workspace.borrow((scratch) => {
      const homeOf = (k: number) => (k === 0 ? workspace : scratch);
      const [laplacian, ...gradient] = stencils.weights(settings, [LAPLACIAN, ...GRADIENT], homeOf);
      this.laplacian = laplacian;
      return slopesOver(geometry.nodes, this.normals, gradient);
    });
  }

  matrix(derivative: Derivative): SparseMatrix {
    if (derivative === "lap") this.laplacian ??= this.stencils.weights(this.settings, [LAPLACIAN])[0];
    const matrix = derivative === "lap" ? (this.laplacian as SparseMatrix) : this.gradient()[AXES.indexOf(derivative)];
    this.stencils.checkRegular(matrix, derivative === "lap" ? 2 : 1);
    return matrix;
  }
}

export const rbfFd = defineOperator({
  name: "rbf-fd",
  summary: "Polyharmonic splines plus polynomials in the tangent plane; high order on smooth, well-sampled surfaces",
  supports: ["surface"],
  options: stencilOptions,
  create: (options, { geometry, workspace }) => new TangentPlaneOperator(options, geometry, workspace).refineNormals(),
});
