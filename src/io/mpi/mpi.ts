// MPI, through koffi. The constants are those of MPICH's binary interface, which Intel MPI, MVAPICH and Cray MPICH share.
import { messageOf, StippleError } from "../core/errors.js";
import type { Communicator, Message } from "../core/ranks.js";

const [WORLD, BYTE, DOUBLE, MAX, SUM] = [0x44000000, 0x4c00010d, 0x4c00080b, 0x58000001, 0x58000003];
const STATUSES_IGNORE = 1;
/** An option of glibc's malloc, and its value: blocks from this size on go back to the system when they are freed. */
const [M_MMAP_THRESHOLD, LARGE_BLOCK] = [-3, 2 ** 18];
/** In bytes, of the library's description. */
const VERSION_SIZE = 8192;
const LIBRARIES = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];
/** So long a rank that has failed waits for the others to fail too, before it ends them. */
const PATIENCE_MS = 3000;
/** A rank that waits offers its core to others between looks. After a while it naps, which would slow the short waits of a step. */
const [AWAKE_MS, NAP_MS] = [200, 2];
const PILLOW = new Int32Array(new SharedArrayBuffer(4));

/**
 * Settings of UCX, the transport under many builds of MPI, that let it share a process with V8. As it loads, UCX tries its
 * memory hooks by growing the heap by a page and shrinking it again. Where V8 has mapped the page behind the heap, only the
 * shrinking works, and live memory is lost. And UCX would take over SIGSEGV, by which V8 checks WebAssembly's bounds.
 */
const TRANSPORT_SETTINGS = { UCX_MEM_EVENTS: "no", UCX_ERROR_SIGNALS: "" };

const SIGNATURES = {
  Init: "void *, void *",
  Finalize: "",
  Abort: "int, int",
  Comm_rank: "int, void *",
  Comm_size: "int, void *",
  Comm_dup: "int, void *",
  Iallreduce: "void *, void *, int, int, int, int, void *",
  Iallgather: "void *, int, int, void *, int, int, int, void *",
  Isend: "void *, int, int, int, int, int, void *",
  Irecv: "void *, int, int, int, int, int, void *",
  Ibarrier: "int, void *",
  Testall: "int, void *, void *, intptr_t",
  Get_library_version: "void *, void *",
};
type Call = (...args: unknown[]) => number;
type Calls = Record<keyof typeof SIGNATURES, Call>;

/** Of koffi, which may not be installed. */
interface Koffi {
  load(name: string): { func(prototype: string): Call };
}

function unavailable(reason: string, remedy: string): StippleError {
  return new StippleError("MPI_UNAVAILABLE", reason, { remedy });
}

function loadKoffi(): Promise<Koffi> {
  const optional = "koffi";
  return import(optional).then(
    (module) => module.default,
    (cause) => {
      throw unavailable(
        `--mpi needs the package koffi: ${messageOf(cause).split("\n")[0]}`,
        "Install it: npm install koffi",
      );
    },
  );
}

/** A function of glibc that only tunes; elsewhere, one that does nothing. */
function tuning(koffi: Koffi, prototype: string): Call {
  try {
    return koffi.load("libc.so.6").func(prototype);
  } catch {
    return () => 0;
  }
}

function loadLibrary(koffi: Koffi): ReturnType<Koffi["load"]> {
  for (const [name, value] of Object.entries(TRANSPORT_SETTINGS)) process.env[name] ??= value;
  const names = process.env.STIPPLE_MPI_LIBRARY ? [process.env.STIPPLE_MPI_LIBRARY] : LIBRARIES;
  for (const name of names) {
    try {
      return koffi.load(name);
    } catch {}
  }
  const remedy =
    "Install MPICH (on Debian: apt install mpich), or load its module; or give its path in STIPPLE_MPI_LIBRARY.";
  throw unavailable(`found no MPI library, having tried ${names.join(", ")}`, remedy);
}

const OTHER_ABI = "Use MPICH, Intel MPI, MVAPICH or Cray MPICH, with its own launcher. On Debian that is mpirun.mpich.";

