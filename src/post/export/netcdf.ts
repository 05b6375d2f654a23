// The exporter for NetCDF: a result on a sphere, interpolated to a grid of latitudes and longitudes, by the CF conventions.
// The values are those at the cells' centres, so none lies on a pole, where "east" has no meaning.
import { basename } from "node:path";
import { rangeOf } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { pointsFrom } from "../../geometry/vec3.js";
import { withFile, writeWhole } from "../../io/result/bytes.js";
import type { StoredMesh } from "../../io/result/mesh.js";
import type { WholeField } from "../../io/result/whole-fields.js";
import { applyRows } from "../../linalg/sparse.js";
import { interpolationBy, interpolatorFor } from "../../operators/interpolate/index.js";
import { DEGREE, pointOnGlobe } from "../globe.js";
import { MARK, replaceFile } from "../output.js";
import {
  compassPartOf,
  magnitudeOf,
  nodalValues,
  type Quantity,
  quantitiesNamed,
  wholeFieldNamed,
} from "../quantities.js";
import { sphereOf } from "../sphere.js";
import type { Exporter, ExportJob } from "./contract.js";
import { type Attributes, type NetcdfFile, type Put, startNetcdf } from "./netcdf-classic.js";

/** In degrees. By default a cell is the first of these that is no wider than the nodes' spacing. */
const USUAL_RESOLUTIONS = [5, 2.5, 2, 1, 0.5, 0.25, 0.1];
/** In degrees. One frame of one field then takes 200 MB. */
const FINEST = 0.05;
/** The grid is interpolated in bands of about this many points, which bounds the memory of the weights. */
const BAND_POINTS = 100_000;
/** A vector whose upward part is below this share of its size is tangential, but for the error of the normals. */
const TANGENTIAL = 1e-3;
const COORDINATES = ["time", "lat", "lon", "lat_bnds", "lon_bnds", "bnds"];
const DIRECTIONS = { east: "eastward", north: "northward", up: "upward" };

interface Gridded {
  name: string;
  description: string;
  quantity: Quantity;
}

const sphereFor = (mesh: StoredMesh) =>
  sphereOf(
    mesh,
    "a latitude-longitude grid",
    "Choose another --format, such as vtu; or open the result itself in xarray.",
  );

/** The count of latitudes. There are twice as many longitudes. */
function rowsFor({ result, frames, resolution }: ExportJob): number {
  const spacing = sphereFor(result.meshAt(frames[frames.length - 1])).spacing / DEGREE;
  const degrees = resolution ?? USUAL_RESOLUTIONS.find((usual) => usual <= spacing) ?? FINEST;
  const rows = Math.round(180 / degrees);
  if (degrees >= FINEST && rows >= 2 && Math.abs(180 / degrees - rows) < 1e-3) return rows;
  throw new StippleError("USAGE", `cannot make a grid with cells of ${degrees} degrees`, {
    remedy: `Give a --resolution from ${FINEST} to 90 that divides 180, such as 2.5, 1 or 0.25.`,
  });
}

function isTangential({ result, frames }: ExportJob, vector: WholeField): boolean {
  return frames.every((frame) => {
    const { min, max } = rangeOf(nodalValues(result, compassPartOf(vector, "up"), frame));
    return Math.max(-min, max) <= TANGENTIAL * rangeOf(nodalValues(result, magnitudeOf(vector), frame)).max;
  });
}

function griddedFor(job: ExportJob, name: string): Omit<Gridded, "name">[] {
  const whole = wholeFieldNamed(job.result, name);
  if (whole?.kind !== "vector")
    return quantitiesNamed(job.result, [name]).map((quantity) => ({ quantity, description: quantity.label }));
  const directions = (["east", "north", "up"] as const).slice(0, isTangential(job, whole) ? 2 : 3);
  return directions.map((direction) => ({
    quantity: compassPartOf(whole, direction),
    description: `${DIRECTIONS[direction]} component of ${name}`,
  }));
}

/** Each once, under a name that no coordinate or other variable has. */
function variablesOf(job: ExportJob): Gridded[] {
  const all = job.names.flatMap((name) => griddedFor(job, name));
  const taken = new Set(COORDINATES);
  const distinct = new Map(all.map((gridded) => [`${gridded.quantity.name} ${gridded.quantity.components}`, gridded]));
  return [...distinct.values()].map((gridded) => {
    let { name } = gridded.quantity;
    while (taken.has(name)) name += "_field";
    taken.add(name);
    return { ...gridded, name };
  });
}

