import type { FieldDiagnostics } from "../../analysis/diagnostics.js";
import { messageOf, StippleError } from "../../core/errors.js";
import { type Reporter, SILENT } from "../../core/plugin.js";
import type { Checkpoint, Snapshot } from "../../simulation/simulation.js";
import { errnoOf, tidy } from "./bytes.js";
import { packed, readSidecar, removeSidecar, Sidecar } from "./checkpoint.js";
import type { Provenance } from "./create.js";
import { widenNodeScale } from "./dimensions.js";
import {
  appendRow,
  type Dataset,
  type File,
  type Group,
  type Hdf5,
  openStorage,
  rewriteText,
  type Status,
} from "./hdf5.js";
import { JournalledFile } from "./journal.js";
import type { Lock } from "./lock.js";
import { groupOfFrame, type Nodes, writeMesh } from "./mesh.js";
import { onOutput, unwritable } from "./output.js";
import { dropJournal } from "./repair.js";
import { readTree } from "./tree.js";
import { type IndexedFrame, XdmfIndex } from "./xdmf.js";

export interface Frame {
  time: number;
  /** Kept if they move. */
  nodes?: Nodes;
  values: readonly Float64Array[];
  diagnostics: Readonly<Record<string, FieldDiagnostics>>;
}

/** A dataset that gains a row per frame. */
interface Series {
  dataset: Dataset;
  rowOf(frame: Frame): Float64Array;
}

function seriesIn(file: File, names: readonly string[]): Series[] {
  const ofNumbers = (path: string, numberOf: (frame: Frame) => number) => ({
    dataset: file.get(path) as Dataset,
    rowOf: (frame: Frame) => Float64Array.of(numberOf(frame)),
  });
  const ofFields = names.flatMap((name, k) => [
    { dataset: file.get(`fields/${name}`) as Dataset, rowOf: ({ values }: Frame) => values[k] },
    ...((file.get(`diagnostics/${name}`) as Group).keys() as (keyof FieldDiagnostics)[]).map((key) =>
      ofNumbers(`diagnostics/${name}/${key}`, ({ diagnostics }) =>
        key === "error" ? (diagnostics[name].error?.l2 ?? Number.NaN) : diagnostics[name][key],
      ),
    ),
  ]);
  return [...ofFields, ofNumbers("time", ({ time }) => time)];
}

const FULL_DISK = ["ENOSPC", "EDQUOT", "EFBIG"];

/** Adds to a result, one transaction after another, and keeps the checkpoint and the XDMF index beside it. */
export class ResultWriter {
  readonly times: number[];
  private readonly sidecar: Sidecar;
  private readonly index: XdmfIndex;
  private readonly series: Series[];
  private readonly moving?: Group;
  /** Unless they move. */
  private readonly fixedMesh?: Omit<IndexedFrame, "time">;
  /** Of the fields' datasets: the most nodes of any frame. */
  private width: number;
  private isClosed = false;

  /** The result must be in a committed state. A journal that is still beside it is not its own, and is dropped. */
  static open(hdf5: Hdf5, lock: Lock, report: Reporter = SILENT): ResultWriter {
    const storage = onOutput(lock.path, () => {
      dropJournal(lock);
      return new JournalledFile(lock);
    });
    let file: File | undefined;
    try {
      file = openStorage(hdf5, storage, "a");
      return new ResultWriter(hdf5, lock, storage, file, report);
    } catch (error) {
      storage.failure ??= error;
      tidy(() => file?.close());
      storage.close();
      throw unwritable(lock.path, storage.failure);
    }
  }

  private constructor(
    private readonly hdf5: Hdf5,
    private readonly lock: Lock,
    private readonly storage: JournalledFile,
    private readonly file: File,
    private readonly report: Reporter,
  ) {
    const names = this.entry<Group>("fields").keys();
    this.sidecar = new Sidecar(lock.path, (readTree(this.entry("restart/provenance")) as Provenance).run);
    this.moving = this.entry<Group | null>("moving") ?? undefined;
    this.fixedMesh = this.moving ? undefined : this.meshIn("");
    this.width = this.entry<Dataset>(`fields/${names[0]}`).shape?.[1] ?? 0;
    this.times = Array.from(this.entry<Dataset>("time").value as Float64Array);
    this.series = seriesIn(file, names);
    const frames = this.times.map((_, frame) => this.indexed(frame));
    if (storage.failure) throw storage.failure;
    this.index = new XdmfIndex(lock.path, names, frames);
  }

  /** When this returns, the frame outlasts the process. */
  append(frame: Frame): void {
    const number = this.times.length;
    this.transact(() => {
      if (this.moving && frame.nodes) writeMesh(this.moving.create_group(String(number)), frame.nodes);
      if (frame.values[0].length > this.width) {
        this.width = frame.values[0].length;
        widenNodeScale(this.file, this.width);
      }
      for (const { dataset, rowOf } of this.series) appendRow(this.hdf5, dataset, number, rowOf(frame), this.width);
    });
    this.times.push(frame.time);
    this.attempt(() => this.index.append(this.indexed(number)));
  }

  saveCheckpoint(checkpoint: Snapshot): void {
    this.attempt(() => {
      this.lock.touch();
      this.sidecar.write(checkpoint);
    });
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
    this.attempt(() => {
      this.sidecar.close();
      removeSidecar(this.lock.path);
    });
  }

  /** Marks the run as failed, with the last checkpoint that was saved. */
  recordFailure(): void {
    let last: Checkpoint | undefined;
    this.attempt(() => {
      last = readSidecar(this.lock.path, this.sidecar.run);
    });
    this.record("failed", last);
  }

  /** Closes the file, and throws if that fails: a network disk may report a lost write only then. */
  finish(): void {
    this.close();
    this.attempt(() => {});
  }

  /** Leaves the file in its last committed state. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    try {
      this.file.close();
    } catch (error) {
      this.storage.failure ??= error;
    }
    this.storage.commit();
    this.storage.close();
    tidy(() => this.sidecar.close());
    this.index.close();
    if (this.index.failure)
      this.report.warn(`cannot write ${this.index.path}, the index for ParaView: ${messageOf(this.index.failure)}`);
  }

  private transact(work: () => void): void {
    this.attempt(() => {
      work();
      this.file.flush();
      this.storage.commit();
    });
  }

  /** Does `work`. If it fails, or anything has, the writer closes and throws. */
  private attempt(work: () => void): void {
    this.storage.attempt(work);
    const [cause, { path }] = [this.storage.failure, this.lock];
    if (cause === undefined) return;
    this.close();
    if (cause instanceof StippleError) throw cause;
    const cure = FULL_DISK.includes(errnoOf(cause) ?? "") ? "Make room" : "Mend that";
    const remedy = `Its frames so far are safe. ${cure}, and go on with: stipple resume ${path}`;
    throw new StippleError("OUTPUT_FAILED", `cannot write ${path}: ${messageOf(cause).split("\n")[0]}`, {
      remedy,
      cause,
    });
  }

  private entry<T>(name: string): T {
    return this.file.get(name) as T;
  }

  private meshIn(group: string): Omit<IndexedFrame, "time"> {
    const rowsOf = (name: string) => this.entry<Dataset>(`${group}/${name}`).shape?.[0] ?? 0;
    return { group, nodes: rowsOf("nodes"), triangles: rowsOf("triangles") };
  }

  private indexed(frame: number): IndexedFrame {
    return { time: this.times[frame], ...(this.fixedMesh ?? this.meshIn(`/${groupOfFrame(frame)}`)) };
  }
}
