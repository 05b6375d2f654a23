// The memory that the threads and the WebAssembly kernels share, and the vector arithmetic on it.
import { platform } from "#platform";
import { Halo } from "./halo.js";
import { Engine } from "./threads/engine.js";
import type { Block } from "./threads/heap.js";
import { type KernelName, MAX_THREADS } from "./threads/job-queue.js";

/** Below this many rows each, threads spend longer meeting than working. */
const ROWS_PER_THREAD = 1500;
/** A thread takes as long to start as the weights of about this many nodes take to make. */
const NODES_PER_THREAD = 1000;
/** The most vectors that one call of `combine` takes. Their coefficients and addresses go in tables of this length. */
const MAX_TERMS = 128;

/**
 * Allocates arrays on the memory that threads share, and does arithmetic on them. A plugin gets one in its context.
 * The arithmetic, and the product with a SparseMatrix, take only arrays from a workspace or views of them; `copyOf`
 * brings any other in. The arrays are not garbage-collected, but freed together when their workspace closes. So
 * allocate once, in `create`, and use `borrow` for temporaries.
 */
export class Workspace {
  /** @internal The most that may be used, and how many of them the problem has work for. */
  readonly threads: number;
  /** @internal */
  team: number;
  private readonly engine = Engine.acquire();
  private readonly blocks: Block[] = [];
  private readonly children = new Set<Workspace>();
  private readonly coefficients = this.vector(MAX_TERMS);
  private readonly addresses = this.integers(MAX_TERMS);
  private closed = false;
  /** @internal An array of several fields is shared out field by field, so that each thread keeps to the same nodes. */
  fieldLength = 0;
  /**
   * How the nodes are divided among ranks. By it, `dot`, `norm` and `measure` count each node once, and agree on all
   * ranks.
   */
  halo = new Halo();

  /** @internal */
  constructor(
    threads = platform.cores(),
    private readonly parent?: Workspace,
  ) {
    this.threads = Math.min(threads, MAX_THREADS);
    this.team = parent?.team ?? this.threads;
  }

  /** @internal */
  sizeTeamFor(nodes: number): void {
    this.team = Math.min(this.threads, Math.ceil(nodes / NODES_PER_THREAD));
  }

  /** A new array of zeros. */
  vector(length: number): Float64Array {
    const start = this.reserve(8 * length);
    return new Float64Array(this.engine.heap.memory.buffer, start, length);
  }

  /**
   * out = sum of coefficients[k] * vectors[k], for at most 128 terms. `out` may be one of the vectors, and a term with
   * the coefficient 0 is not read. Returns the Euclidean norm of `out`, which costs nothing more; over several ranks it
   * is that of this rank's array alone.
   */
  combine(out: Float64Array, coefficients: ArrayLike<number>, vectors: readonly Float64Array[]): number {
    if (coefficients.length > MAX_TERMS) throw new RangeError(`combine takes at most ${MAX_TERMS} terms`);
    let count = 0;
    for (let k = 0; k < coefficients.length; k++) {
      if (coefficients[k] === 0) continue;
      this.coefficients[count] = coefficients[k];
      this.addresses[count++] = address(vectors[k], out.length);
    }
    const rows = this.rowsIn(out);
    const { coefficients: factors, addresses } = this;
    return Math.sqrt(
      this.run("combine", rows, rows, out.length, address(out), factors.byteOffset, addresses.byteOffset, count),
    );
  }

  /** Like `combine`, but the norm is that over all ranks. */
  measure(out: Float64Array, coefficients: ArrayLike<number>, vectors: readonly Float64Array[]): number {
    const norm = this.combine(out, coefficients, vectors);
    return this.halo.share ? this.norm(out) : norm;
  }

  /** The inner product, over all ranks. */
  dot(x: Float64Array, y: Float64Array): number {
    const { halo } = this;
    if (!halo.divides(x)) return this.plainDot(x, y);
    const others = halo.piecesOf(y.subarray(0, x.length));
    return halo.ranks.sum(
      halo.piecesOf(x).reduce((sum, piece, k) => sum + (piece.length && this.plainDot(piece, others[k])), 0),
    );
  }

