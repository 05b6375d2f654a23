// The ranks of an MPI job, as a communicator.
import type { Communicator, Message } from "../../core/ranks.js";
import { expectedRanks } from "./launcher.js";
import {
  type Call,
  type Handle,
  type Handles,
  loadKoffi,
  loadMpi,
  type MpiLibrary,
  tuning,
  unavailable,
} from "./library.js";

/** An option of glibc's malloc: blocks from a given size on go back to the system when they are freed. */
const M_MMAP_THRESHOLD = -3;
const LARGE_BLOCK = 2 ** 18;
/** So long a rank that has failed waits for the others to fail too, before it ends them. */
const PATIENCE_MS = 3000;
/** A rank that waits offers its core to others between looks. After a while it naps, which would slow the short waits of a step. */
const [AWAKE_MS, NAP_MS] = [200, 2];
const PILLOW = new Int32Array(new SharedArrayBuffer(4));

/** Without a way to reach the launcher, each process takes itself for the only rank, and would run the whole problem. */
function checkAllFound(size: number, library: string): void {
  const expected = expectedRanks();
  if (!expected || size > 1 || expected.size === 1) return;
  throw unavailable(
    `${expected.launcher} has ${expected.size} tasks, but ${library} finds this process alone`,
    "Start it with the library's own mpirun, or with srun --mpi=pmi2 (MPICH) or --mpi=pmix (Open MPI). " +
      "STIPPLE_MPI_LIBRARY names another library.",
  );
}

export class Mpi implements Communicator {
  readonly rank: number;
  readonly size: number;
  /** A second communicator, on which ranks meet at their end, whatever the others are waiting for. */
  private readonly exit: Handle;
  private readonly calls: MpiLibrary["calls"];
  private readonly constants: MpiLibrary["constants"];
  private readonly given = new Float64Array(new ArrayBuffer(8));
  private readonly found: Float64Array;
  private readonly request: Handles;
  private readonly flag = new Int32Array(1);
  /** MPI holds only the addresses of messages under way, which would not keep them from the garbage collector. */
  private readonly underWay: Message[] = [];

  static async start(): Promise<Mpi> {
    const koffi = await loadKoffi();
    const library = loadMpi(koffi);
    // Otherwise the root would hold the memory of the whole shape for good.
    tuning(koffi, "int mallopt(int, int)")(M_MMAP_THRESHOLD, LARGE_BLOCK);
    library.calls.Init(null, null);
    const mpi = new Mpi(library, tuning(koffi, "int sched_yield()"));
    try {
      checkAllFound(mpi.size, library.name);
    } catch (error) {
      mpi.finish(false);
      throw error;
    }
    return mpi;
  }

  private constructor(
    private readonly library: MpiLibrary,
    private readonly yieldCore: Call,
  ) {
    const { calls, constants, handles } = library;
    const answerOf = <Answer extends Handles>(call: Call, answer: Answer): Answer => {
      call(constants.world, answer);
      return answer;
    };
    this.calls = calls;
    this.constants = constants;
    this.rank = answerOf(calls.Comm_rank, new Int32Array(1))[0];
    this.size = answerOf(calls.Comm_size, new Int32Array(1))[0];
    this.exit = answerOf(calls.Comm_dup, handles(1))[0];
    this.request = handles(1);
    this.found = new Float64Array(new ArrayBuffer(8 * this.size));
  }

  sum(value: number): number {
    return this.reduce(value, this.constants.sum);
  }

  /** MPI does not say how NaN compares, and ranks must agree. */
  max(value: number): number {
    return this.reduce(Number.isNaN(value) ? Infinity : value, this.constants.max);
  }

  all(value: number): number[] {
    this.given[0] = value;
    this.calls.Iallgather(
      this.given,
      1,
      this.constants.double,
      this.found,
      1,
      this.constants.double,
      this.constants.world,
      this.request,
    );
    this.waitFor(this.request);
    return Array.from(this.found);
  }

  trade(sends: readonly Message[], receipts: readonly Message[]): void {
    const requests = this.library.handles(sends.length + receipts.length);
    const post = (call: Call, message: Message) => {
      const { peer, data } = message;
      if (data.length === 0) return;
      const request = requests.subarray(this.underWay.push(message) - 1);
      call(
        data,
        data.length,
        data instanceof Float64Array ? this.constants.double : this.constants.byte,
        peer,
        0,
        this.constants.world,
        request,
      );
    };
    for (const message of receipts) post(this.calls.Irecv, message);
    for (const message of sends) post(this.calls.Isend, message);
    if (this.underWay.length > 0) this.waitFor(requests.subarray(0, this.underWay.length));
    this.underWay.length = 0;
  }

  /** Ends MPI with the other ranks. After a failure they may never come; then nothing is ended, and this returns false. */
  finish(hasFailed: boolean): boolean {
    this.calls.Ibarrier(this.exit, this.request);
    return this.waitFor(this.request, hasFailed ? PATIENCE_MS : Infinity) && this.calls.Finalize() === 0;
  }

  /** Ends all ranks at once. */
  abort(status: number): void {
    this.calls.Abort(this.constants.world, status);
  }

  private reduce(value: number, operation: Handle): number {
    this.given[0] = value;
    this.calls.Iallreduce(
      this.given,
      this.found,
      1,
      this.constants.double,
      operation,
      this.constants.world,
      this.request,
    );
    this.waitFor(this.request);
    return this.found[0];
  }

  /** Returns whether all were done in time. */
  private waitFor(requests: Handles, patience = Infinity): boolean {
    const began = performance.now();
    for (let waited = 0; waited <= patience; waited = performance.now() - began) {
      this.calls.Testall(requests.length, requests, this.flag, this.constants.statusesIgnore);
      if (this.flag[0]) return true;
      if (waited < AWAKE_MS) this.yieldCore();
      else Atomics.wait(PILLOW, 0, 0, NAP_MS);
    }
    return false;
  }
}
