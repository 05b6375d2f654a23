// The exporter for NumPy's format.

import { join } from "node:path";
import { StippleError } from "../../core/errors.js";
import { CELLS_ARRAY } from "../../io/readers/exports.js";
import type { WholeField } from "../../io/result/whole-fields.js";
import { checkReplaceable, type Write, writeOutput } from "../output.js";
import { nodalValues, type Quantity, wholeFieldNamed } from "../quantities.js";
import { cellsOf } from "./cells.js";
import type { Exporter, ExportJob } from "./contract.js";

/** The head of a version 1.0 file: a Python dict, padded so that the data starts at a multiple of 64 bytes. */
function header(type: string, shape: readonly number[]): Buffer {
  const dict = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.join(", ")},), }`;
  const text = `${dict.padEnd(Math.ceil((dict.length + 11) / 64) * 64 - 11)}\n`;
  return Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(text.length & 255, text.length >> 8)}${text}`, "latin1");
}

const table = (values: Float64Array | Int32Array, width?: number) => (write: Write) => {
  write(header(values instanceof Int32Array ? "<i4" : "<f8", width ? [values.length / width, width] : [values.length]));
  write(values);
};

/** A folder with one array per file; or, for a path that ends in .npy, one field alone. Nodes that move get a folder per frame. */
export const npy: Exporter = {
  suffixes: ["-npy", ".npy"],
  time: "all",
  write(job) {
    const { result, frames, path } = job;
    if (!result.isMoving || frames.length === 1) return writeArrays(job);
    if (/\.npy$/i.test(path))
      throw new StippleError("USAGE", "one .npy file cannot hold frames on different nodes", {
        remedy: "Choose one with --time, or give a folder as --output.",
      });
    return frames.flatMap((frame) =>
      writeArrays({ ...job, frames: [frame], path: join(path, String(frame).padStart(4, "0")) }),
    );
  },
};

/** A complex field as complex numbers, or a vector with its components along a third axis. */
function writeWholeField(write: Write, { result, frames }: ExportJob, { kind, components }: WholeField): void {
  const [{ count }, width] = [result.meshAt(frames[0]), components.length];
  write(kind === "complex" ? header("<c16", [frames.length, count]) : header("<f8", [frames.length, count, width]));
  for (const frame of frames) {
    const columns = components.map((name) => result.frame(name, frame));
    write(new Float64Array(count * width).map((_, k) => columns[k % width][Math.floor(k / width)]));
  }
}

/** For frames that share their nodes. */
function writeArrays(job: ExportJob): string[] {
  const { result, names, fields, frames, path, force } = job;
  const mesh = result.meshAt(frames[0]);
  const series = (field: Quantity) => (write: Write) => {
    write(header("<f8", [frames.length, mesh.count]));
    for (const frame of frames) write(nodalValues(result, field, frame));
  };
  if (/\.npy$/i.test(path)) {
    const whole = names.length === 1 ? wholeFieldNamed(result, names[0]) : undefined;
    if (whole) return [writeOutput(path, force, (write) => writeWholeField(write, job, whole))];
    if (fields.length === 1) return [writeOutput(path, force, series(fields[0]))];
    const remedy = "Choose one with --field, or give a folder as --output.";
    throw new StippleError("USAGE", `one .npy file cannot hold the fields ${names.join(", ")}`, { remedy });
  }
  const files = new Map([
    ["time", table(Float64Array.from(frames, (frame) => result.times[frame]))],
    ["nodes", table(mesh.nodes(), 3)],
    ["normals", table(mesh.normals(), 3)],
    ["weights", table(mesh.weights())],
    ["triangles", table(mesh.triangles(), 3)],
  ]);
  if (mesh.triangles().length === 0) {
    const { connectivity, offsets } = cellsOf(mesh);
    files.set(CELLS_ARRAY, table(connectivity, offsets[1]));
  }
  // Some file systems do not tell u from U.
  const isTaken = (name: string) => [...files.keys()].some((other) => other.toLowerCase() === name.toLowerCase());
  for (const [k, field] of fields.entries())
    files.set(isTaken(field.name) ? `${field.name}-field${k}` : field.name, series(field));
  for (const name of files.keys()) checkReplaceable(join(path, `${name}.npy`), force);
  return [...files].map(([name, fill]) => writeOutput(join(path, `${name}.npy`), force, fill));
}
