// Interpolation from the nodes to any points, as rows of weights. Each kind of geometry has its own interpolator.
import type { CompressedRows } from "../../linalg/sparse.js";
import { CurveInterpolator } from "./curve.js";
import { DomainInterpolator } from "./domain.js";
import type { Interpolator, Sampling } from "./rows.js";
import { ShellInterpolator } from "./shell.js";
import { SurfaceInterpolator } from "./surface.js";

/** One row of weights per point. */
export interface Interpolation extends CompressedRows {
  /** How far each point lies from the geometry, in local node spacings. */
  misses: Float64Array;
}

/** Points are taken this many at a time, to bound the memory of their stencils. */
const BATCH = 20_000;

export function interpolatorFor(sampling: Sampling): Interpolator {
  const { kind, nodes, degree, domain, layers } = sampling;
  if (layers) return new ShellInterpolator(sampling, layers);
  if (domain) return new DomainInterpolator(nodes, domain, Math.max(2, degree));
  return kind === "curve" ? new CurveInterpolator(sampling) : new SurfaceInterpolator(sampling);
}

/** The weights that give a field at any points. */
export const interpolation = (sampling: Sampling, points: Float64Array) =>
  interpolationBy(interpolatorFor(sampling), points);

export function interpolationBy(interpolator: Interpolator, points: Float64Array): Interpolation {
  const count = points.length / 3;
  const { widest } = interpolator;
  const rowStart = new Int32Array(count + 1);
  const misses = new Float64Array(count);
  const columns = new Int32Array(count * widest);
  const values = new Float64Array(count * widest);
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
