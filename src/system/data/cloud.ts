// The places of scattered data: in a plane, on the globe, or in space, where they may fill a solid or lie on a sheet.
import Delaunator from "delaunator";
import KDBush from "kdbush";
import { quantile } from "../../core/arrays.js";
import { KdTree } from "../../geometry/kd-tree.js";
import { boundsOf, dot, minus, norm, pointAt, pointsFrom, tangentsOf, type Vec3 } from "../../geometry/vec3.js";
import { symmetricEigen } from "../../linalg/small.js";
import type { Coordinate } from "./contract.js";
import { DEGREE } from "./targets.js";

/** So many neighbours show which way a sheet lies, and about so many samples are asked whether they lie on one. */
const SHEET_NEIGHBOURS = 12;
const SHEET_TRIALS = 50;
/** On a sheet, the least variance of neighbours is below this share of the next. */
const FLAT = 0.1;
/** The gnomonic chart holds the samples whose angle from its centre has at least this cosine. */
const LEAST_COSINE = 0.05;

export interface Cloud {
  points: Float64Array;
  /** The diagonal of its box. */
  size: number;
  isSolid: boolean;
  /** Up to `count` samples, nearest first. */
  nearest(point: Vec3, count: number): number[];
  /** Returns the coordinates of a sample about a point; undefined for one that the chart does not hold. */
  chartAt(point: Vec3): (sample: number) => number[] | undefined;
  /** Only a plane knows its convex hull. */
  encloses?(point: Vec3): boolean;
  /** How far a point lies off a sheet. */
  heightOf?(point: Vec3): number;
}

/** Latitude and longitude become unit vectors. Other coordinates keep their order. */
export function embedded(axes: readonly Coordinate[]): Float64Array {
  const [lat, lon] = ["lat", "lon"].map((wanted) => axes.find(({ name }) => name === wanted)?.values);
  return pointsFrom(axes[0].values.length, (k) => {
    if (!lat || !lon) return [axes[0].values[k], axes[1].values[k], axes[2]?.values[k] ?? 0];
    const [north, east] = [lat[k] * DEGREE, lon[k] * DEGREE];
    return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
  });
}

function inPlane(points: Float64Array, size: number): Cloud {
  const total = points.length / 3;
  const index = new KDBush(total);
  for (let k = 0; k < total; k++) index.add(points[3 * k], points[3 * k + 1]);
  index.finish();
  const hull = Array.from(new Delaunator(points.filter((_, k) => k % 3 < 2)).hull, (corner) => pointAt(points, corner));
  const offset = (sample: number, [x, y]: Vec3) => [points[3 * sample] - x, points[3 * sample + 1] - y];
  return {
    points,
    size,
    isSolid: false,
    nearest(point, count) {
      let found: number[] = [];
      // The first circle would hold a few too few if the samples were even. It is widened until it holds enough.
      for (
        let radius = (size * Math.sqrt(count / total)) / 4 || 1;
        found.length < Math.min(count, total);
        radius *= Math.SQRT2
      )
        found = index.within(point[0], point[1], radius);
      const ranked = found.map((sample) => [
        (points[3 * sample] - point[0]) ** 2 + (points[3 * sample + 1] - point[1]) ** 2,
        sample,
      ]);
      return ranked
        .sort((a, b) => a[0] - b[0] || a[1] - b[1])
        .slice(0, count)
        .map(([, sample]) => sample);
    },
    chartAt: (point) => (sample) => offset(sample, point),
    encloses(point) {
      const turns = hull.map((corner, k) => {
        const [a, b] = [minus(corner, point), minus(hull[(k + 1) % hull.length], point)];
        return a[0] * b[1] - a[1] * b[0];
      });
      return turns.every((turn) => turn > 0) || turns.every((turn) => turn < 0);
    },
  };
}

/** The principal axes of some samples, that of the least variance first. */
function principalAxes(points: Float64Array, samples: readonly number[]) {
  const near = samples.map((sample) => pointAt(points, sample));
  const mean = [0, 1, 2].map((axis) => near.reduce((sum, point) => sum + point[axis], 0) / near.length);
  const moment = (i: number, j: number) =>
    near.reduce((sum, point) => sum + (point[i] - mean[i]) * (point[j] - mean[j]), 0);
  return symmetricEigen(Array.from({ length: 9 }, (_, k) => moment(Math.floor(k / 3), k % 3)));
}

function inSpace(points: Float64Array, size: number, isGlobe: boolean): Cloud {
  const tree = new KdTree(points);
  const nearest = (point: Vec3, count: number) => [...tree.nearest(point, count)];
  const axesAt = (point: Vec3) => principalAxes(points, nearest(point, SHEET_NEIGHBOURS));
  const solid: Cloud = {
    points,
    size,
    nearest,
    isSolid: true,
    chartAt: (point) => (sample) => minus(pointAt(points, sample), point),
  };
  if (isGlobe) {
    const chartAt = (centre: Vec3) => {
      const tangents = tangentsOf(centre);
      return (sample: number) => {
        const point = pointAt(points, sample);
        const cosine = dot(point, centre);
        return cosine < LEAST_COSINE ? undefined : tangents.map((tangent) => dot(tangent, point) / cosine);
      };
    };
    return { ...solid, isSolid: false, chartAt };
  }
  const flatness = Array.from({ length: SHEET_TRIALS }, (_, k) => {
    const [least, next] = axesAt(pointAt(points, Math.floor((k * points.length) / 3 / SHEET_TRIALS)));
    return least.value / next.value;
  });
  if (!(quantile(flatness, 0.75) < FLAT)) return solid;
  return {
    ...solid,
    isSolid: false,
    heightOf: (point) => Math.abs(dot(axesAt(point)[0].vector, minus(pointAt(points, nearest(point, 1)[0]), point))),
    chartAt(point) {
      const [normal, ...tangents] = axesAt(point).map(({ vector }) => vector);
      const foot = pointAt(points, nearest(point, 1)[0]);
      return (sample) => {
        const away = minus(pointAt(points, sample), foot);
        // A sample that is more above the sheet than along it belongs to another fold.
        if (2 * dot(normal, away) ** 2 > dot(away, away)) return undefined;
        return tangents.map((tangent) => dot(tangent, minus(pointAt(points, sample), point)));
      };
    },
  };
}

export function cloudOf(axes: readonly Coordinate[]): Cloud {
  const points = embedded(axes);
  const { low, high } = boundsOf(points);
  const size = norm(minus(high, low));
  const isGlobe = axes.some(({ name }) => name === "lat");
  return axes.length === 2 && !isGlobe ? inPlane(points, size) : inSpace(points, size, isGlobe);
}
