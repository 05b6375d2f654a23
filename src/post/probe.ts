// Interpolates a result's fields at given points.
import { rangeOf } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short, shortPoint } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { pointsFrom, type Vec3 } from "../geometry/vec3.js";
import type { StoredMesh } from "../io/result/mesh.js";
import type { ResultReader } from "../io/result/reader.js";
import { applyRows } from "../linalg/sparse.js";
import { interpolation } from "../operators/interpolate/index.js";
import { type Selection, selected } from "./selection.js";

/** The values at one saved time: for each field, one per point. */
export interface ProbeFrame {
  time: number;
  fields: Record<string, Float64Array>;
}

/** The nodes tell where a domain's wall is to within this many spacings. */
const OUTSIDE = 0.25;

/** A point of 1 to 3 coordinates, completed with zeros. */
export function pointOf(coordinates: readonly number[]): Vec3 {
  if (coordinates.length >= 1 && coordinates.length <= 3 && coordinates.every(Number.isFinite)) {
    return [coordinates[0], coordinates[1] ?? 0, coordinates[2] ?? 0];
  }
  throw new StippleError("USAGE", `(${coordinates.join(", ")}) is not a point`, { remedy: "Give x, y and z." });
}

/** The rows that give the values at some points, and the range of the nodes that they use. */
function rowsOn(mesh: StoredMesh, points: Float64Array, warn: Reporter["warn"]) {
  const weights = interpolation(mesh.sampling(), points);
  const { max } = rangeOf(weights.misses);
  const where = shortPoint(points, Math.max(0, weights.misses.indexOf(max)));
  const outside =
    mesh.form().kind === "domain" ? [...weights.misses.keys()].filter((k) => weights.misses[k] > OUTSIDE) : [];
  for (const k of outside) weights.values[weights.rowStart[k]] = Number.NaN;
  if (outside.length > 0) {
    warn(
      `${where}${outside.length > 1 ? ` and ${outside.length - 1} more lie` : " lies"} outside the domain, where values are NaN`,
    );
  } else if (max > 1) {
    warn(`${where} lies ${short(max, 2)} node spacings off the surface; the nearest place on it is probed`);
  }
  return { mesh, weights, used: points.length > 0 ? rangeOf(weights.columns) : { min: 0, max: 0 } };
}

/** Interpolates fields at points, which stay where they are if the nodes move. The frames are read as they are asked for. */
export function probe(
  result: ResultReader,
  at: readonly (readonly number[])[],
  selection: Selection,
  report: Reporter,
) {
  const { fields, frames } = selected(result, selection, report);
  const points = pointsFrom(at.length, (k) => pointOf(at[k]));
  let hasWarned = false;
  const rowsIn = (frame: number) =>
    rowsOn(result.meshAt(frame), points, (message) => {
      if (!hasWarned) report.warn(result.isMoving ? `at t = ${short(result.times[frame], 6)}, ${message}` : message);
      hasWarned = true;
    });
  let rows = rowsIn(frames[0]);
  return (function* (): Generator<ProbeFrame> {
    for (const frame of frames) {
      if (rows.mesh !== result.meshAt(frame)) rows = rowsIn(frame);
      const { weights, used } = rows;
      const valuesOf = (name: string) =>
        applyRows(weights, result.frame(name, frame, used.min, used.max + 1), used.min);
      const formed = fields.map(({ name, components, form }) => [name, form(components.map(valuesOf), () => points)]);
      yield { time: result.times[frame], fields: Object.fromEntries(formed) };
    }
  })();
}
