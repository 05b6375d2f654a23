// Files that are made from a result. Each is written whole or not at all, and never over anything of the user's.
import { randomUUID } from "node:crypto";
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, extname } from "node:path";
import { StippleError } from "../core/errors.js";
import { unwritable } from "../io/result/output.js";

/** Formats with room for a comment carry this near their start. Such a file can be made again, so it may be replaced. */
export const MARK = "Made by Stipple";

export interface Destination {
  /** By default beside the result, and named after it. */
  output?: string;
  /** Replace a file even if it cannot be recognised as one that Stipple made. */
  force?: boolean;
}

export type Write = (chunk: string | ArrayBufferView) => void;

export function stemOf(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}

function headOf(path: string): string {
  const [handle, head] = [openSync(path, "r"), Buffer.alloc(2048)];
  try {
    return head.toString("latin1", 0, readSync(handle, head));
  } finally {
    closeSync(handle);
  }
}

export function checkReplaceable(
  path: string,
  force = false,
  remedy = "Add --force to replace it, or choose another --output.",
): void {
  if (!existsSync(path)) return;
  const refuse = (reason: string, advice: string) =>
    new StippleError("OUTPUT_EXISTS", `${path} ${reason}`, { remedy: advice });
  if (!statSync(path).isFile()) throw refuse("is not a file", "Name a file with --output.");
  const head = headOf(path);
  if (head.startsWith("\x89HDF") && !/\.(vtk)?hdf$/i.test(path))
    throw refuse("is a result", "Choose another --output.");
  if (!force && !head.includes(MARK)) throw refuse("exists already", remedy);
}

/** Has `make` write a temporary file, which then takes the place of `path`. */
export function replaceFile(path: string, force: boolean | undefined, make: (temporary: string) => void): string {
  const temporary = `${path}.${randomUUID().slice(0, 8)}.part`;
  try {
    checkReplaceable(path, force);
    mkdirSync(dirname(path), { recursive: true });
    make(temporary);
    renameSync(temporary, path);
    return path;
  } catch (cause) {
    if (existsSync(temporary)) rmSync(temporary);
    throw unwritable(path, cause);
  }
}

/** Streams a file. Small pieces of text are gathered, so that rows can be written one by one. */
export function writeOutput(path: string, force: boolean | undefined, fill: (write: Write) => void): string {
  return replaceFile(path, force, (temporary) => {
    const handle = openSync(temporary, "w");
    let pending = "";
    const flush = () => {
      if (pending) writeFileSync(handle, pending);
      pending = "";
    };
    try {
      fill((chunk) => {
        if (typeof chunk === "string") pending += chunk;
        if (typeof chunk !== "string" || pending.length > 2 ** 16) flush();
        if (typeof chunk !== "string")
          writeFileSync(handle, new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
      });
      flush();
    } finally {
      closeSync(handle);
    }
  });
}
