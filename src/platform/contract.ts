// What the numerical code needs of the machine. It imports this one object as "#platform", which package.json resolves.

export interface Platform {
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
