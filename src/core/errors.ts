// The one error class for faults that a user can act on, with its codes and exit statuses.

/** Every error code, with its exit status: 2 for bad input, 3 for a simulation that failed. */
const EXIT_STATUS = {
  USAGE: 2,
  FILE_UNREADABLE: 2,
  FILE_INVALID: 2,
  OUTPUT_EXISTS: 2,
  OUTPUT_UNWRITABLE: 2,
  CONFIG_SYNTAX: 2,
  UNKNOWN_KEY: 2,
  UNKNOWN_NAME: 2,
  INVALID_VALUE: 2,
  EXPRESSION_SYNTAX: 2,
  EXPRESSION_TYPE: 2,
  GEOMETRY_INVALID: 2,
  UNSUPPORTED: 2,
  TOO_LARGE: 2,
  OUTPUT_BUSY: 2,
  PLUGIN_INVALID: 2,
  PLUGIN_CHANGED: 2,
  MPI_UNAVAILABLE: 2,
  OUTPUT_FAILED: 3,
  PLUGIN_FAILED: 3,
  BLOW_UP: 3,
  SOLVER_FAILED: 3,
  OUT_OF_MEMORY: 3,
  THREAD_FAILED: 3,
  RANK_FAILED: 3,
  INTERRUPTED: 130,
} as const;

export type ErrorCode = keyof typeof EXIT_STATUS;

/** A path into a config, such as `["fields", "u", "equation"]`. */
export type Key = readonly (string | number)[];

/** Where a fault lies. Each layer fills in what it knows as the error passes through. */
export interface Place {
  file?: string;
  line?: number;
  key?: Key;
  /** The expression at fault, and the offset of the fault in it. */
  excerpt?: { text: string; offset: number };
}

export interface ErrorDetails extends Place {
  remedy?: string;
  cause?: unknown;
}

/** An error that the user can act on. Its message holds the place, the reason and the remedy. */
export class StippleError extends Error {
  override readonly name = "StippleError";
  readonly remedy?: string;
  place: Place;

  constructor(
    readonly code: ErrorCode,
    readonly reason: string,
    { remedy, cause, ...place }: ErrorDetails = {},
  ) {
    super(describe(place, reason, remedy), { cause });
    this.remedy = remedy;
    this.place = place;
  }

  get exitStatus(): number {
    return EXIT_STATUS[this.code];
  }

  /** @internal Adds the parts of `place` that are not known yet. */
  at(place: Place): this {
    this.place = { ...place, ...this.place };
    this.message = describe(this.place, this.reason, this.remedy);
    return this;
  }
}

function describe({ file, line, key, excerpt }: Place, reason: string, remedy?: string): string {
  const position = file && line ? `${file}:${line}` : file;
  const lines = [[position, key?.join("."), reason].filter(Boolean).join(": ")];
  if (excerpt) {
    const start = Math.max(0, excerpt.offset - 60);
    const shown = excerpt.text.slice(start, start + 100).replace(/\s/g, " ");
    lines.push(`    ${shown}`, `    ${" ".repeat(excerpt.offset - start)}^`);
  }
  if (remedy) lines.push(`  ${remedy}`);
  return lines.join("\n");
}

/** Runs `work`, and gives any of our errors that escapes it this place. */
export function at<T>(place: Place, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof StippleError ? error.at(place) : error;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
