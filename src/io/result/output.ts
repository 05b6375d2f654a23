// Where a result may be written, and the sole right to write it.
import { existsSync, mkdirSync, rmSync, statSync } from "node:fs";
import { dirname, extname } from "node:path";
import { messageOf, StippleError } from "../../core/errors.js";
import { tidy } from "./bytes.js";
import { isBeingWritten, Lock } from "./lock.js";
import { rollBack } from "./repair.js";

/** A new result is made under this name, and renamed when it is whole. */
export const partialOf = (path: string) => `${path}.partial`;

export function unwritable(path: string, cause: unknown): StippleError {
  if (cause instanceof StippleError) return cause;
  const remedy = "Check the permissions of the file and its folder, and the free space; or choose another place.";
  const [reason] = messageOf(cause).split("\n");
  return new StippleError("OUTPUT_UNWRITABLE", `cannot write ${path}: ${reason}`, { remedy, cause });
}

/** Runs `work`, and reports what the system throws as a failure to write `path`. */
export function onOutput<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw unwritable(path, cause);
  }
}

function refusal(path: string, reason: string, remedy: string): StippleError {
  return new StippleError("OUTPUT_EXISTS", `the output ${path} ${reason}`, { remedy });
}

const statusOf = (path: string) => onOutput(path, () => statSync(path, { throwIfNoEntry: false }));

/** Refuses to replace a file without `force`. It is asked again under the lock, as another run may have ended meanwhile. */
export function checkVacant(path: string, force: boolean): void {
  const remedy = 'Add --force to replace it, or choose another with --output; or go on with "stipple resume".';
  if (!force && statusOf(path)) throw refusal(path, "exists already", remedy);
}

/** Refuses an output that would destroy something. One that is being written is refused when its lock is asked for. */
export function checkOutput(path: string, force: boolean): void {
  if (extname(path).toLowerCase() === ".xdmf")
    throw refusal(path, "would be overwritten by its own index", "End its name in .h5.");
  const status = statusOf(path);
  if (!status) return;
  if (!status.isFile()) throw refusal(path, "is not a file", "Name a file, such as result.h5.");
  if (!/\.(h5|hdf5?)$/i.test(path))
    throw refusal(path, "exists, and is not named like a result", "Choose a name that ends in .h5.");
  if (!onOutput(path, () => isBeingWritten(path))) checkVacant(path, force);
}

/** A lock that this thread has taken. */
export type Held = Pick<Lock, "path" | "token">;
let onLock: ((held: Held) => void) | undefined;

/** Tells `listener` of each lock, so that another thread can `tidyAfter` this one if it has to end it by force. */
export function watchLocks(listener: (held: Held) => void): void {
  onLock = listener;
}

/** Lends `work` the sole right to write a result. What a dead writer left half done is undone first. */
export async function holding<T>(path: string, work: (lock: Lock) => Promise<T>): Promise<T> {
  const lock = onOutput(path, () => {
    if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
    return Lock.toWrite(path);
  });
  try {
    onLock?.({ path, token: lock.token });
    onOutput(path, () => rollBack(lock));
    return await work(lock);
  } finally {
    lock.release();
  }
}

/** Leaves the result of a thread that was ended by force at its last commit, and unlocked. */
export function tidyAfter({ path, token }: Held): void {
  Lock.abandon(token);
  tidy(() => {
    const lock = Lock.toRepair(path);
    if (!lock) return;
    tidy(() => rollBack(lock));
    tidy(() => rmSync(partialOf(path), { force: true }));
    lock.release();
  });
}
