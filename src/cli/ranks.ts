// The flag --mpi. The root speaks for all ranks, unless one of them fails alone.
import { setTimeout as sleep } from "node:timers/promises";
import type { Communicator } from "../core/ranks.js";
import { explain } from "./explain.js";
import type { CommonFlags, Terminal } from "./terminal.js";

export const mpiFlag = {
  mpi: { type: "boolean", describe: "under mpirun: share the simulation among the ranks" },
} as const;

/** A launcher that is told to abort drops what it has not yet passed on. */
const FLUSH_MS = 200;

export async function onRanks(
  flags: CommonFlags & { mpi?: boolean },
  terminal: Terminal,
  work: (ranks?: Communicator) => Promise<void>,
): Promise<void> {
  if (!flags.mpi) return work();
  const mpi = await (await import("../io/mpi/mpi.js")).Mpi.start();
  terminal.isMuted = mpi.rank > 0;
  try {
    await work(mpi);
  } catch (error) {
    if (mpi.finish(true)) {
      if (mpi.rank === 0) throw error;
      return;
    }
    process.stderr.write(`rank ${mpi.rank}: `);
    const status = explain(error, flags.verbose ?? false);
    await sleep(FLUSH_MS);
    mpi.abort(status);
  }
  mpi.finish(false);
}
