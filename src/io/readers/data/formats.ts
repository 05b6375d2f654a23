// Tells the format of a file of data by its first bytes, and reads one variable of it.
import { statSync } from "node:fs";
import type { DataEntry } from "../../../config/data.js";
import { unreadable } from "../../../config/files.js";
import { StippleError } from "../../../core/errors.js";
import type { Reporter } from "../../../core/plugin.js";
import { readAt, withFile } from "../../result/bytes.js";
import { type Hdf5, loadHdf5, SIGNATURE } from "../../result/hdf5.js";
import { invalidFile } from "../lines.js";
import { NpyArray, numberType } from "../npy/array.js";
import { isNpy, LONGEST_HEADER, readHeader } from "../npy/header.js";
import { readBuffer } from "../read-buffer.js";
import { binaryArray } from "./arrays.js";
import { boundedSamples } from "./bounds.js";
import { netcdfSamples } from "./cf.js";
import { readDataTable } from "./columns.js";
import { type Samples, stridesOf, unclear } from "./contract.js";
import { classicVariables, isClassicNetcdf } from "./netcdf3.js";
import { hdfVariables } from "./netcdf4.js";
import { isPng, pictureSamples } from "./png.js";
import { tableSamples } from "./table.js";

/** Formats that people keep such data in, by their first bytes, with the way to one that is read. */
const UNREAD: [start: string, what: string, remedy: string][] = [
  ["GRIB", "GRIB", 'Convert it: "cdo -f nc4 copy old.grib new.nc".'],
  ["PK\x03\x04", "a zip archive, as .npz and .xlsx are", "Save the array with numpy.save, or the sheet as CSV."],
  ["\x1f\x8b", "compressed with gzip", "Unpack it."],
  ["II*\0", "a TIFF", 'Convert it: "gdal_translate -of netCDF old.tif new.nc".'],
  ["MM\0*", "a TIFF", 'Convert it: "gdal_translate -of netCDF old.tif new.nc".'],
  ["\xff\xd8\xff", "a JPEG", "Save it as a PNG."],
  ["MATLAB", "a MATLAB file", "Save it with nccreate and ncwrite, or with writetable."],
];

let library: Hdf5 | undefined;

function headOf(path: string, length = SIGNATURE.length): Buffer {
  try {
    if (statSync(path).isFIFO()) throw new Error("it is a pipe, and data is read more than once");
    return withFile(path, "r", (handle) => readAt(handle, 0, length));
  } catch (cause) {
    throw unreadable(path, cause);
  }
}

export function checkReadable(path: string): void {
  headOf(path);
}

const isHdf5 = (head: Buffer) => head.toString("latin1") === SIGNATURE;

/** Readers are synchronous, and the HDF5 library loads asynchronously. So this is awaited before a file is read. */
export async function prepareToRead(path: string): Promise<void> {
  try {
    if (isHdf5(headOf(path))) library = await loadHdf5();
  } catch (error) {
    // The reader will say why the file cannot be read, if it is needed.
    if (!(error instanceof StippleError && error.code === "FILE_UNREADABLE")) throw error;
  }
}

/** An array of records is a table. */
function npySamples(path: string, entry: DataEntry, name: string, report: Reporter): Samples {
  const { descr, shape, fortran_order, start } = readHeader(headOf(path, LONGEST_HEADER));
  if (typeof descr !== "string") {
    const columns = new NpyArray(readBuffer(path))
      .fields()
      .map(({ name, values }, k) => ({ number: k + 1, heading: name, values }));
    return tableSamples({ columns, dates: new Set() }, entry, name, report);
  }
  refuseOptions(entry, ["variable", "coordinates", "select"], "a plain array");
  const steps = fortran_order ? stridesOf(shape.toReversed()).reverse() : stridesOf(shape);
  const strides = steps.map((step) => step * numberType(descr).size);
  const array = binaryArray(path, { type: descr, shape, offset: start, strides });
  if (shape.length === 0 || shape.includes(0))
    throw invalidFile("it holds no array", "Save an array with at least one axis.");
  return boundedSamples(fortran_order ? { ...array, chunks: shape } : array, entry, report);
}

function refuseOptions(entry: DataEntry, options: readonly (keyof DataEntry)[], what: string): void {
  const option = options.find((key) => entry[key] !== undefined);
  if (option)
    throw unclear(
      `it is ${what}, for which "${option}" has no meaning`,
      'Leave that out. Its axes are named under "bounds".',
    );
}

export function readSamples(path: string, entry: DataEntry, name: string, report: Reporter): Samples {
  const head = headOf(path);
  if (isClassicNetcdf(head)) return netcdfSamples(classicVariables(path), entry, name, report);
  if (isHdf5(head) && library) return netcdfSamples(hdfVariables(library, path), entry, name, report);
  if (isNpy(head)) return npySamples(path, entry, name, report);
  if (isPng(head)) {
    refuseOptions(entry, ["coordinates", "select"], "a picture");
    return pictureSamples(path, entry);
  }
  const unread = UNREAD.find(([start]) => head.toString("latin1").startsWith(start));
  if (unread) throw invalidFile(`it is ${unread[1]}, which is not read`, unread[2]);
  if (/\.(nc4?|cdf|npy|png)$/i.test(path)) throw invalidFile("it does not start as a file with this suffix does");
  return tableSamples(readDataTable(readBuffer(path), entry, report), entry, name, report);
}
