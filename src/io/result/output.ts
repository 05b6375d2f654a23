import { existsSync, mkdirSync, statSync } from "node:fs";
import { dirname, extname } from "node:path";
import { messageOf, StippleError } from "../../core/errors.js";
import { rollBack } from "./journal.js";
import { Lock, writerOf } from "./lock.js";

/** Refuses an output that would destroy something. */
export function checkOutput(path: string, force: boolean): void {
  const refuse = (reason: string, remedy: string) => {
    throw new StippleError("OUTPUT_EXISTS", `the output ${path} ${reason}`, { remedy });
  };
  if (extname(path).toLowerCase() === ".xdmf") refuse("would be overwritten by its own index", "End its name in .h5.");
  if (!existsSync(path)) return;
  if (!statSync(path).isFile()) refuse("is not a file", "Name a file, such as result.h5.");
  if (!/\.(h5|hdf5?)$/i.test(path)) refuse("exists, and is not named like a result", "Choose a name that ends in .h5.");
  if (!force && !writerOf(path))
    refuse(
      "exists already",
      'Add --force to replace it, or choose another with --output; or go on with "stipple resume".',
    );
}

export function unwritable(path: string, cause: unknown): StippleError {
  const remedy = "Check the folder's permissions and the free space, or choose another place with --output.";
  const [reason] = messageOf(cause).split("\n");
  return new StippleError("OUTPUT_UNWRITABLE", `cannot write ${path}: ${reason}`, { remedy, cause });
}

/** Lends `work` the sole right to write a result. What a dead writer left half done is undone first. */
export async function holding<T>(path: string, work: (lock: Lock) => Promise<T>): Promise<T> {
  let lock: Lock | undefined;
  try {
    try {
      mkdirSync(dirname(path), { recursive: true });
      lock = new Lock(path);
      rollBack(path);
    } catch (cause) {
      throw cause instanceof StippleError ? cause : unwritable(path, cause);
    }
    return await work(lock);
  } finally {
    lock?.release();
  }
}
