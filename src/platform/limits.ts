// The limits that Linux puts on this process: a container's share of the processors, and `ulimit -v`.
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { posix } from "node:path";

/** Empty if there is no such file, as on other systems. */
function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** A folder, and those above it up to the root. */
const lineage = (folder: string): string[] => (folder === "/" ? [folder] : [folder, ...lineage(posix.dirname(folder))]);

/**
 * How many cores' worth of time the process's control groups allow; infinite if they set no quota. A group is bound by those
 * above it too. In a container, the root of the mount is the container's own group.
 */
export function cpuQuota(read = textOf): number {
  const quotas = [...read("/proc/self/cgroup").matchAll(/^\d+:([^:]*):(\/.*)$/gm)].flatMap(([, controllers, group]) => {
    if (controllers !== "" && !controllers.split(",").includes("cpu")) return [];
    return lineage(group).map((folder) => {
      const file = (name: string) => read(posix.join("/sys/fs/cgroup", controllers, folder, name));
      // Version 2 has one hierarchy, with no controller's name, and both numbers in one file.
      const [quota, period] = controllers
        ? [file("cpu.cfs_quota_us"), file("cpu.cfs_period_us")]
        : file("cpu.max").split(" ");
      return Number(quota) / Number(period);
    });
  });
  return Math.min(...quotas.filter((quota) => quota > 0));
}

/** Threads beyond the quota would spin away the time of those that work, so a fraction of a core is not used. */
export function usableCores(): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor(cpuQuota())));
}

/** In bytes; infinite if there is none. */
export function addressSpaceLimit(): number {
  return Number(/^Max address space\s+(\d+)/m.exec(textOf("/proc/self/limits"))?.[1] ?? Infinity);
}

export function freeAddressSpace(): number {
  const usedKilobytes = Number(/^VmSize:\s+(\d+)/m.exec(textOf("/proc/self/status"))?.[1] ?? 0);
  return addressSpaceLimit() - 1024 * usedKilobytes;
}

const GIB = 2 ** 30;
/** V8 surrounds each WebAssembly memory with guard pages, 10 GiB in all. There are two or three, beside Node's own needs. */
export const ROOM_FOR_GUARDS = 40 * GIB;
/** What Node, its threads and a small run reserve, without the WebAssembly memories. */
const NODE_BYTES = 1.75 * GIB;
/** Below this, not even a small run fits. */
export const LEAST_ADDRESS_SPACE = NODE_BYTES + 0.5 * GIB;
/** Makes V8 check addresses in code, and reserve no guard pages. That costs the kernels some speed. */
export const NO_GUARDS = "--disable-wasm-trap-handler";
const MOST_PAGES = "--wasm-max-mem-pages";

export const isAddressFlag = (flag: string) => flag === NO_GUARDS || flag.startsWith(MOST_PAGES);

/**
 * The flags with which Node fits a limit. A WebAssembly memory reserves its greatest size at once, so that is capped: a third
 * of the room each goes to the kernels, to HDF5, and to the geometry in ordinary memory.
 */
export function flagsToFit(limit: number): string[] {
  const pages = Math.floor(Math.min(4 * GIB, (limit - NODE_BYTES) / 3) / 2 ** 16);
  return [NO_GUARDS, `${MOST_PAGES}=${pages}`];
}
