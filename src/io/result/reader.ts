import { lstatSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { unreadable } from "../../config/files.js";
import { lazy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import { type Reporter, SILENT } from "../../core/plugin.js";
import { unknownName } from "../../core/suggest.js";
import type { Checkpoint } from "../../simulation/simulation.js";
import { tidy } from "./bytes.js";
import { readSidecar, unpacked } from "./checkpoint.js";
import type { Finding } from "./committed.js";
import type { Provenance } from "./create.js";
import { type Dataset, type File, FORMAT, FORMAT_VERSION, type Group, type Hdf5, type Status } from "./hdf5.js";
import { journalOf } from "./journal-format.js";
import { isBeingWritten } from "./lock.js";
import { groupOfFrame, StoredMesh } from "./mesh.js";
import { NAME_A_RESULT, ReadOnlyFile } from "./read-only-file.js";
import { repairIfAbandoned } from "./repair.js";
import { wholeFramesIn } from "./torn.js";
import { readTree } from "./tree.js";

/** The parts of a result's complete config that are read again. */
export interface StoredConfig extends Record<string, unknown> {
  geometry: { type: string; file?: string; normalize?: boolean; scale?: number; symmetry?: string };
  problem?: { type: string };
  plugins?: string[];
  parameters: Record<string, number>;
  define: Record<string, string>;
  data?: Record<string, { file: string }>;
  operator: { type: string; order?: number; degree?: number };
  stabilizers?: Record<string, unknown>[];
  integrator?: { type: string };
  time?: { start: number; end: number; until?: string };
  output?: { every?: number };
  steady?: boolean;
  seed: number;
}

export type Series = Record<"min" | "max" | "integral", Float64Array> & { error?: Float64Array };

function entryIn<T>(file: File, path: string): T {
  const entry = file.get(path);
  if (!entry) throw new Error(`it has no /${path}`);
  return entry as T;
}

/** Runs `work`, and reports what the system throws as a failure to read `path`. */
function onInput<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw unreadable(path, cause);
  }
}

/** The lock and the journal lie beside the file itself, and not beside a link to it. */
export function followLink(path: string): string {
  return onInput(path, () => (lstatSync(path).isSymbolicLink() ? realpathSync(path) : path));
}

/** What a writer changes, and so must be read from one state. */
function headOf(file: File) {
  const { status, version, formatVersion } = file.attrs;
  const config = JSON.parse(String(entryIn<Dataset>(file, "config").value)) as StoredConfig;
  const times = entryIn<Dataset>(file, "time").value as Float64Array;
  // A run that is extended gets its new end and its new status in one transaction, of which only a part may be there.
  const endsEarly = (times.at(-1) ?? Infinity) < (config.time?.end ?? -Infinity);
  const isHalfExtended = status.value === "complete" && endsEarly && config.time?.until === undefined;
  return {
    status: isHalfExtended ? "running" : (status.value as Status),
    isHalfExtended,
    version: String(version.value),
    formatVersion: Number(formatVersion.value),
    config,
    times,
    fieldNames: entryIn<Group>(file, "fields").keys(),
  };
}

/** A result file, open for reading. Nothing large is read until it is asked for, and fields one frame at a time. */
export class ResultReader {
  readonly status: Status;
  readonly version: string;
  readonly formatVersion: number;
  readonly config: StoredConfig;
  /** Those saved when it was opened. */
  readonly times: Float64Array;
  readonly fieldNames: string[];
  /** The nodes at the start, and whether they move. */
  readonly mesh: StoredMesh;
  readonly isMoving: boolean;
  /** Whether its writer was cut off, and the journal that would undo its last changes cannot be used. */
  readonly isInDoubt: boolean;
  /** Whether it shows signs of such changes. A frame that is half written is left out of `times`. */
  readonly isTorn: boolean;
  /** Whether the file itself says that it is being written. It goes on saying so when its writer is killed. */
  readonly isLeftOpen: boolean;
  readonly sourceIndex = lazy(() => this.array<Int32Array>("sourceIndex"));
  private readonly realPath: string;
  private readonly file: ReadOnlyFile;
  private run?: number;
  private latest?: { frame: number; mesh: StoredMesh };

