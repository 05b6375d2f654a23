// Owns the shared memory and the worker threads, and runs kernels on them.
import { platform } from "#platform";
import { StippleError } from "../../core/errors.js";
import { type Block, Heap } from "./heap.js";
import { JobQueue, type KernelName } from "./job-queue.js";

/** An idle engine that has grown beyond this is dropped, so that the operating system gets its memory back. */
const KEPT_BYTES = 256 * 2 ** 20;

let compiled: WebAssembly.Module | undefined;
let current: Engine | undefined;

/** The shared memory, the kernels and the worker threads. One engine serves all the simulations of a process. */
export class Engine {
  readonly heap = new Heap();
  private readonly queue: JobQueue;
  /** Undefined for those that there was no room for. */
  private readonly workers: ({ stop(): void } | undefined)[] = [];
  private users = 0;

  static acquire(): Engine {
    current ??= new Engine();
    current.users++;
    return current;
  }

  private constructor() {
    compiled ??= platform.kernels();
    this.queue = new JobQueue({ module: compiled, memory: this.heap.memory, buffer: JobQueue.newBuffer() });
  }

  release(): void {
    if (--this.users > 0 || this.heap.highWater <= KEPT_BYTES) return;
    for (const worker of this.workers) worker?.stop();
    current = undefined;
  }

  allocate(bytes: number): Block {
    const block = this.heap.allocate(bytes);
    this.queue.announceGrowth();
    return block;
  }

  run(kernel: KernelName, items: number, parts: number, args: readonly number[]): number {
    while (this.workers.length < parts - 1)
      this.workers.push(platform.startWorker({ shared: this.queue.shared, part: this.workers.length + 1 }));
    const sum = this.queue.run(kernel, items, parts, args);
    if (sum !== undefined) return sum;
    throw new StippleError("THREAD_FAILED", `the kernel ${kernel} reached outside its memory`, {
      remedy: "This is a fault in Stipple or in a plugin's matrices. Please report it, with the config.",
    });
  }
}
