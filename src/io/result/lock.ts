// One writer to a result. HDF5 has no locks here, so <result>.lock names the process that writes it.
import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, openSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { StippleError } from "../../core/errors.js";
import { errnoOf, ifPresent, tidy, withFile } from "./bytes.js";
import { fateOf, type ProcessId, runsHere, thisProcess } from "./process.js";

/** A reader takes the lock for an instant, to repair what a dead writer left. */
type Purpose = "write" | "repair";

interface Holder extends ProcessId {
  purpose?: Purpose;
  /** Tells this lock from others of the same process. */
  token?: string;
}

/** A lock file as it was found. It has no holder while it is being made. */
interface Found {
  text: string;
  holder?: Holder;
  silentMs: number;
}

/**
 * `gone` is certain. A `silent` holder cannot be asked, and is presumed dead: a writer may take its place, since it would
 * notice that, but a reader changes nothing.
 */
type Standing = "live" | "silent" | "gone";

/** A holder touches its lock at each checkpoint, about twice a minute. One that cannot be asked is silent after this. */
const SILENCE_MINUTES = 10;
/** A lock is empty for an instant while it is made, and for good if its maker was killed just then. */
const MAKING_MS = 1000;
/** So long a writer waits for a lock that is being made, or is held for a repair. */
const PATIENCE_MS = 1500;
const POLL_MS = 10;

/** The tokens of this process's locks that were given up, but whose files could not be deleted. */
const abandoned = new Set<string | undefined>();

const lockOf = (path: string) => `${path}.lock`;

function holderIn(text: string): Holder | undefined {
  try {
    const holder = JSON.parse(text);
    return Number.isInteger(holder.pid) && holder.pid > 0 ? holder : undefined;
  } catch {
    return undefined;
  }
}

function find(file: string): Found | undefined {
  return ifPresent(() =>
    withFile(file, "r", (handle) => {
      const text = readFileSync(handle, "utf8");
      return { text, holder: holderIn(text), silentMs: Date.now() - fstatSync(handle).mtimeMs };
    }),
  );
}

function standingOf({ holder, silentMs }: Found): Standing {
  if (!holder) return Math.abs(silentMs) < MAKING_MS ? "live" : "silent";
  if (abandoned.has(holder.token)) return "gone";
  const fate = fateOf(holder);
  if (fate !== "unknown") return fate === "running" ? "live" : "gone";
  if (holder.host === hostname()) {
    if (silentMs > 1000 * uptime()) return "silent";
    // Locks of release 0.1.0 have no token, and do not say in which container their process ran.
    if (holder.token === undefined) return runsHere(holder) ? "live" : "silent";
  }
  return silentMs < SILENCE_MINUTES * 60_000 ? "live" : "silent";
}

/** Whether a process is writing the result now, as far as can be told. */
export function isBeingWritten(path: string): boolean {
  const found = find(lockOf(path));
  return found?.holder !== undefined && found.holder.purpose !== "repair" && standingOf(found) === "live";
}

function busy(path: string, { holder, silentMs }: Found): StippleError {
  const writer = holder ? `process ${holder.pid} on ${holder.host}` : "another process";
  const remedy =
    holder && fateOf(holder) === "unknown"
      ? `It runs on another machine or in another container, and was last heard of ${Math.round(silentMs / 1000)} s ago. ` +
        `If it is gone, delete ${lockOf(path)}, or wait until it has been silent for ${SILENCE_MINUTES} minutes.`
      : "Wait for it, stop it, or choose another output.";
  return new StippleError("OUTPUT_BUSY", `${path} is being written by ${writer}`, { remedy });
}

/** Returns false if the file exists. */
function create(file: string, text: string): boolean {
  let handle: number;
  try {
    handle = openSync(file, "wx");
  } catch (error) {
    if (errnoOf(error) === "EEXIST") return false;
    throw error;
  }
  try {
    try {
      writeFileSync(handle, text);
    } finally {
      closeSync(handle);
    }
    return true;
  } catch (error) {
    tidy(() => rmSync(file));
    throw error;
  }
}

/**
 * Makes `file` hold `text`, or returns the lock that is in the way. Several processes may find the same stale lock, so the
 * right to replace it is itself a lock, <file>.next, which is then renamed over it.
 */
function claim(file: string, text: string, isStale: (found: Found) => boolean): Found | undefined {
  while (!create(file, text)) {
    const found = find(file);
    if (!found) continue;
    const obstacle = isStale(found) ? claim(`${file}.next`, text, isStale) : found;
    if (obstacle) return obstacle;
    if (find(file)?.text === found.text) {
      renameSync(`${file}.next`, file);
      break;
    }
    rmSync(`${file}.next`);
  }
  return undefined;
}

export class Lock {
  readonly holder: Holder;
  private readonly text: string;

  /** Takes the lock, from a dead or silent holder if need be. */
  static toWrite(path: string): Lock {
    const [lock, began] = [new Lock(path, "write"), performance.now()];
    for (;;) {
      const obstacle = lock.take((found) => standingOf(found) !== "live");
      if (!obstacle) return lock;
      const willPass = !obstacle.holder || obstacle.holder.purpose === "repair";
      if (!willPass || performance.now() - began > PATIENCE_MS) throw busy(path, obstacle);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
    }
  }

  /** Takes the lock only if nobody has it, or its holder is certainly gone. */
  static toRepair(path: string): Lock | undefined {
    const lock = new Lock(path, "repair");
    return lock.take((found) => standingOf(found) === "gone") ? undefined : lock;
  }

  /** Gives up the lock of a thread of this process that was ended by force. */
  static abandon(token: string): void {
    abandoned.add(token);
  }

  private constructor(
    /** Of the result. */
    readonly path: string,
    purpose: Purpose,
    readonly token: string = randomUUID(),
  ) {
    this.holder = { ...thisProcess(), purpose, token };
    this.text = JSON.stringify(this.holder);
  }

  /** Throws unless the lock is still this one's. It is called before every change to the result or its companions. */
  check(): void {
    const text = this.present();
    if (text === this.text) return;
    const other = holderIn(text ?? "");
    const how = other ? `was taken by process ${other.pid} on ${other.host}` : "was deleted";
    throw new StippleError("OUTPUT_FAILED", `stopped writing ${this.path}, because its lock ${how}`, {
      remedy: `Its frames so far are safe. Once no other process writes it, go on with: stipple resume ${this.path}`,
    });
  }

  /** Shows processes that cannot ask after this one that it lives. */
  touch(): void {
    this.check();
    // Without a sign of life the lock may be taken, which `check` then finds.
    tidy(() => utimesSync(lockOf(this.path), new Date(), new Date()));
  }

  release(): void {
    try {
      if (this.present() === this.text) rmSync(lockOf(this.path));
    } catch {
      abandoned.add(this.token);
    }
  }

  private present(): string | undefined {
    return ifPresent(() => readFileSync(lockOf(this.path), "utf8"));
  }

  private take(isStale: (found: Found) => boolean): Found | undefined {
    try {
      return claim(lockOf(this.path), this.text, isStale);
    } catch (error) {
      abandoned.add(this.token);
      throw error;
    }
  }
}
