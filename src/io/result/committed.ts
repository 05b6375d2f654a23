// A result as it was at its last commit, whatever a writer has done to it since, or is doing now.
import { fstatSync, statSync } from "node:fs";
import { ifPresent, readAt, readInto, withFile } from "./bytes.js";
import { SIGNATURE } from "./hdf5.js";
import {
  decodeHead,
  fingerprintOf,
  HEAD_BYTES,
  type Head,
  hasMagic,
  journalOf,
  type Overwrite,
  readHeadless,
  readRecords,
  type Undo,
} from "./journal-format.js";
import type { ProcessId } from "./process.js";
import type { Storage } from "./storage.js";

/** The journal no longer reaches back to the state that was being read. Reading starts again, from the newest one. */
export class Outdated extends Error {
  override readonly message = "it changes faster than it can be read";
}

/** What lies beside the result. Only a `proven` journal is used: one that is whole, and belongs to this very file. */
export type Finding =
  { kind: "none" } | { kind: "unusable"; why: string } | { kind: "proven"; undo: Undo; writer?: ProcessId };

const NOT_WHOLE: Finding = { kind: "unusable", why: "is damaged or cut short" };
const FOREIGN: Finding = { kind: "unusable", why: "was made for another file, or for another copy of this one" };

/** Puts the old bytes back into what was read from `position`. The oldest go last. */
function undoIn(bytes: Uint8Array, position: number, records: Readonly<Undo["records"]>): Uint8Array {
  for (let k = records.length - 1; k >= 0; k--) {
    const { offset, before } = records[k];
    const from = Math.max(position, offset);
    const to = Math.min(position + bytes.length, offset + before.length);
    if (from < to) bytes.set(before.subarray(from - offset, to - offset), from - position);
  }
  return bytes;
}

/** Whether each byte read from `position` is one that the writer found or put there. A write may have been cut off. */
function isAccountedFor(bytes: Uint8Array, position: number, records: readonly Overwrite[]): boolean {
  const near = records.filter(
    ({ offset, after }) => offset < position + bytes.length && offset + after.length > position,
  );
  return bytes.every((byte, k) =>
    near.some(
      ({ offset, before, after }) => before[position + k - offset] === byte || after[position + k - offset] === byte,
    ),
  );
}

/** Where an HDF5 file ends by its superblock, which has that address at byte 40 in version 0 and at byte 28 from version 2 on. */
function extentIn(superblock: Buffer): number {
  if (superblock.length < 48 || !superblock.toString("latin1").startsWith(SIGNATURE)) return Number.NaN;
  return Number(superblock.readBigUInt64LE(superblock[8] === 0 ? 40 : 28));
}

/** Every read is checked afterwards: it gives bytes of the one committed state, or throws `Outdated`. */
export class CommittedState implements Storage {
  readonly finding: Finding;
  /** Why a read by the library failed. The library itself only says that it did. */
  failure?: unknown;
  /** Changes when the result or its journal does. It is the check where there is no journal to follow. */
  private readonly stamp: string;
  /** The journal that is followed: its head when it was last read, and its records since the commit. */
  private followed?: { head: Head; records: Overwrite[] };

  /** `result` is a handle of the file at `path`, or of one that has since been replaced there. */
  constructor(
    private readonly path: string,
    private readonly result: number,
  ) {
    this.stamp = this.presentStamp();
    const found =
      this.isAtPath() && ifPresent(() => withFile(journalOf(path), "r", (journal) => this.examine(journal)));
    this.finding = found || { kind: "none" };
    if (this.finding.kind !== "proven") this.followed = undefined;
    this.catchUp();
  }

  size(): number {
    return this.finding.kind === "proven" ? this.finding.undo.size : this.noting(() => fstatSync(this.result).size);
  }

  /** Whether the file goes on beyond the end that its superblock gives. A transaction writes the superblock last. */
  overruns(): boolean {
    const superblock = Buffer.alloc(48);
    this.read(superblock, 0);
    return this.size() > extentIn(superblock);
  }

  read(bytes: Uint8Array, position: number): number {
    return this.noting(() => {
      const { length } = readInto(this.result, bytes, position);
      this.catchUp();
      if (this.finding.kind === "proven") undoIn(bytes, position, this.finding.undo.records);
      return length;
    });
  }

  write(): void {
    throw new Error("the result is open for reading only");
  }

  resize(): void {
    this.write();
  }

  /** Takes in the writer's new records. Each is in the journal before its bytes are overwritten. */
  catchUp(): void {
    const { followed } = this;
    if (!followed) {
      if (this.presentStamp() !== this.stamp) throw new Outdated();
      return;
    }
    const isInReach = ifPresent(() =>
      withFile(journalOf(this.path), "r", (journal) => {
        const headNow = () => decodeHead(readAt(journal, 0, HEAD_BYTES));
        const [head, { generation, end }] = [headNow(), followed.head];
        if (head?.generation !== generation) return false;
        if (head.end === end) return true;
        const added = readRecords(journal, end, head.end);
        if (!added || headNow()?.generation !== generation) return false;
        for (const record of added) followed.records.push(record);
        followed.head = head;
        return true;
      }),
    );
    if (!isInReach) throw new Outdated();
  }

  private examine(journal: number): Finding {
    const bytes = readAt(journal, 0, HEAD_BYTES);
    // Its writer had not yet touched the result.
    if (bytes.length === 0) return { kind: "none" };
    if (!hasMagic(bytes)) return this.examineHeadless(journal);
    const head = decodeHead(bytes);
    const records = head && readRecords(journal, head.start, head.end);
    if (!head || !records) {
      if (readAt(journal, 0, HEAD_BYTES).equals(bytes)) return NOT_WHOLE;
      throw new Outdated();
    }
    this.followed = { head, records };
    return this.fits(head, records)
      ? { kind: "proven", undo: { size: head.size, records }, writer: head.writer }
      : FOREIGN;
  }

  /** Whether the file is the committed state with some of the recorded overwrites, as far as the journal knows of both. */
  private fits({ size, fingerprint }: Head, records: readonly Overwrite[]): boolean {
    const present = (position: number, length: number) => {
      const bytes = readAt(this.result, position, length);
      this.catchUp();
      return bytes;
    };
    return (
      fstatSync(this.result).size >= size &&
      fingerprintOf(size, (position, length) => undoIn(present(position, length), position, records)) === fingerprint &&
      records.slice().every(({ offset, after }) => isAccountedFor(present(offset, after.length), offset, records))
    );
  }

  /** Such a journal has no checksums. It is used if it leads back to an HDF5 file that ends within the committed size. */
  private examineHeadless(journal: number): Finding {
    const undo = readHeadless(journal);
    if (!undo) return NOT_WHOLE;
    const superblock = readAt(this.result, 0, 48);
    undoIn(superblock, 0, undo.records);
    const fits = extentIn(superblock) <= undo.size && undo.size <= fstatSync(this.result).size;
    return fits ? { kind: "proven", undo } : FOREIGN;
  }

  private isAtPath(): boolean {
    return statSync(this.path, { throwIfNoEntry: false })?.ino === fstatSync(this.result).ino;
  }

  private presentStamp(): string {
    const journal = statSync(journalOf(this.path), { throwIfNoEntry: false });
    const files = [fstatSync(this.result), ...(journal && this.isAtPath() ? [journal] : [])];
    return files.map(({ size, mtimeMs }) => `${size} ${mtimeMs}`).join();
  }

  private noting<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.failure ??= error;
      throw error;
    }
  }
}
