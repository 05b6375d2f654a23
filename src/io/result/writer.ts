import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, extname } from "node:path";
import { messageOf, StippleError } from "../../core/errors.js";
import { VERSION } from "../../core/package.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Form } from "../../operators/interpolate/rows.js";
import type { FieldDiagnostics } from "../../simulation/diagnostics.js";
import { type Dataset, type File, FORMAT, FORMAT_VERSION, type Group, type Hdf5, type Status } from "./hdf5.js";
import { writeTree } from "./tree.js";
import { xdmfIndex } from "./xdmf.js";

export interface ResultHeader {
  config: object;
  geometry: Geometry;
  weights: Float64Array;
  /** In the order of a frame's values. */
  fields: readonly { name: string; hasExact: boolean }[];
}

export interface Frame {
  time: number;
  values: readonly Float64Array[];
  diagnostics: Readonly<Record<string, FieldDiagnostics>>;
}

/** The index grows with the frames, so during a run it is rewritten at most this often. */
const INDEX_INTERVAL_MS = 5000;
/** At most this many values to a chunk: half a megabyte. */
const CHUNK = 65536;

function formOf({ kind, domain, layers }: Geometry): Form {
  return { kind, domain, layers: layers && { radii: layers.radii, triangles: layers.sheet.triangles } };
}

/** Refuses an output that would destroy something. */
export function checkOutput(path: string, force: boolean): void {
  const refuse = (reason: string, remedy: string) => {
    throw new StippleError("OUTPUT_EXISTS", `the output ${path} ${reason}`, { remedy });
  };
  if (extname(path).toLowerCase() === ".xdmf") refuse("would be overwritten by its own index", "End its name in .h5.");
  if (!existsSync(path)) return;
  if (!statSync(path).isFile()) refuse("is not a file", "Name a file, such as result.h5.");
  if (!/\.(h5|hdf5?)$/i.test(path)) refuse("exists, and is not named like a result", "Choose a name that ends in .h5.");
  if (!force) refuse("exists already", "Add --force to replace it, or choose another with --output.");
}

export function unwritable(path: string, cause: unknown): StippleError {
  const remedy = "Check the folder's permissions and the free space, or choose another place with --output.";
  const [reason] = messageOf(cause).split("\n");
  return new StippleError("OUTPUT_UNWRITABLE", `cannot write ${path}: ${reason}`, { remedy, cause });
}

/** Streams frames to a result file, and keeps the XDMF index beside it. docs/results.md has the layout. */
export class ResultWriter {
  private readonly file: File;
  private readonly times: number[] = [];
  /** The datasets that gain a row per frame. Time is last, so that it never counts a frame that is not whole. */
  private readonly series: { dataset: Dataset; rowOf(frame: Frame): Float64Array }[] = [];
  private indexedAt = -Infinity;

  constructor(
    hdf5: Hdf5,
    private readonly path: string,
    private readonly header: ResultHeader,
  ) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      // A new file, so that a program which has the old one open goes on reading that.
      rmSync(path, { force: true });
      writeFileSync(path, "");
      this.file = new hdf5.File(path, "w");
      this.writeHeader();
      this.createSeries();
    } catch (cause) {
      throw unwritable(path, cause);
    }
  }

  append(frame: Frame): void {
    const index = this.times.length;
    try {
      for (const { dataset, rowOf } of this.series) {
        dataset.resize([index + 1, ...(dataset.shape ?? []).slice(1)]);
        dataset.write_slice([[index, index + 1]], rowOf(frame));
      }
      this.file.flush();
      this.times.push(frame.time);
      if (performance.now() - this.indexedAt > INDEX_INTERVAL_MS) this.writeIndex();
    } catch (cause) {
      throw unwritable(this.path, cause);
    }
  }

  close(status: Status): void {
    try {
      this.file.delete_attribute("status");
      this.file.create_attribute("status", status);
      this.file.close();
      this.writeIndex();
    } catch (cause) {
      throw unwritable(this.path, cause);
    }
  }

  private writeHeader(): void {
    const { file } = this;
    const { config, geometry, weights } = this.header;
    const table = (group: Group, name: string, data: Float64Array | Int32Array, width?: number) =>
      group.create_dataset({ name, data, shape: width ? [data.length / width, width] : [data.length] });
    file.create_attribute("format", FORMAT);
    file.create_attribute("formatVersion", FORMAT_VERSION, [], "<i");
    file.create_attribute("version", VERSION);
    file.create_attribute("status", "running");
    file.create_dataset({ name: "config", data: JSON.stringify(config, null, 2) });
    table(file, "nodes", geometry.nodes, 3);
    table(file, "normals", geometry.normals, 3);
    table(file, "weights", weights);
    table(file, "triangles", geometry.triangles, 3);
    table(file, "sourceIndex", geometry.sourceIndex);
    const restart = file.create_group("restart");
    writeTree(restart.create_group("geometry"), { shape: geometry.shape, ids: geometry.ids });
    writeTree(restart.create_group("form"), formOf(geometry));
    const boundaries = file.create_group("boundaries");
    for (const [name, members] of Object.entries(geometry.boundaries)) table(boundaries, name, members);
  }

  private createSeries(): void {
    const { count } = this.header.geometry;
    const add = (
      group: Group,
      name: string,
      shape: number[],
      chunks: number[],
      rowOf: (frame: Frame) => Float64Array,
    ) => {
      const layout = { shape: [0, ...shape], maxshape: [null, ...shape], chunks };
      this.series.push({ dataset: group.create_dataset({ name, data: new Float64Array(0), ...layout }), rowOf });
    };
    const addNumber = (group: Group, name: string, numberOf: (frame: Frame) => number) =>
      add(group, name, [], [256], (frame) => Float64Array.of(numberOf(frame)));
    const fields = this.file.create_group("fields", true);
    const diagnostics = this.file.create_group("diagnostics", true);
    this.header.fields.forEach(({ name, hasExact }, k) => {
      add(fields, name, [count], [1, Math.ceil(count / Math.ceil(count / CHUNK))], ({ values }) => values[k]);
      const group = diagnostics.create_group(name);
      for (const key of ["min", "max", "integral"] as const)
        addNumber(group, key, (frame) => frame.diagnostics[name][key]);
      if (hasExact) addNumber(group, "error", (frame) => frame.diagnostics[name].error?.l2 ?? Number.NaN);
    });
    addNumber(this.file, "time", ({ time }) => time);
  }

  private writeIndex(): void {
    const { geometry, fields } = this.header;
    const stem = this.path.slice(0, this.path.length - extname(this.path).length);
    const names = fields.map(({ name }) => name);
    writeFileSync(
      `${stem}.xdmf`,
      xdmfIndex(basename(this.path), geometry.count, geometry.triangles.length / 3, names, this.times),
    );
    this.indexedAt = performance.now();
  }
}
