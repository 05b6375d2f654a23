// Names a process so that another can later tell whether it still runs.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { errnoOf } from "./bytes.js";

export interface ProcessId {
  host: string;
  pid: number;
  /** Tells the process from a later one with its number, where the system says when each began. */
  began?: string;
  /** Among which processes `pid` counts. A container has numbers of its own, though it may bear its host's name. */
  space?: string;
}

/** `unknown` is for a process on another machine or in another container, which cannot be asked. */
export type Fate = "running" | "ended" | "unknown";

function orUndefined<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Its state letter and its start time, from Linux. */
function statusOf(pid: number): { state: string; began: string } | undefined {
  return orUndefined(() => {
    // A /proc that was mounted outside this container lists other processes under the same numbers.
    if (readlinkSync("/proc/self") !== String(process.pid)) return undefined;
    const words = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    return { state: words[0], began: words[19] };
  });
}

/** On Linux: this boot of the kernel, and the namespaces that number processes and count their start times. */
function ownSpace(): string | undefined {
  if (process.platform !== "linux") return `${process.platform} ${hostname()}`;
  return orUndefined(() => {
    const boot = readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
    const clock = orUndefined(() => readlinkSync("/proc/self/ns/time")) ?? "";
    return `${boot} ${readlinkSync("/proc/self/ns/pid")} ${clock}`;
  });
}

export function thisProcess(): ProcessId {
  return { host: hostname(), pid: process.pid, began: statusOf(process.pid)?.began, space: ownSpace() };
}

/** Whether a process with this number and start time runs here. */
export function runsHere({ pid, began }: ProcessId): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errnoOf(error) !== "EPERM") return false;
  }
  const status = statusOf(pid);
  return !status || (status.state !== "Z" && status.began === (began ?? status.began));
}

export function fateOf(other: ProcessId): Fate {
  if (other.space === undefined || other.space !== ownSpace()) return "unknown";
  return runsHere(other) ? "running" : "ended";
}
