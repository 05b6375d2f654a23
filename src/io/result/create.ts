// A new result file, with no frame yet. docs/results.md has the layout.
import { ftruncateSync, renameSync, rmSync } from "node:fs";
import { VERSION } from "../../core/package.js";
import type { KeptGeometry } from "../../geometry/contract.js";
import { removeSidecar } from "./checkpoint.js";
import { type File, FORMAT, FORMAT_VERSION, type Group, type Hdf5, openTapped } from "./hdf5.js";
import { writeWhole } from "./journal.js";
import { writeMesh } from "./mesh.js";
import { unwritable } from "./output.js";
import { writeTree } from "./tree.js";

export interface ResultHeader {
  config: object;
  geometry: KeptGeometry;
  weights: Float64Array;
  /** If the nodes move: the geometry that they were made from. */
  origin?: KeptGeometry;
  /** In the order of a frame's values. */
  fields: readonly { name: string; hasExact: boolean }[];
  provenance?: Omit<Provenance, "run">;
}

/** What else a run must be resumed with. */
export interface Provenance {
  /** A random number, which tells its checkpoints from those of an earlier run. */
  run: number;
  threads: number;
  /** Each plugin file: as the config names it, its full path, its path from the result, and its SHA-256. */
  files: { written: string; path: string; relative: string; hash: string }[];
}

/** At most this many values to a chunk: half a megabyte. */
const CHUNK = 65536;

function writeHeader(file: File, header: ResultHeader): void {
  const { config, geometry, provenance, origin = geometry } = header;
  file.create_attribute("format", FORMAT);
  file.create_attribute("formatVersion", FORMAT_VERSION, [], "<i");
  file.create_attribute("version", VERSION);
  file.create_attribute("status", "running");
  file.create_dataset({ name: "config", data: JSON.stringify(config, null, 2) });
  writeMesh(file, header);
  file.create_dataset({ name: "sourceIndex", data: geometry.sourceIndex });
  if (origin !== geometry) file.create_group("moving");
  const restart = file.get("restart") as Group;
  writeTree(restart.create_group("geometry"), { shape: origin.shape, ids: origin.ids });
  writeTree(restart.create_group("provenance"), { threads: 1, files: [], ...provenance, run: Math.random() });
}

function createSeries(file: File, { geometry, origin = geometry, fields }: ResultHeader): void {
  const { count } = geometry;
  const isMoving = origin !== geometry;
  const add = (group: Group, name: string, chunks: number[], shape: number[] = []) =>
    group.create_dataset({
      name,
      data: new Float64Array(0),
      shape: [0, ...shape],
      maxshape: [null, ...shape.map((size) => (isMoving ? null : size))],
      chunks,
    });
  const [values, diagnostics] = ["fields", "diagnostics"].map((name) => file.create_group(name, true));
  for (const { name, hasExact } of fields) {
    add(values, name, [1, Math.ceil(count / Math.ceil(count / CHUNK))], [count]);
    const group = diagnostics.create_group(name);
    for (const key of ["min", "max", "integral", ...(hasExact ? ["error"] : [])]) add(group, key, [256]);
  }
  add(file, "time", [256]);
  add(file, "restart/state", [Math.min(CHUNK, count)]);
}

/** The file takes an older one's place only when it is whole. The caller holds its lock. */
export function createResult(hdf5: Hdf5, path: string, header: ResultHeader): void {
  const partial = `${path}.partial`;
  // The library is told of no failure, since it cannot close a file after one.
  const failures: unknown[] = [];
  const attempt = (work: () => void) => {
    try {
      work();
    } catch (error) {
      failures.push(error);
    }
  };
  attempt(() => {
    const file = openTapped(hdf5, partial, "w", {
      write: (handle, bytes, position) => attempt(() => writeWhole(handle, bytes, position)),
      resize: (handle, size) => attempt(() => ftruncateSync(handle, size)),
    });
    attempt(() => {
      writeHeader(file, header);
      createSeries(file, header);
    });
    file.close();
    if (failures.length === 0) renameSync(partial, path);
  });
  attempt(() => (failures.length > 0 ? rmSync(partial, { force: true }) : removeSidecar(path)));
  if (failures.length > 0) throw unwritable(path, failures[0]);
}
