// The vertices and faces of PLY and OFF text. As a rule each has a line to itself, but neither format requires that.
import { StippleError } from "../../core/errors.js";
import type { Reporter } from "../../core/plugin.js";
import type { Lines } from "./lines.js";
import { NumberSource } from "./source.js";

/**
 * How records lie on lines. On "lines" each has its own, and what is left of it is passed over, such as a face's colour.
 * In a "stream" line breaks mean nothing. A record that is "wrapped" starts a line, and may run over several.
 */
export type Wrapping = "lines" | "stream" | "wrapped";

/** As C libraries print them: nan, -nan(ind), inf, 1.#QNAN, -1.#IND00. */
const NOT_FINITE = /^[+-]?(nan|inf|1\.#)/i;

export class RecordSource extends NumberSource {
  private words: string[] = [];
  private taken = 0;

  constructor(
    private readonly lines: Lines,
    private readonly wrapping: Wrapping,
  ) {
    super();
  }

  /** Puts back words of the line last read, which belong to the first record. */
  startWith(words: string[]): void {
    this.words = words;
    this.taken = 0;
  }

  override startRecord(): void {
    if (this.wrapping !== "stream") this.startWith(this.lines.words("more data"));
  }

  private word(): string | undefined {
    if (this.taken === this.words.length && this.wrapping !== "lines") this.startWith(this.lines.words("more data"));
    return this.words[this.taken++];
  }

  read(): number {
    const word = this.word();
    return NOT_FINITE.test(word ?? "") ? Number.NaN : this.lines.real(word, Infinity);
  }

  /** Without the lines to go by, only a file that ends exactly here shows that it was cut up rightly. */
  finish(report: Reporter): void {
    const hasWordsLeft = this.wrapping === "stream" && this.taken < this.words.length;
    const next = this.lines.next();
    if (this.wrapping !== "lines" && (hasWordsLeft || next !== undefined))
      throw this.fault("more follows than is promised");
    if (/^[\d+.-]/.test(next ?? ""))
      report.warn(`its header promises less than it holds, so all from line ${this.lines.number} on is left out`);
  }

  protected hasRoomFor(count: number): boolean {
    return this.lines.hasRoomFor(count - (this.words.length - this.taken));
  }

  fault(reason: string, remedy?: string): StippleError {
    return this.lines.fault(reason, remedy);
  }
}

/** Reads with the first wrapping that fits. If none does, the fault is told as for the usual one. */
export function withAnyWrapping<T>(read: (wrapping: Wrapping) => T): T {
  const faults: StippleError[] = [];
  for (const wrapping of ["lines", "stream", "wrapped"] as const) {
    try {
      return read(wrapping);
    } catch (error) {
      if (!(error instanceof StippleError)) throw error;
      faults.push(error);
    }
  }
  throw faults[0];
}
