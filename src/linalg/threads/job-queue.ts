// How the main thread hands a kernel to the workers and waits for them, by atomic flags in a shared buffer.
import { loopKernel } from "./loop-kernel.js";

/** The exports of kernels/index.ts, and `loop`. A kernel's number is its place here. */
const KERNELS = [
  "denseSolve",
  "combine",
  "dot",
  "elementCondense",
  "elementLoads",
  "elementMatrices",
  "elementValues",
  "frontPanel",
  "frontUpdate",
  "frontalSolve",
  "iluBackward",
  "iluFactor",
  "iluForward",
  "loop",
  "sparseMultiply",
  "stencilWeights",
] as const;
export type KernelName = (typeof KERNELS)[number];
type Kernel = (...args: number[]) => number;

/** The buffer has a line for each of this many threads. */
export const MAX_THREADS = 64;
/** As many doubles as fit the two lines for arguments. */
const MAX_ARGUMENTS = 16;
/** A spinning thread answers within a microsecond, a sleeping one in about a hundred. It sleeps after this many looks. */
const SPINS = 30_000;
/** If the main thread waits this much longer than its part took, a worker has lost its core to another program. */
const STALL_MS = 0.5;
/** Once such waits fill a third of this time, the machine is busy, and spinning only wastes it. */
const WINDOW_MS = 60;
/** The main thread then does all parts itself for this long, before it tries the workers again. */
const SOLO_MS = 400;

// The buffer is laid out in 64-byte lines, so that threads do not write to each other's.
// Line 0 describes the job, line 1 tracks it, lines 2 and 3 hold its arguments, and each part then has one line.
/** Indices of 32-bit integers in line 0. The first holds the size of the shared memory, in pages. */
const MEMORY_PAGES = 0;
const KERNEL = 1;
const ITEMS = 2;
const PARTS = 3;
const ARGUMENT_COUNT = 4;
/** Indices of 32-bit integers in line 1: the number of unfinished parts, and whether one of them has trapped. */
const PENDING = 16;
const FAILED = 17;
/** The index of the first argument, counted in doubles: the start of line 2. */
const ARGUMENTS = 16;
/**
 * A part's line has two integers, for whether it is unclaimed and whether its thread sleeps, and then its result as a
 * double.
 */
const openFlag = (part: number) => 16 * (4 + part);
const sleepFlag = (part: number) => openFlag(part) + 1;
const resultSlot = (part: number) => 8 * (4 + part) + 1;

export interface QueueMemory {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  buffer: SharedArrayBuffer;
}

/**
 * Shares one job at a time among the threads. A job is cut into contiguous parts; part k is meant for thread k, but
 * whoever claims it first does it. So a worker that is still starting, or has no core, delays nobody, and the result
 * depends only on the number of parts.
 */
export class JobQueue {
  private readonly kernels: Kernel[];
  private readonly flags: Int32Array;
  private readonly numbers: Float64Array;
  private readonly call: number[] = [];
  private pagesSeen = 0;
  private soloUntil = 0;
  private windowStart = 0;
  private stalledMs = 0;

  static newBuffer(): SharedArrayBuffer {
    return new SharedArrayBuffer(64 * (4 + MAX_THREADS));
  }

  constructor(readonly shared: QueueMemory) {
    const { exports } = new WebAssembly.Instance(shared.module, { env: { memory: shared.memory } });
    this.kernels = KERNELS.map((name) => (name === "loop" ? loopKernel(shared.memory) : (exports[name] as Kernel)));
    this.flags = new Int32Array(shared.buffer);
    this.numbers = new Float64Array(shared.buffer);
  }

  /** Runs a kernel over `items` items in `parts` parts. Returns the sum of their results, or undefined if one trapped. */
  run(name: KernelName, items: number, parts: number, args: readonly number[]): number | undefined {
    const { flags, numbers } = this;
    flags[KERNEL] = KERNELS.indexOf(name);
    flags[ITEMS] = items;
    flags[PARTS] = parts;
    flags[ARGUMENT_COUNT] = args.length;
    for (let k = 0; k < Math.min(args.length, MAX_ARGUMENTS); k++) numbers[ARGUMENTS + k] = args[k];
    flags[FAILED] = 0;
    Atomics.store(flags, PENDING, parts);
    if (parts > 1 && performance.now() > this.soloUntil) this.share(parts);
    else for (let part = 0; part < parts; part++) this.perform(part);
    let sum = 0;
    for (let part = 0; part < parts; part++) sum += numbers[resultSlot(part)];
    return flags[FAILED] ? undefined : sum;
  }

  /** The endless loop of a worker: it waits for its part to be opened, and claims it. */
  serve(part: number): never {
    for (;;) {
      this.awaitChange(openFlag(part), 0, sleepFlag(part));
      this.claim(part);
    }
  }

  private share(parts: number): void {
    const { flags } = this;
    const started = performance.now();
    for (let part = 1; part < parts; part++) {
      Atomics.store(flags, openFlag(part), 1);
      if (Atomics.load(flags, sleepFlag(part))) Atomics.notify(flags, openFlag(part));
    }
    this.perform(0);
    const ownTime = performance.now() - started;
    for (let part = 1; part < parts; part++) this.claim(part);
    const waitingSince = performance.now();
    for (let left = Atomics.load(flags, PENDING); left > 0; left = Atomics.load(flags, PENDING)) {
      this.awaitChange(PENDING, left, sleepFlag(0));
    }
    const now = performance.now();
    if (now - waitingSince < ownTime + STALL_MS) return;
    if (now - this.windowStart > WINDOW_MS) {
      this.windowStart = now;
      this.stalledMs = 0;
    }
    this.stalledMs += Math.min(now - waitingSince, WINDOW_MS / 10);
    if (this.stalledMs > WINDOW_MS / 3) this.soloUntil = now + SOLO_MS;
  }

  private claim(part: number): void {
    if (Atomics.compareExchange(this.flags, openFlag(part), 1, 0) === 1) this.perform(part);
  }

  private perform(part: number): void {
    const { flags, numbers, call } = this;
    call.length = 3 + flags[ARGUMENT_COUNT];
    call[0] = Math.floor((flags[ITEMS] * part) / flags[PARTS]);
    call[1] = Math.floor((flags[ITEMS] * (part + 1)) / flags[PARTS]);
    call[2] = part;
    for (let k = 3; k < call.length; k++) call[k] = numbers[ARGUMENTS + k - 3];
    try {
      this.catchUpWithMemory();
      numbers[resultSlot(part)] = this.kernels[flags[KERNEL]](...call);
    } catch {
      flags[FAILED] = 1;
    }
    if (Atomics.sub(flags, PENDING, 1) === 1 && Atomics.load(flags, sleepFlag(0))) Atomics.notify(flags, PENDING);
  }

  /** Tells the other threads that the memory has a new size. */
  announceGrowth(): void {
    this.flags[MEMORY_PAGES] = this.shared.memory.buffer.byteLength / 65536;
  }

  /** A thread checks bulk writes against the memory size that it last saw; growing by nothing refreshes that. */
  private catchUpWithMemory(): void {
    if (this.pagesSeen < this.flags[MEMORY_PAGES]) this.pagesSeen = this.shared.memory.grow(0);
  }

  private awaitChange(flag: number, value: number, asleep: number): void {
    const { flags } = this;
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(flags, flag) !== value) return;
    Atomics.store(flags, asleep, 1);
    Atomics.wait(flags, flag, value);
    Atomics.store(flags, asleep, 0);
  }
}
