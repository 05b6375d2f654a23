import { messageOf, StippleError } from "../core/errors.js";
import { isAllocationFailure, memoryRefused } from "../core/out-of-memory.js";

/** Prints an error, and returns the exit status. */
export function explain(thrown: unknown, verbose: boolean): number {
  const isRefusal = !(thrown instanceof StippleError) && isAllocationFailure(thrown);
  const error = isRefusal ? memoryRefused("this command", thrown) : thrown;
  const isKnown = error instanceof StippleError;
  const unexpected = `${messageOf(error)}\n  This is a fault in Stipple. Please report it, with the output of --verbose.`;
  process.stderr.write(isKnown ? `error [${error.code}]: ${error.message}\n` : `error: ${unexpected}\n`);
  if (verbose) console.error(error);
  return isKnown ? error.exitStatus : 3;
}
