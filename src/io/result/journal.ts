// An undo journal, which makes changes to an HDF5 file all or nothing. HDF5 rewrites its indices in place, so a process
// that dies between two writes can leave saved frames unreadable. Before bytes of the last committed state are overwritten,
// the old ones are appended to <result>.journal. Putting them back gives that state again, on the disk or in a reader.
//
// A record is two doubles, an offset and a length, followed by that many old bytes. A commit has the offset -1, and in
// place of a length the size of the file.
import { closeSync, existsSync, fstatSync, ftruncateSync, openSync, readSync, rmSync, writeSync } from "node:fs";

const [HEAD, COMMIT] = [16, -1];

export const journalOf = (path: string) => `${path}.journal`;

/** Writes all of the bytes, or throws. */
export function writeWhole(handle: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; )
    done += writeSync(handle, bytes, done, bytes.length - done, position + done);
}

export function readWhole(handle: number, bytes: Uint8Array, position: number): Uint8Array {
  for (let done = 0, got = 1; done < bytes.length && got > 0; done += got)
    got = readSync(handle, bytes, done, bytes.length - done, position + done);
  return bytes;
}

/** The writer's side. */
export class Journal {
  /** The first write that failed. From then on nothing more is written. */
  failure?: unknown;
  private readonly handle: number;
  private length = 0;
  private committed = 0;

  constructor(path: string, size: number) {
    this.handle = openSync(journalOf(path), "w");
    this.commit(size);
  }

  /** Writes to the result, whose handle is `target`. */
  write(target: number, bytes: Uint8Array, position: number): void {
    this.attempt(() => {
      const old = readWhole(
        target,
        new Uint8Array(Math.max(0, Math.min(bytes.length, this.committed - position))),
        position,
      );
      const differs = (byte: number, k: number) => byte !== bytes[k];
      const first = old.findIndex(differs);
      const changed = old.subarray(first, old.findLastIndex(differs) + 1);
      if (first >= 0) this.append(position + first, changed.length, changed);
      writeWhole(target, bytes, position);
    });
  }

  commit(size: number): void {
    this.attempt(() => this.append(COMMIT, size));
    this.committed = size;
  }

  attempt(work: () => void): void {
    try {
      if (this.failure === undefined) work();
    } catch (error) {
      this.failure ??= error;
    }
  }

  close(): void {
    closeSync(this.handle);
  }

  private append(offset: number, length: number, bytes: Uint8Array = new Uint8Array(0)): void {
    const record = Buffer.concat([new Uint8Array(Float64Array.of(offset, length).buffer), bytes]);
    writeWhole(this.handle, record, this.length);
    this.length += record.length;
  }
}

/** The state that was committed when it was made. It stays that, however the writer goes on. */
export class Snapshot {
  /** Of the file in that state; undefined if nothing has been written since the journal was made. */
  size?: number;
  /** Newest first, so that the oldest bytes are put back last. */
  undone: { offset: number; bytes: Uint8Array }[] = [];
  private readonly handle: number;
  private position = 0;

  static of(path: string): Snapshot | undefined {
    try {
      return new Snapshot(path);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw error;
    }
  }

  private constructor(path: string) {
    this.handle = openSync(journalOf(path), "r");
    this.catchUp(true);
  }

  /** Undoes what has changed in bytes that were just read from `position`. */
  restore(bytes: Uint8Array, position: number): void {
    this.catchUp(false);
    for (const { offset, bytes: old } of this.undone) {
      const from = Math.max(position, offset);
      const to = Math.min(position + bytes.length, offset + old.length);
      if (from < to) bytes.set(old.subarray(from - offset, to - offset), from - position);
    }
  }

  close(): void {
    closeSync(this.handle);
  }

  /** A record that is not whole was not acted on. */
  private catchUp(followsCommits: boolean): void {
    const tail = Buffer.from(
      readWhole(this.handle, new Uint8Array(fstatSync(this.handle).size - this.position), this.position).buffer,
    );
    let at = 0;
    while (at + HEAD <= tail.length) {
      const [offset, length] = [tail.readDoubleLE(at), tail.readDoubleLE(at + 8)];
      const end = at + HEAD + (offset === COMMIT ? 0 : length);
      if (!(end <= tail.length && length >= 0)) break;
      if (offset !== COMMIT) this.undone.unshift({ offset, bytes: tail.subarray(at + HEAD, end) });
      else if (followsCommits) [this.size, this.undone] = [length, []];
      at = end;
    }
    this.position += at;
  }
}

/** Puts a result back to its last committed state, and drops its journal. The caller holds its lock. It needs no free space. */
export function rollBack(path: string): void {
  const snapshot = Snapshot.of(path);
  snapshot?.close();
  if (snapshot?.size !== undefined && existsSync(path)) {
    const handle = openSync(path, "r+");
    try {
      for (const { offset, bytes } of snapshot.undone) writeWhole(handle, bytes, offset);
      ftruncateSync(handle, snapshot.size);
    } finally {
      closeSync(handle);
    }
  }
  rmSync(journalOf(path), { force: true });
}
