// How a command hears of Ctrl-C and SIGTERM.
import { parentPort } from "node:worker_threads";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Is aborted when the command is asked to stop. Signals reach only the main thread, which tells a supervised command. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  if (parentPort) parentPort.once("message", () => controller.abort()).unref();
  else for (const signal of STOP_SIGNALS) process.once(signal, () => controller.abort());
  return controller.signal;
}