/** A model's time has no unit or origin, so it is a time in the sense of CF only if the user gives them. */
function timeAttributes(units?: string): Attributes {
  if (units === undefined) return { long_name: "time of the model", units: "1" };
  if (/^(second|minute|hour|day)s? since \d{1,4}-\d\d?-\d\d?([ T]\d\d?:\d\d(:\d\d(\.\d+)?)?Z?)?$/.test(units))
    return { standard_name: "time", units, calendar: "proleptic_gregorian", axis: "T" };
  throw new StippleError("USAGE", `"${units}" is not a unit of time with an origin`, {
    remedy: 'Give seconds, minutes, hours or days since a date, as in "seconds since 2000-01-01".',
  });
}

function layoutOf({ result, frames, timeUnits }: ExportJob, rows: number, gridded: readonly Gridded[]): NetcdfFile {
  const axis = (name: string, attributes: Attributes) => [
    { name, dimensions: [name], attributes: { ...attributes, bounds: `${name}_bnds` } },
    { name: `${name}_bnds`, dimensions: [name, "bnds"], attributes: {} },
  ];
  return {
    dimensions: { time: frames.length, lat: rows, lon: 2 * rows, bnds: 2 },
    attributes: {
      Conventions: "CF-1.8",
      history: `${MARK} from ${basename(result.path)}`,
      source: `Stipple ${result.version}`,
    },
    variables: [
      ...axis("lat", { standard_name: "latitude", units: "degrees_north", axis: "Y" }),
      ...axis("lon", { standard_name: "longitude", units: "degrees_east", axis: "X" }),
      { name: "time", dimensions: ["time"], attributes: timeAttributes(timeUnits) },
      ...gridded.map(({ name, description }) => ({
        name,
        dimensions: ["time", "lat", "lon"],
        attributes: { long_name: description },
      })),
    ],
  };
}

/** Puts an axis of `count` cells that spans `span` degrees about zero. Returns their centres in radians. */
function putAxis(put: Put, name: string, count: number, span: number): number[] {
  const degreesAt = (place: number) => (span * (place - count / 2)) / count;
  const centres = Array.from({ length: count }, (_, k) => degreesAt(k + 0.5));
  const bounds = centres.flatMap((_, k) => [degreesAt(k), degreesAt(k + 1)]);
  put(name, centres);
  put(`${name}_bnds`, bounds);
  return centres.map((degrees) => degrees * DEGREE);
}

function putValues(put: Put, { result, frames }: ExportJob, rows: number, gridded: readonly Gridded[]): void {
  const [lats, lons] = [putAxis(put, "lat", rows, 180), putAxis(put, "lon", 2 * rows, 360)];
  const records = [...frames.keys()];
  for (const record of records) put("time", [result.times[frames[record]]], record);
  const size = lats.length * lons.length;
  for (const sharingNodes of result.isMoving ? records.map((record) => [record]) : [records]) {
    const mesh = result.meshAt(frames[sharingNodes[0]]);
    const [{ radius }, interpolator] = [sphereFor(mesh), interpolatorFor(mesh.sampling())];
    for (let first = 0; first < size; first += BAND_POINTS) {
      const points = pointsFrom(Math.min(BAND_POINTS, size - first), (k) =>
        pointOnGlobe(lons[(first + k) % lons.length], lats[Math.floor((first + k) / lons.length)], radius),
      );
      const weights = interpolationBy(interpolator, points);
      for (const record of sharingNodes) {
        for (const { name, quantity } of gridded) {
          const columns = quantity.components.map((field) => applyRows(weights, result.frame(field, frames[record])));
          const values = quantity.form(columns, () => points);
          put(name, values, record, first);
        }
      }
    }
  }
}

export const netcdf: Exporter = {
  suffixes: [".nc"],
  time: "all",
  write(job) {
    const [rows, gridded] = [rowsFor(job), variablesOf(job)];
    const layout = layoutOf(job, rows, gridded);
    const fill = (handle: number) => {
      const put = startNetcdf(layout, (bytes, position) => writeWhole(handle, bytes, position));
      putValues(put, job, rows, gridded);
    };
    return [replaceFile(job.path, job.force, (temporary) => withFile(temporary, "w+", fill))];
  },
};
