// A new result file, with no frame yet. docs/results.md has the layout.
import { fstatSync, ftruncateSync, renameSync, rmSync } from "node:fs";
import type { KeptGeometry } from "../../geometry/contract.js";
import { VERSION } from "../../platform/package.js";
import { readInto, tidy, withFile, writeWhole } from "./bytes.js";
import { removeSidecar } from "./checkpoint.js";
import { attachScales } from "./dimensions.js";
import { type File, FORMAT, FORMAT_VERSION, type Group, type Hdf5, openStorage } from "./hdf5.js";
import type { Lock } from "./lock.js";
import { writeMesh } from "./mesh.js";
import { partialOf, unwritable } from "./output.js";
import { dropJournal } from "./repair.js";
import type { Storage } from "./storage.js";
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
  /** Each plugin file: as the config names it, two paths at which to look for it (see runs/plugin-files.ts), and its SHA-256. */
  files: { written: string; path: string; relative: string; hash: string }[];
  /** The same of each data file, under the name of its data. */
  data?: Provenance["files"];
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

/** Writes a new HDF5 file. The library cannot close a file after a failed write, so it hears of none. */
function writeNew(hdf5: Hdf5, handle: number, fill: (file: File) => void): void {
  const failures: unknown[] = [];
  const attempt = <T>(work: () => T): T | undefined => {
    try {
      return work();
    } catch (error) {
      failures.push(error);
      return undefined;
    }
  };
  const storage: Storage = {
    size: () => attempt(() => fstatSync(handle).size) ?? 0,
    read: (bytes, position) => attempt(() => readInto(handle, bytes, position).length) ?? 0,
    write: (bytes, position) => attempt(() => writeWhole(handle, bytes, position)),
    resize: (size) => attempt(() => ftruncateSync(handle, size)),
  };
  const file = openStorage(hdf5, storage, "w");
  attempt(() => fill(file));
  attempt(() => file.close());
  if (failures.length > 0) throw failures[0];
}

/** The file takes an older one's place only when it is whole. */
export function createResult(hdf5: Hdf5, lock: Lock, header: ResultHeader): void {
  const { path } = lock;
  const partial = partialOf(path);
  try {
    withFile(partial, "w+", (handle) =>
      writeNew(hdf5, handle, (file) => {
        writeHeader(file, header);
        createSeries(file, header);
        attachScales(file, (header.origin ?? header.geometry) !== header.geometry);
      }),
    );
    dropJournal(lock);
    renameSync(partial, path);
  } catch (cause) {
    tidy(() => rmSync(partial, { force: true }));
    throw unwritable(path, cause);
  }
  // The older result's checkpoint names another run, so it would do no harm.
  tidy(() => removeSidecar(path));
}
