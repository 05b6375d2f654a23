// A place in a file in which lines of text alternate with runs of numbers, as text or as bytes.
import type { Lines } from "../lines.js";
import { BinarySource, type NumberSource, TextSource } from "../source.js";

export interface Cursor {
  /** The next line, trimmed, which may be blank; undefined at the end. */
  line(): string | undefined;
  numbers: NumberSource;
  isBinary: boolean;
}

export function textCursor(lines: Lines): Cursor {
  const numbers = new TextSource(lines);
  return { line: () => numbers.restOfLine() || lines.nextRaw()?.trim(), numbers, isBinary: false };
}

/** No line of text is longer. Bytes that are passed over may go on for longer without a line feed. */
const LONGEST_LINE = 2 ** 16;

export function binaryCursor(bytes: Buffer, start: number, littleEndian: boolean): Cursor & { numbers: BinarySource } {
  const numbers = new BinarySource(bytes, start, littleEndian);
  const line = () => {
    const from = numbers.position;
    if (from >= bytes.length) return undefined;
    const found = bytes.indexOf("\n", from);
    const end = found < 0 ? bytes.length : found;
    numbers.skip(Math.min(end + 1, bytes.length) - from);
    return bytes.toString("utf8", from, Math.min(end, from + LONGEST_LINE)).trim();
  };
  return { line, numbers, isBinary: true };
}

/** The next line that is not blank; undefined at the end. */
export function filledLine(cursor: Pick<Cursor, "line">): string | undefined {
  let line = cursor.line();
  while (line === "") line = cursor.line();
  return line;
}

/** The same, where one must follow; `what` says what it should hold. */
export function neededLine(cursor: Cursor, what: string): string {
  const line = filledLine(cursor);
  if (line === undefined) throw cursor.numbers.fault(`the file ends where ${what} should be`);
  return line;
}
