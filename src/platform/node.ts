import { readFileSync } from "node:fs";
import { totalmem } from "node:os";
import { deserialize, serialize, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import type { Platform } from "./contract.js";
import {
  addressSpaceLimit,
  flagsToFit,
  freeAddressSpace,
  isAddressFlag,
  LEAST_ADDRESS_SPACE,
  usableCores,
} from "./limits.js";
import { nodeFiles } from "./node-files.js";
import { packageFile } from "./package.js";

/** A worker runs little JavaScript, so it needs few of the 128 MB of addresses that V8 would reserve for compiled code. */
const WORKER_CODE_MB = 16;
/** V8 ends the whole process if a new thread finds no room. Each reserves this much, with a margin for the main thread. */
const WORKER_BYTES = 128 * 2 ** 20;
const SPARE_BYTES = 512 * 2 ** 20;

let cores: number | undefined;
let collect: (() => void) | undefined;
/** Threads reserve their memory some time after they are started. */
let workers = 0;

export const platform: Platform = {
  files: nodeFiles,
  serialize,
  deserialize,

  cores() {
    cores ??= usableCores();
    return cores;
  },

  memory: () => Math.min(totalmem(), process.constrainedMemory() || Infinity),

  addressLimit() {
    const bytes = addressSpaceLimit();
    if (bytes === Infinity) return undefined;
    const isFitted = bytes < LEAST_ADDRESS_SPACE || process.execArgv.some(isAddressFlag);
    const flags = isFitted ? "." : `; or start the program with: node ${flagsToFit(bytes).join(" ")}`;
    return { bytes, remedy: `Raise it with "ulimit -v", or ask the batch system for more virtual memory${flags}` };
  },

  kernels: () => new WebAssembly.Module(readFileSync(packageFile("dist", "kernels.wasm"))),

  startWorker(workerData) {
    if (freeAddressSpace() < SPARE_BYTES + (workers + 1) * WORKER_BYTES) return undefined;
    let worker: Worker;
    try {
      const options = { workerData, execArgv: [], resourceLimits: { codeRangeSizeMb: WORKER_CODE_MB } };
      worker = new Worker(packageFile("dist", "src", "io", "kernel-thread.js"), options);
    } catch {
      return undefined;
    }
    workers++;
    // A worker that cannot start costs only speed: the main thread claims its parts.
    worker.on("error", () => {}).on("exit", () => workers--);
    worker.unref();
    return { stop: () => void worker.terminate() };
  },

  collectGarbage() {
    if (!collect) setFlagsFromString("--expose-gc");
    collect ??= runInNewContext("gc") as () => void;
    // Arrays are freed in the background, and the second collection waits for that.
    collect();
    collect();
  },
};
