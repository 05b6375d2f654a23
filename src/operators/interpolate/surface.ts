// Interpolation on a surface: by splines and polynomials in a tangent plane, or linearly on the triangles.
import { indices, lazy } from "../../core/arrays.js";
import { graphOfCorners, PatchGrower } from "../../geometry/graph.js";
import { type Foothold, Locator } from "../../geometry/locate.js";
import { pointAt, pointsFrom, tangentsOf } from "../../geometry/vec3.js";
import { Workspace } from "../../linalg/workspace.js";
import { VALUE } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import { basisFor, type Interpolator, type Located, type Row, type Sampling, sizeFor, soundRow } from "./rows.js";

/** In spacings. A point this near to a node is that node but for rounding, and takes its value. */
const AT_NODE = 1e-9;

/** A point off the surface is projected onto it. Where the spline's row is too large, the linear one is taken. */
export class SurfaceInterpolator implements Interpolator {
  readonly widest: number;
  private readonly locator: Locator;
  private readonly grower;

  constructor(private readonly sampling: Sampling) {
    const { nodes, normals, triangles } = sampling;
    const count = nodes.length / 3;
    this.widest = sizeFor(Math.max(1, sampling.degree), 2);
    this.locator = new Locator(nodes, normals, triangles);
    this.grower = lazy(() => new PatchGrower(nodes, graphOfCorners(triangles, count), indices(count)));
  }

  rows(points: Float64Array): Located[] {
    const projections = Array.from({ length: points.length / 3 }, (_, k) => this.locator.locate(pointAt(points, k)));
    const smooth = this.sampling.degree >= 2 ? this.smoothRows(points, projections) : [];
    return projections.map(({ corners, weights, distance, spacing }, k) => ({
      ...((weights[0] < 1 || distance > AT_NODE * spacing ? smooth[k] : undefined) ?? {
        columns: corners,
        values: weights,
      }),
      miss: distance / spacing,
    }));
  }

  /** Splines and polynomials in the plane at right angles to the surface's normal through each point. */
  private smoothRows(points: Float64Array, projections: readonly Foothold[]): (Row | undefined)[] {
    const { nodes, degree } = this.sampling;
    const size = sizeFor(degree, 2);
    const lines = projections.map((projection, k) => this.locator.normalLine(pointAt(points, k), projection));
    const members = new Int32Array(projections.length * size);
    const isWhole = projections.map(({ corners, weights }, k) => {
      return this.grower().grow(corners[weights.indexOf(Math.max(...weights))], size, members, k * size) === size;
    });
    const centres = pointsFrom(projections.length, (k) => lines[k].foot);
    const workspace = new Workspace(1);
    try {
      const axesOf = (k: number) => tangentsOf(lines[k].normal);
      const stencils = new Stencils(workspace, { nodes, centres, members, sizes: size, dimension: 2, axesOf });
      const [matrix] = stencils.weights(basisFor(degree), [VALUE]);
      return isWhole.map((whole, k) => (whole ? soundRow(matrix, k, size) : undefined));
    } finally {
      workspace.close();
    }
  }
}
