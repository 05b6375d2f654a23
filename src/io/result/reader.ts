import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { unreadable } from "../../config/files.js";
import { lazy } from "../../core/arrays.js";
import { messageOf, StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import type { Reporter } from "../../core/plugin.js";
import { unknownName } from "../../core/suggest.js";
import type { Checkpoint } from "../../simulation/simulation.js";
import { readSidecar, unpacked } from "./checkpoint.js";
import type { Provenance } from "./create.js";
import {
  type Dataset,
  type File,
  FORMAT,
  FORMAT_VERSION,
  type Group,
  type Hdf5,
  openTapped,
  type Status,
} from "./hdf5.js";
import { journalOf, rollBack, Snapshot } from "./journal.js";
import { Lock, writerOf } from "./lock.js";
import { groupOfFrame, StoredMesh } from "./mesh.js";
import { readTree } from "./tree.js";

/** The parts of a result's complete config that are read again. */
export interface StoredConfig extends Record<string, unknown> {
  geometry: { type: string; file?: string; normalize?: boolean; scale?: number };
  problem?: { type: string };
  plugins?: string[];
  parameters: Record<string, number>;
  define: Record<string, string>;
  operator: { type: string; order?: number; degree?: number };
  integrator?: { type: string };
  time?: { start: number; end: number };
  steady?: boolean;
  seed: number;
}

export type Series = Record<"min" | "max" | "integral", Float64Array> & { error?: Float64Array };

const SIGNATURE = "\x89HDF\r\n\x1a\n";
const NAME_A_RESULT = 'Name a file that "stipple run" wrote, such as output/turing.h5.';

function checkSignature(path: string): void {
  const head = Buffer.alloc(SIGNATURE.length);
  try {
    const handle = openSync(path, "r");
    try {
      readSync(handle, head);
    } finally {
      closeSync(handle);
    }
  } catch (cause) {
    throw unreadable(path, cause);
  }
  if (head.toString("latin1") === SIGNATURE) return;
  throw new StippleError("FILE_INVALID", `${path} is not a Stipple result, nor any HDF5 file`, {
    remedy: NAME_A_RESULT,
  });
}

/** Undoes what a dead writer left half done. Where that is not allowed, the reader's snapshot hides it. */
function repair(path: string): void {
  if (!existsSync(journalOf(path))) return;
  let lock: Lock | undefined;
  try {
    lock = new Lock(path);
    rollBack(path);
  } catch {
    return;
  } finally {
    lock?.release();
  }
}

/** A result file, open for reading. Nothing large is read until it is asked for, and fields one frame at a time. */
export class ResultReader {
  readonly status: Status;
  readonly version: string;
  readonly formatVersion: number;
  readonly config: StoredConfig;
  readonly times: Float64Array;
  readonly fieldNames: string[];
  /** The nodes at the start, and whether they move. */
  readonly mesh: StoredMesh;
  readonly isMoving: boolean;
  readonly sourceIndex = lazy(() => this.array<Int32Array>("sourceIndex"));
  private latest?: { frame: number; mesh: StoredMesh };
  private file?: File;
  /** Of a result that is being written, or that could not be repaired. */
  private snapshot?: Snapshot;

  constructor(
    hdf5: Hdf5,
    readonly path: string,
  ) {
    checkSignature(path);
    try {
      const isLive = writerOf(path) !== undefined;
      if (!isLive) repair(path);
      const snapshot = Snapshot.of(path);
      this.snapshot = snapshot;
      this.file = openTapped(hdf5, path, "r", { read: (bytes, position) => snapshot?.restore(bytes, position) });
      const { format, formatVersion, status, version } = this.file.attrs;
      this.formatVersion = this.checkFormat(format?.value, Number(formatVersion?.value));
      this.status = status.value === "running" && !isLive ? "interrupted" : (status.value as Status);
      this.version = String(version.value);
      this.config = JSON.parse(String(this.entry<Dataset>("config").value));
      this.times = this.array("time");
      this.fieldNames = this.entry<Group>("fields").keys();
      [this.mesh, this.isMoving] = [this.meshIn(""), this.config.motion !== undefined];
    } catch (cause) {
      this.close();
      throw this.damaged(cause);
    }
  }

  /** The nodes in one frame. */
  meshAt(frame: number): StoredMesh {
    if (!this.isMoving) return this.mesh;
    if (this.latest?.frame !== frame) this.latest = { frame, mesh: this.meshIn(`${groupOfFrame(frame)}/`) };
    return this.latest.mesh;
  }

  diagnostics(field: string): Series {
    const path = `diagnostics/${this.fieldNamed(field)}`;
    const keys = this.entry<Group>(path).keys();
    const seriesOf = (key: string) => this.array<Float64Array>(`${path}/${key}`).subarray(0, this.times.length);
    return Object.fromEntries(keys.map((key) => [key, seriesOf(key)])) as Series;
  }

  provenance(): Provenance {
    return this.reading(() => readTree(this.entry("restart/provenance")) as Provenance);
  }

  /** The newest one, if there is any. */
  checkpoint(): Checkpoint | undefined {
    return readSidecar(this.path, this.provenance().run) ?? unpacked(this.array("restart/state"));
  }

  /** The values of a field at the nodes `from` to `to` - 1, in one frame. */
  frame(field: string, frame: number, from = 0, to = this.meshAt(frame).count): Float64Array {
    const dataset = this.entry<Dataset>(`fields/${this.fieldNamed(field)}`);
    const ranges = [
      [frame, frame + 1],
      [from, to],
    ] as [number, number][];
    return this.reading(() => dataset.slice(ranges) as Float64Array);
  }

  /** The name of a field, checked; by default the first. */
  fieldNamed(name = this.fieldNames[0]): string {
    if (this.fieldNames.includes(name)) return name;
    throw unknownName("field", name, this.fieldNames, { file: this.path });
  }

  /** The frame nearest to a time; by default the last. */
  frameAt(time?: number, report?: Reporter): number {
    const { times, path } = this;
    if (times.length === 0) {
      throw new StippleError("FILE_INVALID", `${path} holds no frame`, {
        remedy: 'Wait for its run, or go on with "stipple resume".',
      });
    }
    if (time === undefined) return times.length - 1;
    const [first, last] = [times[0], times[times.length - 1]];
    const slack = 1e-3 * (last - first);
    if (!(time >= first - slack && time <= last + slack)) {
      const remedy = `Give a time from ${short(first, 6)} to ${short(last, 6)}.`;
      throw new StippleError("INVALID_VALUE", `${path} has nothing at t = ${time}`, { remedy });
    }
    const miss = (frame: number) => Math.abs(times[frame] - time);
    const nearest = times.reduce((best, _, frame) => (miss(frame) < miss(best) ? frame : best), 0);
    if (miss(nearest) > 1e-3 * slack)
      report?.notice(`the saved time nearest to ${time} is ${short(times[nearest], 6)}`);
    return nearest;
  }

  close(): void {
    this.file?.close();
    this.snapshot?.close();
    this.file = this.snapshot = undefined;
  }

  private meshIn(prefix: string): StoredMesh {
    const { order = 0, degree = order } = this.config.operator;
    return new StoredMesh((path, read) => this.reading(() => read(this.entry(path))), prefix, degree);
  }

  private checkFormat(format: unknown, version: number): number {
    if (format !== FORMAT) {
      const reason = `${this.path} is an HDF5 file, but not a Stipple result`;
      throw new StippleError("FILE_INVALID", reason, { remedy: NAME_A_RESULT });
    }
    if (version <= FORMAT_VERSION) return version;
    const reason = `${this.path} has the format version ${version}, and this Stipple reads up to ${FORMAT_VERSION}`;
    throw new StippleError("UNSUPPORTED", reason, { remedy: "Update Stipple." });
  }

  private entry<T>(path: string): T {
    const { file } = this;
    if (!file) throw new StippleError("USAGE", "the result is closed", { remedy: "Open it again." });
    const entry = this.reading(() => file.get(path));
    if (!entry) throw this.damaged(`it has no /${path}`);
    return entry as T;
  }

  private array<T>(path: string): T {
    return this.reading(() => this.entry<Dataset>(path).value as T);
  }

  private reading<T>(read: () => T): T {
    try {
      return read();
    } catch (cause) {
      throw this.damaged(cause);
    }
  }

  private damaged(cause: unknown): StippleError {
    if (cause instanceof StippleError) return cause;
    const [detail] = /truncated file|(?<=minor: ).*|^.*$/.exec(messageOf(cause)) ?? [];
    const remedy = "If it was copied, copy it again; otherwise run the simulation again.";
    return new StippleError("FILE_INVALID", `${this.path} is damaged: ${detail}`, { remedy, cause });
  }
}
