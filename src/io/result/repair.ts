// Undoes on the disk what a writer left half done.
import { fstatSync, ftruncateSync, rmSync, statSync } from "node:fs";
import { ifPresent, withFile, writeWhole } from "./bytes.js";
import { CommittedState } from "./committed.js";
import { journalOf, type Undo } from "./journal-format.js";
import { Lock } from "./lock.js";
import { fateOf } from "./process.js";

function findingAt(path: string) {
  return ifPresent(() => withFile(path, "r", (result) => new CommittedState(path, result).finding));
}

const hasJournal = (path: string) => statSync(journalOf(path), { throwIfNoEntry: false }) !== undefined;

/** It needs no free space, and may be cut off and done again. */
function apply({ size, records }: Undo, lock: Lock): void {
  withFile(lock.path, "r+", (result) => {
    for (const { offset, before } of records.toReversed()) {
      lock.check();
      writeWhole(result, before, offset);
    }
    lock.check();
    if (fstatSync(result).size > size) ftruncateSync(result, size);
  });
}

/** Deletes the journal unread. */
export function dropJournal(lock: Lock): void {
  lock.check();
  rmSync(journalOf(lock.path), { force: true });
}

/** Puts a result back to its last committed state, and drops its journal. One that cannot be used is left as it is. */
export function rollBack(lock: Lock): void {
  lock.check();
  if (!hasJournal(lock.path)) return;
  const finding = findingAt(lock.path);
  if (finding?.kind === "unusable") return;
  if (finding?.kind === "proven") apply(finding.undo, lock);
  dropJournal(lock);
}

/** What a command that only reads may do: roll back, if the journal's writer and the lock's holder are certainly gone. */
export function repairIfAbandoned(path: string): void {
  const isAbandoned = () => {
    const finding = hasJournal(path) ? findingAt(path) : undefined;
    return finding?.kind === "proven" && finding.writer !== undefined && fateOf(finding.writer) === "ended";
  };
  const lock = isAbandoned() ? Lock.toRepair(path) : undefined;
  try {
    // Another writer may have come and gone before the lock was taken.
    if (lock && isAbandoned()) rollBack(lock);
  } finally {
    lock?.release();
  }
}
