import { fstatSync, ftruncateSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, extname } from "node:path";
import { messageOf, StippleError } from "../../core/errors.js";
import type { FieldDiagnostics } from "../../simulation/diagnostics.js";
import type { Checkpoint, Snapshot } from "../../simulation/simulation.js";
import { packed, readSidecar, removeSidecar, Sidecar } from "./checkpoint.js";
import type { Provenance } from "./create.js";
import {
  appendRow,
  type Dataset,
  type File,
  type Group,
  type Hdf5,
  openTapped,
  rewriteText,
  type Status,
} from "./hdf5.js";
import { Journal, rollBack } from "./journal.js";
import { groupOfFrame, type Nodes, writeMesh } from "./mesh.js";
import { readTree } from "./tree.js";
import { type IndexedMesh, xdmfIndex } from "./xdmf.js";

export interface Frame {
  time: number;
  /** Kept if they move. */
  nodes?: Nodes;
  values: readonly Float64Array[];
  diagnostics: Readonly<Record<string, FieldDiagnostics>>;
}

/** The index grows with the frames, so during a run it is rewritten at most this often. */
const INDEX_INTERVAL_MS = 5000;

/** Adds to a result, one transaction after another, and keeps the XDMF index beside it. The caller holds its lock. */
export class ResultWriter {
  readonly times: number[];
  private readonly journal: Journal;
  private readonly file: File;
  private readonly sidecar: Sidecar;
  private readonly names: string[];
  /** The datasets that gain a row per frame. */
  private readonly series: { dataset: Dataset; rowOf(frame: Frame): Float64Array }[];
  private readonly moving?: Group;
  /** Of each frame so far, where the nodes move; otherwise of all. */
  private readonly meshes: IndexedMesh[] = [];
  /** Of the fields' datasets: the most nodes of any frame. */
  private width: number;
  private indexedAt = -Infinity;
  private isClosed = false;

  constructor(
    private readonly hdf5: Hdf5,
    private readonly path: string,
  ) {
    const journal = new Journal(path, statSync(path).size);
    this.journal = journal;
    // A file that never shrinks can always be put back.
    this.file = openTapped(hdf5, path, "a", {
      write: (handle, bytes, position) => journal.write(handle, bytes, position),
      resize: (handle, size) => journal.attempt(() => ftruncateSync(handle, Math.max(size, fstatSync(handle).size))),
    });
    this.sidecar = new Sidecar(path, (readTree(this.entry("restart/provenance")) as Provenance).run);
    this.moving = this.entry<Group | null>("moving") ?? undefined;
    this.names = this.entry<Group>("fields").keys();
    this.width = this.entry<Dataset>(`fields/${this.names[0]}`).shape?.[1] ?? 0;
    this.times = Array.from(this.entry<Dataset>("time").value as Float64Array);
    const number = (name: string, numberOf: (frame: Frame) => number) => ({
      dataset: this.entry<Dataset>(name),
      rowOf: (frame: Frame) => Float64Array.of(numberOf(frame)),
    });
    this.series = this.names.flatMap((name, k) => [
      { dataset: this.entry<Dataset>(`fields/${name}`), rowOf: ({ values }: Frame) => values[k] },
      ...(this.entry<Group>(`diagnostics/${name}`).keys() as (keyof FieldDiagnostics)[]).map((key) =>
        number(`diagnostics/${name}/${key}`, ({ diagnostics: { [name]: own } }) =>
          key === "error" ? (own.error?.l2 ?? Number.NaN) : own[key],
        ),
      ),
    ]);
    this.series.push(number("time", ({ time }) => time));
  }

  /** When this returns, the frame outlasts the process. */
  append(frame: Frame): void {
    this.transact(() => {
      if (this.moving && frame.nodes) writeMesh(this.moving.create_group(String(this.times.length)), frame.nodes);
      this.width = Math.max(this.width, frame.values[0].length);
      for (const { dataset, rowOf } of this.series)
        appendRow(this.hdf5, dataset, this.times.length, rowOf(frame), this.width);
    });
    this.times.push(frame.time);
    if (performance.now() - this.indexedAt > INDEX_INTERVAL_MS) this.writeIndex();
  }

  saveCheckpoint(checkpoint: Snapshot): void {
    this.journal.attempt(() => this.sidecar.write(checkpoint));
    this.checkSound();
  }

  lastCheckpoint(): Checkpoint | undefined {
    return readSidecar(this.path, this.sidecar.run);
  }

  /** Sets the status; and moves a checkpoint into the result, or changes its config. */
  record(status: Status, checkpoint?: Snapshot, config?: object): void {
    this.transact(() => {
      this.file.delete_attribute("status");
      this.file.create_attribute("status", status);
      if (config) rewriteText(this.hdf5, this.entry("config"), JSON.stringify(config, null, 2));
      if (!checkpoint) return;
      const dataset = this.entry<Dataset>("restart/state");
      const row = packed(checkpoint);
      dataset.resize([row.length]);
      row.write((piece, start) => dataset.write_slice([[start, start + piece.length]], piece));
    });
    if (!checkpoint) return;
    this.sidecar.close();
    removeSidecar(this.path);
  }

  /** Leaves the file in its last committed state. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.journal.attempt(() => this.writeIndex());
    try {
      this.file.close();
    } catch (error) {
      this.journal.failure ??= error;
    }
    this.journal.commit(statSync(this.path, { throwIfNoEntry: false })?.size ?? 0);
    this.journal.close();
    this.sidecar.close();
    rollBack(this.path);
  }

  private transact(work: () => void): void {
    this.journal.attempt(() => {
      work();
      this.file.flush();
      this.journal.commit(statSync(this.path).size);
    });
    this.checkSound();
  }

  private checkSound(): void {
    const cause = this.journal.failure;
    if (cause === undefined) return;
    this.close();
    const remedy = `Its frames so far are safe. Make room, and go on with: stipple resume ${this.path}`;
    throw new StippleError("OUTPUT_FAILED", `cannot write ${this.path}: ${messageOf(cause).split("\n")[0]}`, {
      remedy,
      cause,
    });
  }

  private entry<T>(name: string): T {
    return this.file.get(name) as T;
  }

  /** The index is a convenience, and a run does not stop for it. */
  private writeIndex(): void {
    const index = `${this.path.slice(0, this.path.length - extname(this.path).length)}.xdmf`;
    for (let frame = this.meshes.length; frame < (this.moving ? this.times.length : 1); frame++) {
      const group = this.moving ? `/${groupOfFrame(frame)}` : "";
      const [nodes, triangles] = ["nodes", "triangles"].map(
        (name) => this.entry<Dataset>(`${group}/${name}`).shape?.[0] ?? 0,
      );
      this.meshes.push({ group, nodes, triangles });
    }
    this.indexedAt = performance.now();
    try {
      writeFileSync(`${index}.partial`, xdmfIndex(basename(this.path), this.meshes, this.names, this.times));
      renameSync(`${index}.partial`, index);
    } catch {
      rmSync(`${index}.partial`, { force: true });
    }
  }
}
