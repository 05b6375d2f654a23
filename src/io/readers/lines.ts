import { basename } from "node:path";
import { decodeText } from "../../config/files.js";
import { StippleError } from "../../core/errors.js";
import type { Reporter } from "../../core/plugin.js";

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** No coordinate is this large, and squares of products of such numbers would overflow. */
export const LARGEST = 1e60;

/** A format's mark is sought in so many bytes at the start of a file. */
const HEAD_BYTES = 4096;
/** Microsoft's C library prints NaN and infinity as 1.#QNAN, 1.#IND and 1.#INF, which start no comment. */
const COMMENT = /(?<!1\.)#|#(?!IND|INF|[QS]NAN)/;

export const EXPORT_AGAIN = "The file is damaged or cut short. Export it again.";

export function invalidFile(reason: string, remedy = EXPORT_AGAIN, line?: number): StippleError {
  return new StippleError("FILE_INVALID", reason, line ? { line, remedy } : { remedy });
}

/** A reporter whose messages start with the file's name. */
export function reporterFor({ path, report }: { path: string; report: Reporter }): Reporter {
  const named = (message: string) => `${basename(path)}: ${message}`;
  return { notice: (message) => report.notice(named(message)), warn: (message) => report.warn(named(message)) };
}

/** A word as it goes into a message: short, and without control characters. */
export function quoted(word: string): string {
  return JSON.stringify(word.length > 30 ? `${word.slice(0, 30)}...` : word);
}

/** The value of a decimal number, also with Fortran's exponent or a typographic minus; NaN for anything else. */
export function parseNumber(word: string): number {
  if (DECIMAL.test(word)) return Number(word);
  const plain = word.replace(/\u2212/g, "-").replace(/d/i, "e");
  return DECIMAL.test(plain) ? Number(plain) : Number.NaN;
}

export function unusableNumber(word: string | undefined, line: number): StippleError {
  if (word === undefined) return invalidFile("a number is missing on this line", undefined, line);
  const hasComma = /^[+-]?\d+,\d+$/.test(word);
  const remedy = hasComma ? "Write decimals with a point; export with an English locale." : "Correct or remove it.";
  return invalidFile(`${quoted(word)} is not a usable number`, remedy, line);
}

/** The start of a file, as text. */
export const headOf = (bytes: Uint8Array) => decodeText(bytes.subarray(0, HEAD_BYTES));

/** Reads a text file line by line, and makes errors that name the line. */
export class Lines {
  /** The number of the line last read, from 1. */
  number = 0;
  private position = 0;
  private readonly text: string;

  /** `fileSize` is given where the text is only the head of a file. */
  constructor(
    bytes: Uint8Array,
    private readonly fileSize = 0,
  ) {
    this.text = decodeText(bytes);
  }

  /** The next line that is not blank, trimmed and without its # comment; undefined at the end. */
  next(): string | undefined {
    for (let line = this.nextRaw(); line !== undefined; line = this.nextRaw()) {
      const comment = line.includes("#") ? line.search(COMMENT) : -1;
      const content = (comment < 0 ? line : line.slice(0, comment)).trim();
      if (content) return content;
    }
    return undefined;
  }

  nextRaw(): string | undefined {
    if (this.position >= this.text.length) return undefined;
    const end = this.text.indexOf("\n", this.position);
    const line = this.text.slice(this.position, end < 0 ? undefined : end);
    this.position += line.length + 1;
    this.number++;
    return line;
  }

  /** The words of the next line, which must be there; `what` says what it should hold. */
  words(what: string): string[] {
    const line = this.next();
    if (line === undefined) throw this.fault(`the file ends where ${what} should be`);
    return line.split(/\s+/);
  }

  real(word: string | undefined, largest = LARGEST): number {
    const value = parseNumber(word ?? "");
    if (Math.abs(value) < largest) return value;
    throw unusableNumber(word, Math.max(1, this.number));
  }

  integer(word: string | undefined): number {
    const value = this.real(word);
    if (Number.isInteger(value)) return value;
    throw this.fault(`${quoted(word ?? "")} is not a whole number`);
  }

  /** Whether the rest of the file could hold this many items. */
  hasRoomFor(count: number): boolean {
    return count <= Math.max(0, Math.max(this.text.length, this.fileSize) - this.position);
  }

  /** A count from a header. A false promise is refused at once. */
  count(word: string | undefined, what: string): number {
    const count = this.integer(word);
    if (count === 0 || (count > 0 && this.hasRoomFor(count))) return count;
    throw this.fault(`the header promises ${word} ${what}, which the rest of the file is too short to hold`);
  }

  fault(reason: string, remedy?: string): StippleError {
    return invalidFile(reason, remedy, Math.max(1, this.number));
  }
}
