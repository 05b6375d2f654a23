// Under `ulimit -v`, as batch systems set it, Node must be started with flags that make it reserve fewer addresses.
import { type StdioOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { byteSize } from "../core/format.js";
import { memoryRefused } from "../core/out-of-memory.js";
import { addressSpaceLimit, flagsToFit, LEAST_ADDRESS_SPACE } from "../platform/limits.js";
import { explain } from "./explain.js";
import { STOP_SIGNALS } from "./interruption.js";

/** How Node ends when V8 or the C++ runtime finds no memory. */
const OUT_OF_MEMORY_SIGNALS = ["SIGABRT", "SIGTRAP", "SIGSEGV"];

/** The standard streams; the socket through which a rank reaches MPI's launcher, under its own number; and a lifeline. */
function inheritedFiles(): StdioOptions {
  const socket = Number(process.env.PMI_FD) || 0;
  const files = Array.from({ length: Math.max(3, socket + 1) }, (_, fd) => (fd < 3 || fd === socket ? fd : "ignore"));
  return [...files, "ipc"] as StdioOptions;
}

/** Runs the same command in a process with those flags, and returns its exit status. */
export async function relaunch(args: string[]): Promise<number> {
  const limit = addressSpaceLimit();
  const refuse = (whom: string) => explain(memoryRefused(whom, undefined), false);
  if (limit < LEAST_ADDRESS_SPACE)
    return refuse(`Stipple, which reserves ${byteSize(LEAST_ADDRESS_SPACE)} at the least,`);
  const child = spawn(process.execPath, [...process.execArgv, ...flagsToFit(limit), process.argv[1], ...args], {
    stdio: inheritedFiles(),
    // The C library would reserve 64 MB for each thread.
    env: { MALLOC_ARENA_MAX: "2", ...process.env, STIPPLE_RELAUNCHED: "1" },
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
  const [status, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  if (status !== null) return status;
  return OUT_OF_MEMORY_SIGNALS.includes(signal) ? refuse("this command") : 128 + constants.signals[signal];
}
