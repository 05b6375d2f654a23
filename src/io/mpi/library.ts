// Loads an MPI library through koffi. There are two binary interfaces: MPICH's, which Intel MPI, MVAPICH and Cray MPICH
// share, and Open MPI's. They differ in what a handle is, and in the values of the constants.
import { messageOf, StippleError } from "../../core/errors.js";
import { prefersOpenMpi } from "./launcher.js";

const MPICH_LIBRARIES = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];
const OPEN_MPI_LIBRARIES = ["libmpi.so.40", "libmpi.40.dylib"];
/** In bytes, of the library's description. */
const VERSION_SIZE = 8192;

/**
 * Settings of UCX, the transport under many builds of MPI, that let it share a process with V8. As it loads, UCX tries its
 * memory hooks by growing the heap by a page and shrinking it again. Where V8 has mapped the page behind the heap, only the
 * shrinking works, and live memory is lost. And UCX would take over SIGSEGV, by which V8 checks WebAssembly's bounds.
 * Open MPI has hooks and handlers of its own, which are turned off likewise.
 */
const TRANSPORT_SETTINGS = {
  UCX_MEM_EVENTS: "no",
  UCX_ERROR_SIGNALS: "",
  OMPI_MCA_memory: "^patcher",
  OMPI_MCA_opal_signal: "",
};

/** `handle` stands for the interface's type of communicators, data types and operations. */
const SIGNATURES = {
  Init: "void *, void *",
  Finalize: "",
  Abort: "handle, int",
  Comm_rank: "handle, void *",
  Comm_size: "handle, void *",
  Comm_dup: "handle, void *",
  Iallreduce: "void *, void *, int, handle, handle, handle, void *",
  Iallgather: "void *, int, handle, void *, int, handle, handle, void *",
  Isend: "void *, int, handle, int, int, handle, void *",
  Irecv: "void *, int, handle, int, int, handle, void *",
  Ibarrier: "handle, void *",
  Testall: "int, void *, void *, intptr_t",
};
export type Call = (...args: unknown[]) => number;
export type Handle = number | bigint;
export type Handles = Int32Array | BigInt64Array;

interface BinaryInterface {
  name: string;
  handleType: "int" | "intptr_t";
  /** An array for handles that the library fills in. */
  handles(count: number): Handles;
  constants: Record<"world" | "byte" | "double" | "max" | "sum" | "statusesIgnore", Handle>;
}

export interface MpiLibrary extends BinaryInterface {
  calls: Record<keyof typeof SIGNATURES, Call>;
}

/** Of koffi, which may not be installed. */
export interface Koffi {
  load(name: string, options?: { global: boolean }): SharedObject;
  address(pointer: unknown): bigint;
}
interface SharedObject {
  func(prototype: string): Call;
  symbol(name: string, type: string): unknown;
}

export function unavailable(reason: string, remedy: string): StippleError {
  return new StippleError("MPI_UNAVAILABLE", reason, { remedy });
}

export function loadKoffi(): Promise<Koffi> {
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
export function tuning(koffi: Koffi, prototype: string): Call {
  try {
    return koffi.load("libc.so.6").func(prototype);
  } catch {
    return () => 0;
  }
}

/** Its handles are integers, with fixed values. */
const MPICH: BinaryInterface = {
  name: "MPICH",
  handleType: "int",
  handles: (count) => new Int32Array(count),
  constants: {
    world: 0x44000000,
    byte: 0x4c00010d,
    double: 0x4c00080b,
    max: 0x58000001,
    sum: 0x58000003,
    statusesIgnore: 1,
  },
};

/** Its handles are the addresses of objects in the library. */
function openMpi(koffi: Koffi, library: SharedObject): BinaryInterface {
  const at = (name: string) => koffi.address(library.symbol(`ompi_mpi_${name}`, "void *"));
  return {
    name: "Open MPI",
    handleType: "intptr_t",
    handles: (count) => new BigInt64Array(count),
    constants: {
      world: at("comm_world"),
      byte: at("byte"),
      double: at("double"),
      max: at("op_max"),
      sum: at("op_sum"),
      statusesIgnore: 0,
    },
  };
}

/** The first that is installed, beginning with the kind that fits the launcher. */
function findLibrary(koffi: Koffi): SharedObject {
  for (const [name, value] of Object.entries(TRANSPORT_SETTINGS)) process.env[name] ??= value;
  const usual = prefersOpenMpi()
    ? [...OPEN_MPI_LIBRARIES, ...MPICH_LIBRARIES]
    : [...MPICH_LIBRARIES, ...OPEN_MPI_LIBRARIES];
  const names = process.env.STIPPLE_MPI_LIBRARY ? [process.env.STIPPLE_MPI_LIBRARY] : usual;
  for (const name of names) {
    try {
      // Open MPI's components look its symbols up in the process.
      return koffi.load(name, { global: OPEN_MPI_LIBRARIES.some((known) => name.endsWith(known)) });
    } catch {}
  }
  const remedy =
    "Install MPICH or Open MPI (on Debian: apt install mpich), or load its module; or give its path in STIPPLE_MPI_LIBRARY.";
  throw unavailable(`found no MPI library, having tried ${names.join(", ")}`, remedy);
}

const KNOWN_LIBRARIES = "Use MPICH, Open MPI, Intel MPI, MVAPICH or Cray MPICH, with its own launcher.";

function declare(library: SharedObject, name: string, parameters: string): Call {
  try {
    return library.func(`int MPI_${name}(${parameters})`);
  } catch {
    throw unavailable(`the MPI library has no MPI_${name}`, KNOWN_LIBRARIES);
  }
}

function interfaceOf(koffi: Koffi, library: SharedObject): BinaryInterface {
  declare(library, "Init", SIGNATURES.Init);
  const text = Buffer.alloc(VERSION_SIZE);
  declare(library, "Get_library_version", "void *, void *")(text, new Int32Array(1));
  const version = text.toString("latin1", 0, text.indexOf(0));
  if (/^Open MPI/i.test(version)) return openMpi(koffi, library);
  if (/MPICH|Intel|MVAPICH/i.test(version)) return MPICH;
  throw unavailable(
    `${version.split(/[,\n]/)[0]} has neither MPICH's binary interface nor Open MPI's`,
    KNOWN_LIBRARIES,
  );
}

export function loadMpi(koffi: Koffi): MpiLibrary {
  const library = findLibrary(koffi);
  const binary = interfaceOf(koffi, library);
  const calls = Object.entries(SIGNATURES).map(([name, parameters]) => [
    name,
    declare(library, name, parameters.replaceAll("handle", binary.handleType)),
  ]);
  return { ...binary, calls: Object.fromEntries(calls) };
}
