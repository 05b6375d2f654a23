// Cases run in processes of their own, so one that crashes or exhausts its memory takes no other with it.
import { type ChildProcess, fork } from "node:child_process";
import type { Overrides } from "../config/document.js";
import { isAddressFlag } from "../platform/limits.js";
import { packageFile } from "../platform/package.js";
import type { RenderOptions } from "../post/picture/render.js";
import { readOutcome, writeOutcome } from "./outcome.js";

/** So long a case has to stop in good order. One that is killed goes on from its last checkpoint next time. */
const GRACE_MS = 1300;

export interface Job {
  config: string;
  set: Overrides;
  stem: string;
  threads: number;
  look: Pick<RenderOptions, "field" | "colormap" | "range">;
}

/** Hands a job over. Returns how the worker died, if it did. */
function ask(worker: ChildProcess, job: Job): Promise<string | undefined> {
  return new Promise((resolve) => {
    const settle = (death?: string) => {
      for (const event of ["message", "exit", "error"]) worker.removeAllListeners(event);
      resolve(death);
    };
    worker.on("message", () => settle());
    worker.on("exit", (status, signal) => settle(signal ?? `status ${status}`));
    worker.on("error", ({ message }) => settle(message));
    worker.send(job);
  });
}

async function serve(queue: Job[], onDone: (job: Job) => void, signal?: AbortSignal): Promise<void> {
  let worker: ChildProcess | undefined;
  const stop = () => {
    worker?.kill("SIGTERM");
    setTimeout(() => worker?.kill("SIGKILL"), GRACE_MS).unref();
  };
  signal?.addEventListener("abort", stop);
  for (let job = queue.shift(); job && !signal?.aborted; job = queue.shift()) {
    worker ??= fork(packageFile("dist", "command", "sweep-worker.js"), {
      execArgv: process.execArgv.filter(isAddressFlag),
      serialization: "advanced",
      stdio: ["ignore", 2, 2, "ipc"],
    });
    const death = await ask(worker, job);
    if (death) worker = undefined;
    if (death && !signal?.aborted && !readOutcome(job.stem))
      writeOutcome(job.stem, { status: "failed", message: `its process ended with ${death}` });
    onDone(job);
  }
  signal?.removeEventListener("abort", stop);
  worker?.disconnect();
}

export async function runJobs(jobs: readonly Job[], workers: number, onDone: (job: Job) => void, signal?: AbortSignal) {
  const queue = [...jobs];
  await Promise.all(Array.from({ length: Math.min(workers, jobs.length) }, () => serve(queue, onDone, signal)));
}
