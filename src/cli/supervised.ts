// The entry point of the thread on which a long command runs; see supervisor.ts.
import { parentPort, workerData } from "node:worker_threads";
import { watchLocks } from "../io/result/output.js";
import { main } from "./main.js";
import type { Commission, Report } from "./supervisor.js";

const { args, terminals } = workerData as Commission;
const tell = (report: Report) => parentPort?.postMessage(report);

// A thread's own streams hold their text back until it next pauses, which in a long set-up is too late.
for (const stream of ["stdout", "stderr"] as const) {
  const write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
    tell({ kind: "output", stream, chunk });
    const done = rest.at(-1);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
  Object.assign(process[stream], terminals[stream], { write });
}
watchLocks((held) => tell({ kind: "lock", held }));
tell({ kind: "end", status: await main(args) });