  /** The Euclidean norm, over all ranks. */
  norm(x: Float64Array): number {
    return Math.sqrt(this.dot(x, x));
  }

  /** `count` new arrays of zeros. */
  vectors(count: number, length: number): Float64Array[] {
    return Array.from({ length: count }, () => this.vector(length));
  }

  /** @internal */
  integers(length: number): Int32Array {
    const start = this.reserve(4 * length);
    return new Int32Array(this.engine.heap.memory.buffer, start, length);
  }

  /** A new array with these values. */
  copyOf(values: ArrayLike<number>): Float64Array {
    const copy = this.vector(values.length);
    copy.set(values);
    return copy;
  }

  /** @internal */
  integersOf(values: ArrayLike<number>): Int32Array {
    const copy = this.integers(values.length);
    copy.set(values);
    return copy;
  }

  /** @internal Runs a kernel over `rows` rows, on as many threads as pays. Returns the sum of the threads' results. */
  run(kernel: KernelName, rows: number, ...args: number[]): number {
    return this.runInParts(kernel, rows, this.partsFor(rows), args);
  }

  /** @internal */
  runInParts(kernel: KernelName, rows: number, parts: number, args: readonly number[]): number {
    if (this.closed) throw new Error("the simulation is closed");
    return this.engine.run(kernel, rows, parts, args);
  }

  /** @internal */
  partsFor(rows: number): number {
    return Math.max(1, Math.min(this.team, Math.floor(rows / ROWS_PER_THREAD)));
  }

  /** A workspace for arrays with a shorter life. Close it when they are done with; or it closes with this one. */
  child(): Workspace {
    const child = new Workspace(this.threads, this);
    child.fieldLength = this.fieldLength;
    child.halo = this.halo;
    this.children.add(child);
    return child;
  }

  /** Runs `work` with a child workspace, which is closed when it returns. Its arrays must not be kept. */
  borrow<T>(work: (scratch: Workspace) => T): T {
    const scratch = this.child();
    try {
      return work(scratch);
    } finally {
      scratch.close();
    }
  }

  /** @internal The memory held, with that of its children. */
  get bytes(): number {
    const held = this.blocks.reduce((sum, block) => sum + block.end - block.start, 0);
    return [...this.children].reduce((sum, child) => sum + child.bytes, held);
  }

  /** Frees all arrays of this workspace and of its children. A plugin closes only those that it made with `child`. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    for (const child of this.children) child.close();
    for (const block of this.blocks) this.engine.heap.free(block);
    this.parent?.children.delete(this);
    this.engine.release();
  }

  private plainDot(x: Float64Array, y: Float64Array): number {
    const rows = this.rowsIn(x);
    return this.run("dot", rows, rows, x.length, address(x), address(y, x.length));
  }

  /**
   * The number of rows to share among threads: the length of one field if the array holds whole fields, or else all of
   * it.
   */
  private rowsIn({ length }: Float64Array): number {
    return length % this.fieldLength === 0 ? this.fieldLength : length;
  }

  private reserve(bytes: number): number {
    if (this.closed) throw new Error("the simulation is closed");
    const block = this.engine.allocate(bytes);
    this.blocks.push(block);
    return block.start;
  }
}

/** Whether kernels can reach the array. The heap's first page is never handed out, which tells it from fresh arrays. */
export function isShared(array: Float64Array | Int32Array): boolean {
  return array.byteOffset > 0 && array.buffer instanceof SharedArrayBuffer;
}

/** An array's address, for a kernel that will touch `length` entries of it. */
export function address(array: Float64Array | Int32Array, length = array.length): number {
  if (!isShared(array)) throw new TypeError("expected an array made by workspace.vector()");
  if (array.length < length) throw new RangeError(`expected an array of ${length} entries, not ${array.length}`);
  return array.byteOffset;
}
