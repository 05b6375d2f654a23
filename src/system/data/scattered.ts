// Interpolation of scattered data. Linear interpolation is that in the Delaunay triangle about a node, which is found among the
// nearest samples. Cubics, solids and the fringe of the data take a local fit.
import { counted, short } from "../../core/format.js";
import { distance, minus, norm, pointAt, type Vec3 } from "../../geometry/vec3.js";
import type { CompressedRows } from "../../linalg/sparse.js";
import { type Cloud, cloudOf, embedded } from "./cloud.js";
import { type Coordinate, type DataSet, faultOf, OR_EXTEND } from "./contract.js";
import { fitWeights, triangleAbout } from "./local-weights.js";
import { rowsOf, type Targets } from "./targets.js";

/** The search for a triangle starts with so many samples, and takes four times as many until it has the most. */
const FEWEST = 16;
const MOST = 256;
/** The samples of a fit: about two and a half for each monomial of a cubic, and four for each of a linear function. */
const FITTED = { flat: { linear: 12, cubic: 25 }, solid: { linear: 16, cubic: 50 } };
/** Samples reach as far as this neighbour of theirs; at the edge of a plane or a sheet, at most this share of the data's size. */
const REACHED = { flat: 8, solid: 16 };
const WIDEST_FRINGE = 0.1;

interface Row {
  samples: number[];
  weights: number[];
}

function chartAbout(cloud: Cloud, point: Vec3, count: number) {
  const place = cloud.chartAt(point);
  const held = cloud.nearest(point, count).flatMap((sample) => {
    const coordinates = place(sample);
    return coordinates ? [{ sample, coordinates }] : [];
  });
  return { samples: held.map(({ sample }) => sample), chart: held.map(({ coordinates }) => coordinates) };
}

/** A triangle among the nearest samples is one of the whole triangulation if its circumcircle lies within their reach. */
function triangleRow(cloud: Cloud, point: Vec3): Row | undefined {
  const total = cloud.points.length / 3;
  for (let count = FEWEST; ; count *= 4) {
    const { samples, chart } = chartAbout(cloud, point, count);
    const found = triangleAbout(chart);
    if (found && (count >= Math.min(MOST, total) || found.reach <= Math.hypot(...chart[chart.length - 1])))
      return { samples: found.corners.map((corner) => samples[corner]), weights: found.weights };
    if (!found && (count >= total || (cloud.encloses ? count > FEWEST && !cloud.encloses(point) : count >= MOST)))
      return undefined;
  }
}

function fittedRow(cloud: Cloud, point: Vec3, method: "linear" | "cubic"): Row {
  const { samples, chart } = chartAbout(cloud, point, FITTED[cloud.isSolid ? "solid" : "flat"][method]);
  return { samples, weights: fitWeights(chart, method === "cubic" ? 3 : 1) };
}

function reachOf(cloud: Cloud, sample: number): number {
  const { points, isSolid, size } = cloud;
  const neighbours = cloud.nearest(pointAt(points, sample), 1 + REACHED[isSolid ? "solid" : "flat"]);
  return Math.min(
    distance(points, sample, neighbours[neighbours.length - 1]),
    (isSolid ? 2 : 1) * WIDEST_FRINGE * size,
  );
}

/** `onFringe` is told how many nodes lie just beyond the samples, and are extrapolated to. */
export function scatteredRows(
  set: DataSet,
  axes: readonly Coordinate[],
  targets: Targets,
  onFringe: (message: string) => void,
): CompressedRows {
  const cloud = cloudOf(axes);
  const points = embedded(axes.map(({ name }, k) => ({ name, values: targets.columns[k] })));
  const method = set.interpolation === "cubic" ? "cubic" : "linear";
  let fringe = 0;
  const rowAt = (node: number): Row => {
    const point = pointAt(points, node);
    const [nearest] = cloud.nearest(point, 1);
    const isOffSheet = cloud.heightOf && cloud.heightOf(point) > reachOf(cloud, nearest);
    const triangle = cloud.isSolid || isOffSheet ? undefined : triangleRow(cloud, point);
    if (triangle) return method === "linear" ? triangle : fittedRow(cloud, point, method);
    const gap = norm(minus(pointAt(cloud.points, nearest), point));
    if (set.extends && !cloud.isSolid) return { samples: [nearest], weights: [1] };
    if (gap <= reachOf(cloud, nearest)) {
      fringe += Number(!cloud.isSolid && gap > 0);
      return fittedRow(cloud, point, method);
    }
    if (set.extends) return { samples: [nearest], weights: [1] };
    const reason = `${targets.describe(node)} lies outside the points of ${set.file}, ${short(gap, 3)} from the nearest`;
    throw faultOf(set, reason, `Give data that covers the whole shape, in the shape's units. ${OR_EXTEND}`);
  };
  const rows = rowsOf(targets.count, (node, add) => {
    const { samples, weights } = rowAt(node);
    for (const [k, sample] of samples.entries()) add(sample, weights[k]);
  });
  if (fringe > 0)
    onFringe(`data.${set.name} is extrapolated to ${counted(fringe, "node")} just outside the points of ${set.file}`);
  return rows;
}
