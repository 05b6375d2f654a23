import { Lines, parseNumber, quoted } from "../../lines.js";
import { binaryCursor, type Cursor, neededLine, textCursor } from "../cursor.js";

const SAVE_AGAIN = "Save the mesh from Gmsh in format 2.2 or 4.1.";

/** A # starts a comment, but not within a quoted name. Gmsh does not escape a quote within a name. */
function withoutComment(line: string): string {
  const [quote, hash] = [line.indexOf('"'), line.indexOf("#")];
  const comment = quote >= 0 && quote < hash ? line.indexOf("#", line.lastIndexOf('"')) : hash;
  return comment < 0 ? line : line.slice(0, comment).trim();
}

/** A place in a Gmsh file. */
export class GmshCursor implements Cursor {
  readonly numbers;
  readonly isBinary;

  constructor(
    private readonly inner: Cursor,
    /** Whether the format is 2.2, and not 4.1. */
    readonly isOld: boolean,
  ) {
    this.numbers = inner.numbers;
    this.isBinary = inner.isBinary;
  }

  line(): string | undefined {
    const line = this.inner.line();
    return line && withoutComment(line);
  }

  /** A count that is a line of text, even in a binary file. */
  textCount(what: string): number {
    return this.numbers.promised(parseNumber(neededLine(this, `the number of ${what}`)), what);
  }

  count(what: string): number {
    return this.numbers.promised(this.numbers.read("uint64"), what);
  }

  integers(count: number): number[] {
    return Array.from({ length: this.numbers.promised(count, "numbers") }, () => this.numbers.read("int32"));
  }

  skipReals(count: number): void {
    for (let k = 0; k < count; k++) this.numbers.read("float64");
  }
}

/** Opens a file, and reads as far as the end of its format line. */
export function openGmsh(bytes: Buffer): GmshCursor {
  const binary = /^\$MeshFormat\s+\S+ 1 8\r?\n/.exec(bytes.toString("latin1", 0, 100));
  const lines = new Lines(binary ? bytes.subarray(0, binary[0].length) : bytes);
  for (let line = lines.next(); line !== "$MeshFormat"; line = lines.next()) {
    if (line === undefined) throw lines.fault('there is no "$MeshFormat"', SAVE_AGAIN);
  }
  const [word, kind] = lines.words("the version");
  const version = lines.real(word);
  if (!(Math.floor(version) === 2 || version === 4.1) || (kind !== "0" && !binary))
    throw lines.fault(`the Gmsh format ${quoted(`${word} ${kind}`)} is not read`, SAVE_AGAIN);
  // The format line of a binary file is followed by the integer 1, which gives away the byte order.
  const inner = binary ? binaryCursor(bytes, binary[0].length + 4, bytes[binary[0].length] === 1) : textCursor(lines);
  return new GmshCursor(inner, version < 4);
}
