// One writer to a result. HDF5 has no locks here, so a file beside the result names the process that writes it.
import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { StippleError } from "../../core/errors.js";

interface Holder {
  host: string;
  pid: number;
  /** Tells the process from a later one with its number, where the system says when each began. */
  began?: string;
}

/** A process on another machine cannot be asked. It touches its lock at each checkpoint, and counts as dead after this. */
const SILENCE_MS = 10 * 60_000;
/** A lock is empty for an instant while it is made. */
const MAKING_MS = 1000;

const lockOf = (path: string) => `${path}.lock`;

/** Undefined off Linux, and for a process that has ended. */
function beginningOf(pid: number): string | undefined {
  try {
    const words = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    return words[0] === "Z" ? undefined : words[19];
  } catch {
    return undefined;
  }
}

function isAlive({ pid, began }: Holder): boolean {
  if (began) return beginningOf(pid) === began;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Who is writing a result now, in words; or undefined if nobody is. */
export function writerOf(path: string): string | undefined {
  const age = Date.now() - (statSync(lockOf(path), { throwIfNoEntry: false })?.mtimeMs ?? -Infinity);
  try {
    const holder: Holder = JSON.parse(readFileSync(lockOf(path), "utf8"));
    const isLive = holder.host === hostname() ? isAlive(holder) : age < SILENCE_MS;
    return isLive ? `process ${holder.pid} on ${holder.host}` : undefined;
  } catch {
    return age < MAKING_MS ? "another process" : undefined;
  }
}

export class Lock {
  /** Takes the lock, from a dead process if need be. */
  constructor(private readonly path: string) {
    const own: Holder = { host: hostname(), pid: process.pid, began: beginningOf(process.pid) };
    for (let tries = 0; ; tries++) {
      try {
        writeFileSync(lockOf(path), JSON.stringify(own), { flag: "wx" });
        return;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      }
      const writer = writerOf(path);
      if (writer || tries > 2) {
        const remedy = `Wait for it, stop it, or choose another output. If it is gone, delete ${lockOf(path)}.`;
        throw new StippleError("OUTPUT_BUSY", `${path} is being written by ${writer ?? "another process"}`, { remedy });
      }
      rmSync(lockOf(path), { force: true });
    }
  }

  touch(): void {
    if (statSync(lockOf(this.path), { throwIfNoEntry: false })) utimesSync(lockOf(this.path), new Date(), new Date());
  }

  release(): void {
    rmSync(lockOf(this.path), { force: true });
  }
}
