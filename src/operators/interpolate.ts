// Values between the nodes.
import { indices, lazy } from "../core/arrays.js";
import { graphOfCorners, PatchGrower } from "../geometry/graph.js";
import { type Foothold, Locator } from "../geometry/locate.js";
import { pointAt, pointsFrom, tangentsOf } from "../geometry/vec3.js";
import type { CompressedRows } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import { monomialCount } from "./basis.js";
import { VALUE } from "./functionals.js";
import { Stencils } from "./local-weights.js";

export interface Sampling {
  nodes: Float64Array;
  normals: Float64Array;
  triangles: Int32Array;
  /** Of the polynomials; below 2, interpolation is linear on the triangles. */
  degree: number;
}

/** One row of weights per point. */
export interface Interpolation extends CompressedRows {
  /** How far each point lies from the geometry, in local node spacings. */
  misses: Float64Array;
}

/** Weights whose magnitudes add up to more than this would amplify the data's errors; linear ones replace them. */
const LARGEST_LEBESGUE = 12;
/** Points are taken this many at a time, to bound the memory of their stencils. */
const BATCH = 20_000;

type Row = { columns: ArrayLike<number>; values: ArrayLike<number> };

class Interpolator {
  private readonly locator: Locator;
  private readonly grower;

  constructor(private readonly sampling: Sampling) {
    const { nodes, normals, triangles } = sampling;
    const count = nodes.length / 3;
    this.locator = new Locator(nodes, normals, triangles);
    this.grower = lazy(() => new PatchGrower(nodes, graphOfCorners(triangles, count), indices(count)));
  }

  rows(points: Float64Array): (Row & { miss: number })[] {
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
    const size = 2 * monomialCount(degree, 2) + 1;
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
      const [matrix] = stencils.weights({ degree, kernel: { type: "phs", power: degree > 2 ? 5 : 3 } }, [VALUE]);
      return isWhole.map((whole, k) => {
        if (!(whole && matrix.rowNorm(k) < LARGEST_LEBESGUE)) return undefined;
        const [from, to] = [matrix.rowStart[k], matrix.rowStart[k] + size];
        return { columns: matrix.columns.slice(from, to), values: matrix.values.slice(from, to) };
      });
    } finally {
      workspace.close();
    }
  }
}

/** The weights that give a field at any points. A point off a surface is taken to its nearest place on it. */
export function interpolation(sampling: Sampling, points: Float64Array): Interpolation {
  const interpolator = new Interpolator(sampling);
  const count = points.length / 3;
  const widest = Math.max(3, 2 * monomialCount(sampling.degree, 2) + 1);
  const [rowStart, misses] = [new Int32Array(count + 1), new Float64Array(count)];
  const [columns, values] = [new Int32Array(count * widest), new Float64Array(count * widest)];
  for (let first = 0; first < count; first += BATCH) {
    for (const [k, row] of interpolator.rows(points.subarray(3 * first, 3 * (first + BATCH))).entries()) {
      columns.set(row.columns, rowStart[first + k]);
      values.set(row.values, rowStart[first + k]);
      rowStart[first + k + 1] = rowStart[first + k] + row.columns.length;
      misses[first + k] = row.miss;
    }
  }
  return {
    rowStart,
    misses,
    columns: columns.subarray(0, rowStart[count]),
    values: values.subarray(0, rowStart[count]),
  };
}

/** The product of a matrix with the values of the nodes from `firstNode` on, in ordinary memory. */
export function applyRows({ rowStart, columns, values }: CompressedRows, field: ArrayLike<number>, firstNode = 0) {
  const out = new Float64Array(rowStart.length - 1);
  for (let row = 0; row < out.length; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) out[row] += values[k] * field[columns[k] - firstNode];
  }
  return out;
}
