// An undo journal, which makes changes to an HDF5 file all or nothing. HDF5 rewrites its indices in place, so a process
// that dies between two writes can leave saved frames unreadable. Before bytes of the last committed state are overwritten,
// the old ones go into <result>.journal. Putting them back gives that state again, on the disk or in a reader.
import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, ftruncateSync, openSync, rmSync, statSync } from "node:fs";
import { StippleError } from "../../core/errors.js";
import { readAt, readInto, tidy, writeWhole } from "./bytes.js";
import { encodeHead, encodeRecord, fingerprintOf, HEAD_BYTES, type Head, journalOf } from "./journal-format.js";
import type { Lock } from "./lock.js";
import { rollBack } from "./repair.js";
import type { Storage } from "./storage.js";

/**
 * Records outlast their commit, for the sake of readers that began before it. They are dropped once they fill this many
 * bytes, and those readers then start again from the newest state.
 */
const KEPT_BYTES = 2 ** 20;

/** A result, open for writing under its journal. The library cannot close a file after a failed write, so it hears of none. */
export class JournalledFile implements Storage {
  /** The first thing that failed. From then on nothing more is written. */
  failure?: unknown;
  private readonly handles: number[] = [];
  private readonly result: number;
  private readonly journal: number;
  private head: Head;

  /** Whatever an earlier writer left must have been rolled back. */
  constructor(private readonly lock: Lock) {
    try {
      this.result = this.open(lock.path, "r+");
      lock.check();
      this.journal = this.open(journalOf(lock.path), "wx");
      this.head = { ...this.newGeneration(), ...this.presentState(), writer: lock.holder };
      writeWhole(this.journal, encodeHead(this.head), 0);
    } catch (error) {
      for (const handle of this.handles) tidy(() => closeSync(handle));
      if (this.handles.length > 1) tidy(() => rmSync(journalOf(lock.path)));
      throw error;
    }
  }

  size(): number {
    return this.noting(() => fstatSync(this.result).size);
  }

  read(bytes: Uint8Array, position: number): number {
    return this.noting(() => readInto(this.result, bytes, position).length);
  }

  write(bytes: Uint8Array, position: number): void {
    this.attempt(() => {
      this.keepOldBytes(bytes, position);
      this.lock.check();
      writeWhole(this.result, bytes, position);
    });
  }

  /** A file that never shrinks can always be put back. */
  resize(size: number): void {
    this.attempt(() => {
      if (size <= this.size()) return;
      this.lock.check();
      ftruncateSync(this.result, size);
    });
  }

  /** Makes what has been written the state to go back to. */
  commit(): void {
    this.attempt(() => {
      const { end } = this.head;
      const isFull = end > KEPT_BYTES;
      this.lock.check();
      this.writeHead({ ...this.head, ...(isFull ? this.newGeneration() : { start: end }), ...this.presentState() });
      if (isFull) ftruncateSync(this.journal, HEAD_BYTES);
    });
  }

  /** Does `work` unless something has failed, and notes its failure. */
  attempt(work: () => void): void {
    if (this.failure === undefined) tidy(() => this.noting(work));
  }

  /** Leaves the result in its last committed state; or, if that fails too, the journal that leads to it. */
  close(): void {
    for (const handle of this.handles.splice(0)) tidy(() => this.noting(() => closeSync(handle)));
    tidy(() => rollBack(this.lock));
  }

  private open(path: string, flags: string): number {
    this.handles.push(openSync(path, flags));
    return this.handles[this.handles.length - 1];
  }

  private noting<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.failure ??= error;
      throw error;
    }
  }

  private newGeneration() {
    return { generation: randomUUID(), start: HEAD_BYTES, end: HEAD_BYTES };
  }

  private presentState() {
    const { size, ino } = fstatSync(this.result);
    if (statSync(this.lock.path, { throwIfNoEntry: false })?.ino !== ino)
      throw new StippleError("OUTPUT_FAILED", `${this.lock.path} was deleted, moved or replaced during the run`, {
        remedy: 'If it was moved, go on with "stipple resume" where it is now. Otherwise run the simulation again.',
      });
    return { size, fingerprint: fingerprintOf(size, (position, length) => readAt(this.result, position, length)) };
  }

  /** Records the stretch of committed bytes that a write will change, if there is one. */
  private keepOldBytes(bytes: Uint8Array, position: number): void {
    const old = readAt(this.result, position, Math.min(bytes.length, this.head.size - position));
    let [first, end] = [0, old.length];
    while (first < end && old[first] === bytes[first]) first++;
    while (first < end && old[end - 1] === bytes[end - 1]) end--;
    if (first === end) return;
    const [before, after] = [old, bytes].map((whole) => whole.subarray(first, end));
    const record = encodeRecord({ offset: position + first, before, after });
    writeWhole(this.journal, record, this.head.end);
    this.writeHead({ ...this.head, end: this.head.end + record.length });
  }

  private writeHead(head: Head): void {
    writeWhole(this.journal, encodeHead(head), 0);
    this.head = head;
  }
}