function loadCalls(koffi: Koffi): Calls {
  const library = loadLibrary(koffi);
  const declared = Object.entries(SIGNATURES).map(([name, parameters]) => {
    try {
      return [name, library.func(`int MPI_${name}(${parameters})`)];
    } catch {
      throw unavailable(`the MPI library has no MPI_${name}`, OTHER_ABI);
    }
  });
  const calls = Object.fromEntries(declared) as Calls;
  const text = Buffer.alloc(VERSION_SIZE);
  calls.Get_library_version(text, new Int32Array(1));
  const version = text.toString("latin1", 0, text.indexOf(0));
  if (/MPICH|Intel|MVAPICH/i.test(version)) return calls;
  throw unavailable(`${version.split(/[,\n]/)[0]} has another binary interface than MPICH`, OTHER_ABI);
}

export class Mpi implements Communicator {
  readonly rank: number;
  readonly size: number;
  /** A second communicator, on which ranks meet at their end, whatever the others are waiting for. */
  private readonly exit: number;
  private readonly given = new Float64Array(new ArrayBuffer(8));
  private readonly found: Float64Array;
  private readonly request = new Int32Array(1);
  private readonly flag = new Int32Array(1);
  /** MPI holds only the addresses of messages under way, which would not keep them from the garbage collector. */
  private readonly underWay: Message[] = [];

  static async start(): Promise<Mpi> {
    const koffi = await loadKoffi();
    const calls = loadCalls(koffi);
    // Otherwise the root would hold the memory of the whole shape for good.
    tuning(koffi, "int mallopt(int, int)")(M_MMAP_THRESHOLD, LARGE_BLOCK);
    // Under that launcher, each process would take itself for the only rank.
    if (process.env.OMPI_COMM_WORLD_SIZE) throw unavailable("this was started by Open MPI's launcher", OTHER_ABI);
    calls.Init(null, null);
    return new Mpi(calls, tuning(koffi, "int sched_yield()"));
  }

  private constructor(
    private readonly calls: Calls,
    private readonly yieldCore: Call,
  ) {
    const answer = new Int32Array(1);
    [this.rank, this.size, this.exit] = [calls.Comm_rank, calls.Comm_size, calls.Comm_dup].map((call) => {
      call(WORLD, answer);
      return answer[0];
    });
    this.found = new Float64Array(new ArrayBuffer(8 * this.size));
  }

  sum(value: number): number {
    return this.reduce(value, SUM);
  }

  /** MPI does not say how NaN compares, and ranks must agree. */
  max(value: number): number {
    return this.reduce(Number.isNaN(value) ? Infinity : value, MAX);
  }

  all(value: number): number[] {
    this.given[0] = value;
    this.calls.Iallgather(this.given, 1, DOUBLE, this.found, 1, DOUBLE, WORLD, this.request);
    this.waitFor(this.request);
    return Array.from(this.found);
  }

  trade(sends: readonly Message[], receipts: readonly Message[]): void {
    const requests = new Int32Array(sends.length + receipts.length);
    const post = (call: Call, message: Message) => {
      const { peer, data } = message;
      if (data.length === 0) return;
      const request = requests.subarray(this.underWay.push(message) - 1);
      call(data, data.length, data instanceof Float64Array ? DOUBLE : BYTE, peer, 0, WORLD, request);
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
    this.calls.Abort(WORLD, status);
  }

  private reduce(value: number, operation: number): number {
    this.given[0] = value;
    this.calls.Iallreduce(this.given, this.found, 1, DOUBLE, operation, WORLD, this.request);
    this.waitFor(this.request);
    return this.found[0];
  }

  /** Returns whether all were done in time. */
  private waitFor(requests: Int32Array, patience = Infinity): boolean {
    const began = performance.now();
    for (let waited = 0; waited <= patience; waited = performance.now() - began) {
      this.calls.Testall(requests.length, requests, this.flag, STATUSES_IGNORE);
      if (this.flag[0]) return true;
      if (waited < AWAKE_MS) this.yieldCore();
      else Atomics.wait(PILLOW, 0, 0, NAP_MS);
    }
    return false;
  }
}
