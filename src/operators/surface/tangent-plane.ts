// RBF-FD in the tangent plane (Gunderman, Flyer and Fornberg 2020, with the splines and polynomials of Bayona et al.
// 2017). A surface is a graph over its tangent plane with zero slope at the point of contact; so there, the plane's
// gradient and Laplacian are exactly those of the surface.
import { lazy } from "../../core/arrays.js";
import { AXES_OF, type Derivative } from "../../expressions/scalar.js";
import { type Geometry, nodeCountOf } from "../../geometry/contract.js";
import { isQuasiUniform } from "../../geometry/spacing.js";
import {
  cross,
  dot,
  minus,
  norm,
  offset,
  pointAt,
  pointsFrom,
  tangentsOf,
  unit,
  type Vec3,
} from "../../geometry/vec3.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { Operator, OperatorContext } from "../contract.js";
import { basisOf, resolveSettings, type Settings, type StencilOptions, type Usual } from "../options.js";
import { monomialCount, usualDegree } from "../weights/basis.js";
import { GRADIENT, LAPLACIAN } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";

/**
 * Uneven nodes leave some stencils lopsided, and crowd others. Spare nodes and a stiffer spline keep their weights
 * small.
 */
export function usualStencil(isEven: boolean): Usual {
  return (degree, polynomials) =>
    isEven
      ? { stencil: 2 * polynomials + 1, power: Math.min(7, 2 * degree + 1) }
      : { stencil: 3 * polynomials + 7, power: degree > 4 ? 5 : 3 };
}

/**
 * Transport without diffusion keeps its finest modes. Wider stencils and a smoother spline carry those at the right
 * speed.
 */
export function widened(options: StencilOptions, { geometry, isTransport }: OperatorContext): StencilOptions {
  const { order, degree = usualDegree(order), stencil, kernel } = options;
  if (!isTransport || degree < 4 || stencil || kernel || geometry.kind !== "surface" || !isQuasiUniform(geometry))
    return options;
  // A stencil holds at most an eighth of all the nodes, so that it stays a graph over its tangent plane.
  const size = Math.min(3 * monomialCount(degree, 2) + 10, nodeCountOf(geometry) >> 3);
  return size > 2 * monomialCount(degree, 2)
    ? { ...options, stencil: size, kernel: { type: "phs", power: 9 } }
    : options;
}

/** Axes of the tangent plane; for a curve, its tangent. */
export function chartAxes(normal: Vec3, dimension: number): Vec3[] {
  return dimension === 1 ? [cross([0, 0, 1], normal)] : tangentsOf(normal);
}

/** Exact normals; or estimated ones, refined to this order. */
export function normalsFor(geometry: Geometry, order: number, workspace: Workspace): Float64Array {
  if (geometry.normalFormula) return geometry.normals;
  return workspace.borrow(
    (scratch) => new TangentPlaneOperator({ order: Math.min(8, order) }, geometry, scratch).refineNormals().normals,
  );
}

/**
 * The gradient, within each tangent plane, of the surface's height over that plane. It is zero for the true normals.
 */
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
  readonly settings: Settings & Record<string, unknown>;
  readonly order: number;
  readonly stencils: Stencils;
  normals: Float64Array;
  private readonly gradient = lazy(() => this.stencils.weights(basisOf(this.settings), GRADIENT));
  private laplacian?: SparseMatrix;

  constructor(
    options: StencilOptions,
    private readonly geometry: Geometry,
    private readonly workspace: Workspace,
  ) {
    this.settings = { ...resolveSettings(options, geometry.dimension, usualStencil(isQuasiUniform(geometry))) };
    const { degree, stencil: size } = this.settings;
    const { nodes, dimension } = geometry;
    this.order = degree;
    this.normals = geometry.normals;
    const axesOf = (node: number) => chartAxes(pointAt(this.normals, node), dimension);
    const members = geometry.neighbours(size);
    this.stencils = new Stencils(workspace, { nodes, centres: nodes, members, sizes: size, dimension, axesOf });
  }

  /**
   * Tilts each estimated normal by the slope of a least-squares fit of the surface's height over its tangent plane. One
   * such step brings the normals to the order of the stencils.
   */
  refineNormals(): this {
    const { geometry, normals, stencils, order } = this;
    if (geometry.normalFormula) return this;
    const slopes = this.workspace.borrow((scratch) =>
      slopesOver(
        geometry.nodes,
        normals,
        stencils.weights({ degree: order }, GRADIENT, { workspaceOf: () => scratch }),
      ),
    );
    const tilted = (node: number) => unit(minus(pointAt(normals, node), pointAt(slopes, node)));
    // A singular stencil gives no unit vector. It keeps its normal here, and `matrix` refuses it later.
    this.normals = pointsFrom(geometry.count, (node) =>
      norm(tilted(node)) > 0.5 ? tilted(node) : pointAt(normals, node),
    );
    return this;
  }

  /** The slopes that interpolation still finds over the refined normals. The Laplacian comes out of the same solves. */
  remainingSlopes(): Float64Array {
    const { geometry, workspace, stencils, settings } = this;
    return workspace.borrow((scratch) => {
      const workspaceOf = (k: number) => (k === 0 ? workspace : scratch);
      const [laplacian, ...gradient] = stencils.weights(basisOf(settings), [LAPLACIAN, ...GRADIENT], { workspaceOf });
      this.laplacian = laplacian;
      return slopesOver(geometry.nodes, this.normals, gradient);
    });
  }

  matrix(derivative: Derivative): SparseMatrix {
    if (derivative === "lap") this.laplacian ??= this.stencils.weights(basisOf(this.settings), [LAPLACIAN])[0];
    const matrix = derivative === "lap" ? (this.laplacian as SparseMatrix) : this.gradient()[AXES_OF[derivative][0][0]];
    this.stencils.checkRegular(matrix, derivative === "lap" ? 2 : 1);
    return matrix;
  }
}
