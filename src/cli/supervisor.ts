// A thread that is factoring a matrix or placing nodes hears no signal. So a long command runs on a thread of its own, and
// the main thread only listens: it asks the command to stop in good order, and ends it by force if that takes too long.
import { existsSync } from "node:fs";
import { SHARE_ENV, Worker } from "node:worker_threads";
import type { Held } from "../io/result/output.js";
import { packageFile } from "../platform/package.js";
import { STOP_SIGNALS } from "./interruption.js";

/** So long a command has to finish its step and save its state. With the tidying up, it ends within two seconds. */
const GRACE_MS = 1300;
/** One Ctrl-C may arrive twice, from the terminal and through a launcher. A later one means "at once". */
const ECHO_MS = 300;
/** A thread cannot be ended while it waits in the system or in MPI. After this, the process kills itself. */
const TERMINATION_MS = 500;
const INTERRUPTED = 130;

export type Stream = "stdout" | "stderr";
/** What the command's thread is started with. */
export interface Commission {
  args: string[];
  terminals: Record<Stream, { isTTY?: boolean; columns?: number }>;
}
/** What it says. */
export type Report =
  | { kind: "output"; stream: Stream; chunk: string | Uint8Array }
  | { kind: "lock"; held: Held }
  | { kind: "end"; status: number };

async function tidyUp(locks: readonly Held[]): Promise<void> {
  if (locks.length === 0) return;
  const { tidyAfter } = await import("../io/result/output.js");
  for (const held of locks) tidyAfter(held);
}

async function explained(error: NodeJS.ErrnoException, args: string[]): Promise<number> {
  const { explain } = await import("./explain.js");
  return explain(error, args.includes("--verbose"));
}

/** Runs the command line on a thread, and returns the exit status. */
export async function supervise(args: string[]): Promise<number> {
  const terminalOf = ({ isTTY, columns }: NodeJS.WriteStream) => ({ isTTY, columns });
  const workerData: Commission = {
    args,
    terminals: { stdout: terminalOf(process.stdout), stderr: terminalOf(process.stderr) },
  };
  const thread = new Worker(packageFile("dist", "command", "supervised.js"), { workerData, env: SHARE_ENV });
  const locks: Held[] = [];
  let status: number | undefined;
  let failure: Error | undefined;
  let askedAt: number | undefined;
  let lastResort: NodeJS.Timeout | undefined;

  const endByForce = () => {
    if (lastResort || status !== undefined) return;
    const kept = locks.some(({ path }) => existsSync(`${path}.journal`))
      ? '\n  The frames saved so far are kept, and "stipple resume" goes on from the last checkpoint.'
      : "";
    process.stderr.write(
      `${process.stderr.isTTY ? "\r\x1b[K" : ""}error [INTERRUPTED]: interrupted in the middle of a set-up or a step${kept}\n`,
    );
    status = INTERRUPTED;
    lastResort = setTimeout(() => process.kill(process.pid, "SIGKILL"), TERMINATION_MS);
    void thread.terminate();
  };
  const onSignal = () => {
    if (askedAt === undefined) {
      askedAt = performance.now();
      thread.postMessage("stop");
      setTimeout(endByForce, GRACE_MS).unref();
    } else if (performance.now() - askedAt > ECHO_MS) endByForce();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  thread.on("message", (report: Report) => {
    if (report.kind === "output") process[report.stream].write(report.chunk);
    else if (report.kind === "lock") locks.push(report.held);
    else status ??= report.status;
  });
  thread.on("error", (error) => {
    failure = error;
  });

  const exitCode = await new Promise<number>((resolve) => thread.on("exit", resolve));
  clearTimeout(lastResort);
  if (lastResort || status === undefined) await tidyUp(locks);
  return failure ? explained(failure, args) : (status ?? exitCode);
}
