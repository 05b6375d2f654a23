// What the numerical code needs of the machine. It imports this one object as "#platform", which package.json resolves.

/** The user's files. A failure is thrown as the system gives it, with a `code` such as "ENOENT". */
export interface Files {
  read(path: string): Uint8Array;
  /** The last part of a path. */
  nameOf(path: string): string;
  /** The names of all that lies in a file's folder. */
  namesBeside(path: string): string[];
  /** A path that is written in `file`, which unless it is absolute starts from that file's folder. */
  from(file: string, path: string): string;
  /** The exports of a module in JavaScript or TypeScript, which may import this package. */
  importModule(path: string): Promise<Record<string, unknown>>;
}

export interface Platform {
  files: Files;
  /** Plain data, typed arrays included, as bytes for another process; and back. */
  serialize(value: unknown): Uint8Array;
  deserialize(bytes: Uint8Array): unknown;
  /** How many threads can compute at once. */
  cores(): number;
  /** The bytes of memory that this process may use. */
  memory(): number;
  /** If the process has a limit on its address space: that in bytes, and how to live with it. */
  addressLimit(): { bytes: number; remedy: string } | undefined;
  /** The compiled kernels of linalg/kernels. */
  kernels(): WebAssembly.Module;
  /** Starts a thread that serves the kernels' job queue, or returns undefined if there is no room for one. */
  startWorker(data: unknown): { stop(): void } | undefined;
  /** Frees unused arrays now. The engine might keep a set-up's to the end, since the steps allocate nothing. */
  collectGarbage(): void;
}
