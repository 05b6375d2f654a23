// Positioned reads and writes of whole arrays, which the system may otherwise do in pieces.
import { closeSync, openSync, readSync, writeSync } from "node:fs";

/** The system's name for a failure, such as "ENOENT". */
export const errnoOf = (error: unknown) => (error as NodeJS.ErrnoException | undefined)?.code;

/** Writes all of the bytes, or throws. */
export function writeWhole(handle: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; )
    done += writeSync(handle, bytes, done, bytes.length - done, position + done);
}

/** Fills `bytes` from the file, and returns the part of them that lay before its end. */
export function readInto<Bytes extends Uint8Array>(handle: number, bytes: Bytes, position: number): Bytes {
  let done = 0;
  for (let got = 1; done < bytes.length && got > 0; done += got)
    got = readSync(handle, bytes, done, bytes.length - done, position + done);
  return bytes.subarray(0, done) as Bytes;
}

/** `length` bytes from `position` on, or fewer if the file ends. */
export function readAt(handle: number, position: number, length: number): Buffer {
  return readInto(handle, Buffer.alloc(Math.max(0, length)), position);
}

/** Lends `work` the handle of an open file. */
export function withFile<T>(path: string, flags: "r" | "r+" | "w+", work: (handle: number) => T): T {
  const handle = openSync(path, flags);
  try {
    return work(handle);
  } finally {
    closeSync(handle);
  }
}

/** What `read` returns; or undefined if the file that it opens does not exist. */
export function ifPresent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

/** For tidying up, whose failure loses nothing and must not hide the error that led to it. */
export function tidy(work: () => void): void {
  try {
    work();
  } catch {}
}
