// Exports a result in another format.

import { existsSync, statSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { StippleError } from "../../core/errors.js";
import type { Reporter } from "../../core/plugin.js";
import { unknownName } from "../../core/suggest.js";
import type { ResultReader } from "../../io/result/reader.js";
import { type Destination, stemOf } from "../output.js";
import { writtenNames } from "../quantities.js";
import { type Selection, selected } from "../selection.js";
import type { Exporter } from "./contract.js";
import { csv } from "./csv.js";
import { netcdf } from "./netcdf.js";
import { npy } from "./npy.js";
import { ply } from "./ply.js";
import { vtkhdf } from "./vtkhdf.js";
import { vtu } from "./vtu.js";

const EXPORTERS = new Map(Object.entries({ csv, vtu, vtkhdf, ply, npy, netcdf }));

export interface ExportOptions extends Selection, Destination {
  /** By default that of the output's suffix. */
  format?: "csv" | "vtu" | "vtkhdf" | "ply" | "npy" | "netcdf";
  /** For the colours of a PLY file. */
  colormap?: string;
  range?: readonly [number, number];
  /** Of a NetCDF grid, in degrees. By default it is about the nodes' spacing. */
  resolution?: number;
  /** What the times mean in a NetCDF file, as in "seconds since 2000-01-01". By default they are plain numbers. */
  timeUnits?: string;
}

function exporterFor({ format, output = "" }: ExportOptions): Exporter {
  const names = [...EXPORTERS.keys()];
  const suffix = extname(output).toLowerCase();
  const found = format
    ? EXPORTERS.get(format)
    : [...EXPORTERS.values()].find(({ suffixes }) => suffixes.includes(suffix));
  if (found) return found;
  if (format) throw unknownName("format", format, names);
  throw new StippleError("USAGE", "no format is named", { remedy: `Add --format, one of: ${names.join(", ")}.` });
}

/** An output that is a folder, or has no suffix, is a folder to write into. */
function pathFor(exporter: Exporter, source: string, output?: string): string {
  if (output === undefined) return stemOf(source) + exporter.suffixes[0];
  const isFolder = !extname(output) || /[\\/]$/.test(output) || (existsSync(output) && statSync(output).isDirectory());
  return isFolder && exporter !== npy ? join(output, basename(stemOf(source)) + exporter.suffixes[0]) : output;
}

/** Returns the files written, the one to open first. */
export async function exportResult(result: ResultReader, options: ExportOptions, report: Reporter): Promise<string[]> {
  const exporter = exporterFor(options);
  const { fields, frames } = selected(result, { ...options, time: options.time ?? exporter.time }, report);
  if (exporter !== netcdf && (options.resolution ?? options.timeUnits) !== undefined)
    throw new StippleError("USAGE", "only a NetCDF file has a resolution and units of time", {
      remedy: "Leave them out, or give --format netcdf.",
    });
  const [names, path] = [options.fields ?? writtenNames(result), pathFor(exporter, result.path, options.output)];
  return exporter.write({ ...options, result, names, fields, frames, path });
}
