// The lines and arrays of a legacy VTK file. Each array follows a line of words; in a binary file it is big-endian.
import { suggestion } from "../../../../core/suggest.js";
import { Lines, parseNumber, quoted } from "../../lines.js";
import { NUMBER_TYPES, type NumberType } from "../../source.js";
import { binaryCursor, type Cursor, filledLine, neededLine, textCursor } from "../cursor.js";

const TYPES = new Map<string, NumberType>([
  ["char", "int8"],
  ["signed_char", "int8"],
  ["unsigned_char", "uint8"],
  ["short", "int16"],
  ["unsigned_short", "uint16"],
  ["int", "int32"],
  ["unsigned_int", "uint32"],
  ["long", "int64"],
  ["unsigned_long", "uint64"],
  ["float", "float32"],
  ["double", "float64"],
  // VTK writes its ids as int, whatever their size in memory.
  ["vtkidtype", "int32"],
  ...NUMBER_TYPES.map((type) => [`vtktype${type}`, type] as const),
]);

export const LEGACY_MARK = /^\s*#\s*vtk\s+DataFile\s+Version\s*(\d*)/i;

export class LegacyCursor {
  /** The major number. From 5 on, cells come as offsets and connectivity. */
  readonly version: number;
  private readonly cursor: Cursor;
  /** The components of the array last read. Its METADATA may name each. */
  private width = 0;

  /** A file begins with its version, a title, and the word ASCII or BINARY. */
  constructor(bytes: Buffer) {
    const isBinary = /^[^\n]*\n[^\n]*\n\s*BINARY\s/i.test(bytes.toString("latin1", 0, 4096));
    this.cursor = isBinary ? binaryCursor(bytes, 0, false) : textCursor(new Lines(bytes));
    const mark = LEGACY_MARK.exec(filledLine(this.cursor) ?? "");
    if (!mark) throw this.fault('a VTK file starts with "# vtk DataFile Version"', "Check the file's suffix.");
    this.version = Number(mark[1]);
    this.cursor.line();
    this.expect(isBinary ? "BINARY" : "ASCII");
  }

  get isBinary(): boolean {
    return this.cursor.isBinary;
  }

  fault(reason: string, remedy?: string) {
    return this.cursor.numbers.fault(reason, remedy);
  }

  /** The words of the next line, past any METADATA; undefined at the end. */
  words(): string[] | undefined {
    for (let line = filledLine(this.cursor); line !== undefined; line = filledLine(this.cursor)) {
      if (line.toUpperCase() === "METADATA") this.skipMetadata();
      else if (!line.startsWith("#")) return line.split(/\s+/);
    }
    return undefined;
  }

  neededWords(what: string): string[] {
    return this.words() ?? [neededLine(this.cursor, what)];
  }

  /** The rest of a line that must begin with this keyword. */
  expect(keyword: string): string[] {
    const [first, ...rest] = this.neededWords(keyword);
    if (first.toUpperCase() === keyword) return rest;
    throw this.fault(`${keyword} should be here, not ${quoted(first)}`);
  }

  count(word = ""): number {
    const count = parseNumber(word);
    if (Number.isSafeInteger(count) && count >= 0) return count;
    throw this.fault(word ? `${quoted(word)} is not a count` : "a count is missing on this line");
  }

  numbers(typeName = "", tuples: number, width = 1): Float64Array {
    const count = tuples * width;
    this.width = width;
    if (typeName.toLowerCase() === "bit") return this.bits(count);
    const type = TYPES.get(typeName.toLowerCase());
    if (!type) throw this.fault(`unknown type ${quoted(typeName)}`, suggestion(typeName, [...TYPES.keys()]));
    return this.cursor.numbers.array(type, count, "numbers");
  }

  /** Text has one to a line. In binary, the two highest bits of a string's length say how many bytes that takes. */
  skipStrings(count: number): void {
    const { numbers } = this.cursor;
    for (let left = numbers.promised(count, "strings"); left > 0; left--) {
      if (!this.isBinary) {
        this.cursor.line();
        continue;
      }
      const first = numbers.read("uint8");
      const rest = numbers.array("uint8", [7, 3, 1, 0][first >> 6], "bytes");
      const length = rest.reduce((sum, byte) => 256 * sum + byte, first & 63);
      numbers.array("uint8", length, "letters");
    }
  }

  /** Binary has eight to a byte, the highest bit first. */
  private bits(count: number): Float64Array {
    const packed = this.cursor.numbers.array("uint8", this.isBinary ? Math.ceil(count / 8) : count, "bits");
    return this.isBinary ? new Float64Array(count).map((_, k) => (packed[k >> 3] >> (7 - (k & 7))) & 1) : packed;
  }

  /** A blank line ends it, unless that stands for a component without a name. */
  private skipMetadata(): void {
    for (let line = this.cursor.line(); line; line = this.cursor.line()) {
      if (line !== "COMPONENT_NAMES") continue;
      for (let left = this.width; left > 0 && this.cursor.line() !== undefined; ) left--;
    }
  }
}