  constructor(
    hdf5: Hdf5,
    readonly path: string,
    report: Reporter = SILENT,
  ) {
    this.realPath = resolve(followLink(path));
    const isLive = () => onInput(path, () => isBeingWritten(this.realPath));
    const wasLive = isLive();
    // Where a repair is not allowed, or fails, the journal still shows this reader the committed state.
    if (!wasLive) tidy(() => repairIfAbandoned(this.realPath));
    this.file = new ReadOnlyFile(hdf5, path, this.realPath, (file) => this.checkIdentity(file));
    try {
      const head = this.file.read(headOf);
      const { finding } = this.file;
      const isAtRest = !wasLive && !isLive();
      this.status = head.status === "running" && isAtRest ? "interrupted" : head.status;
      this.isLeftOpen = head.status === "running";
      this.isInDoubt = this.isLeftOpen && finding.kind === "unusable";
      const isUnguarded = this.isLeftOpen && finding.kind !== "proven";
      const whole = isUnguarded ? this.file.read((file) => wholeFramesIn(file, head.fieldNames)) : undefined;
      this.isTorn = whole !== undefined && (whole.hasPart || head.isHalfExtended || this.file.overruns());
      this.version = head.version;
      this.formatVersion = head.formatVersion;
      this.config = head.config;
      this.times = head.times.subarray(0, whole?.count);
      this.fieldNames = head.fieldNames;
      this.mesh = this.meshIn("");
      this.isMoving = this.config.motion !== undefined;
      if (isAtRest) this.tellOfJournal(finding, report);
    } catch (error) {
      this.close();
      throw error;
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
    const keys = this.access(path, (group: Group) => group.keys());
    const seriesOf = (key: string) => this.array<Float64Array>(`${path}/${key}`).subarray(0, this.times.length);
    return Object.fromEntries(keys.map((key) => [key, seriesOf(key)])) as Series;
  }

  provenance(): Provenance {
    return this.access("restart/provenance", readTree) as Provenance;
  }

  /** The newest one that skips no frame, if there is any. The one beside the result would, if the result is an older copy. */
  checkpoint(): Checkpoint | undefined {
    const { run } = this.provenance();
    const beside = onInput(`${this.path}.checkpoint`, () => readSidecar(this.realPath, run));
    const nextFrame = (this.times.at(-1) ?? -Infinity) + (this.config.output?.every ?? 0);
    return beside && beside.time <= nextFrame ? beside : unpacked(this.array("restart/state"));
  }

  /** The values of a field at the nodes `from` to `to` - 1, in one frame. */
  frame(field: string, frame: number, from = 0, to = this.meshAt(frame).count): Float64Array {
    const ranges = [
      [frame, frame + 1],
      [from, to],
    ] as [number, number][];
    return this.access(`fields/${this.fieldNamed(field)}`, (dataset: Dataset) => dataset.slice(ranges) as Float64Array);
  }

  /** The name of a field, checked; by default the first. */
  fieldNamed(name = this.fieldNames[0]): string {
    if (this.fieldNames.includes(name)) return name;
    throw unknownName("field", name, this.fieldNames, { file: this.path });
  }

  /** The frame nearest to a time; by default the last. */
  frameAt(time: number | "first" | "last" = "last", report?: Reporter): number {
    const { times, path } = this;
    if (times.length === 0) {
      throw new StippleError("FILE_INVALID", `${path} holds no frame`, {
        remedy: 'Wait for its run, or go on with "stipple resume".',
      });
    }
    if (time === "first") return 0;
    if (time === "last") return times.length - 1;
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
    this.file.close();
  }

  private meshIn(prefix: string): StoredMesh {
    const { order = 0, degree = order } = this.config.operator;
    return new StoredMesh((path, read) => this.access(path, read), prefix, degree);
  }

  /** The file must be a result that this release can read; and, when it has changed, still that of the same run. */
  private checkIdentity(file: File): void {
    const { format, formatVersion } = file.attrs;
    if (format?.value !== FORMAT) {
      const reason = `${this.path} is an HDF5 file, but not a Stipple result`;
      throw new StippleError("FILE_INVALID", reason, { remedy: NAME_A_RESULT });
    }
    const version = Number(formatVersion?.value);
    if (!(version <= FORMAT_VERSION)) {
      const reason = `${this.path} has the format version ${version}, and this Stipple reads up to ${FORMAT_VERSION}`;
      throw new StippleError("UNSUPPORTED", reason, { remedy: "Update Stipple." });
    }
    const { run } = readTree(entryIn(file, "restart/provenance")) as Provenance;
    this.run ??= run;
    if (run !== this.run)
      throw new StippleError("FILE_INVALID", `${this.path} was overwritten while it was open`, {
        remedy: "Open it again.",
      });
  }

  private tellOfJournal(finding: Finding, report: Reporter): void {
    if (finding.kind === "unusable") {
      const risk = this.isInDoubt ? "; the run was cut off, so its last frame may be half written" : "";
      report.warn(`${journalOf(this.path)} ${finding.why}, and is not used${risk}`);
    }
    if (finding.kind === "none" && this.isTorn)
      report.warn(
        `${this.path} was cut off while it was written, and ${journalOf(this.path)} is missing; only its whole frames are read`,
      );
    if (finding.kind === "proven" && this.status === "interrupted")
      report.notice(
        `${this.path} was left open by its run. If that has ended, "stipple info --repair" makes it safe for other programs`,
      );
  }

  private access<Entry, T>(path: string, read: (entry: Entry) => T): T {
    return this.file.read((file) => read(entryIn(file, path)));
  }

  private array<T>(path: string): T {
    return this.access(path, ({ value }: Dataset) => value as T);
  }
}
