import { indices, lazy } from "../../core/arrays.js";
import { graphOfCorners, PatchGrower } from "../../geometry/graph.js";
import { type Foothold, Locator } from "../../geometry/locate.js";
import { pointAt, pointsFrom, tangentsOf } from "../../geometry/vec3.js";
import { Workspace } from "../../linalg/workspace.js";
import { VALUE } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import { basisFor, type Interpolator, type Located, type Row, type Sampling, sizeFor, soundRow } from "./rows.js";

/** A point off the surface is taken to its nearest place on it. Where no smooth row is sound, the triangles serve. */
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
    const holds = Array.from({ length: points.length / 3 }, (_, k) => this.locator.locate(pointAt(points, k)));
    const smooth = this.sampling.degree >= 2 ? this.smoothRows(points, holds) : [];
    return holds.map(({ corners, weights, distance, spacing }, k) => ({
      ...((weights[0] < 1 || distance > 1e-9 * spacing ? smooth[k] : undefined) ?? {
        columns: corners,
        values: weights,
      }),
      miss: distance / spacing,
    }));
  }

  /** Splines and polynomials over the plane across each point's normal line. */
  private smoothRows(points: Float64Array, holds: readonly Foothold[]): (Row | undefined)[] {
    const { nodes, degree } = this.sampling;
    const size = sizeFor(degree, 2);
    const lines = holds.map((hold, k) => this.locator.normalLine(pointAt(points, k), hold));
    const members = new Int32Array(holds.length * size);
    const isWhole = holds.map(({ corners, weights }, k) => {
      return this.grower().grow(corners[weights.indexOf(Math.max(...weights))], size, members, k * size) === size;
    });
    const centres = pointsFrom(holds.length, (k) => lines[k].foot);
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
