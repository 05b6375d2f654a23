// Recognises an allocation that the system refused, and makes the error for it.
import { platform } from "#platform";
import { StippleError } from "./errors.js";
import { byteSize } from "./format.js";

/** The error for memory that the system has refused to `whom`. It names the limit on addresses, if that is the likely cause. */
export function memoryRefused(whom: string, cause: unknown): StippleError {
  const limit = platform.addressLimit();
  const [reason, remedy] = limit
    ? [`the limit of ${byteSize(limit.bytes)} on this process's address space allows`, limit.remedy]
    : ["this machine grants", "Use fewer nodes or a lower order."];
  return new StippleError("OUT_OF_MEMORY", `${whom} needs more memory than ${reason}`, { remedy, cause });
}

/** Whether V8 threw this for want of memory. */
export function isAllocationFailure(error: unknown): boolean {
  return error instanceof Error && /could not allocate|allocation failed|out of memory/i.test(error.message);
}
