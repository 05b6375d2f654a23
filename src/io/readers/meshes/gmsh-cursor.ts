import { Lines, quoted } from "../lines.js";
import { BinarySource, type NumberSource, TextSource } from "../source.js";

/** A place in a Gmsh file. In a binary one, lines of text alternate with runs of bytes. */
export interface Cursor {
  /** The next line of text that is not blank; undefined at the end. */
  line(): string | undefined;
  numbers: NumberSource;
  isBinary: boolean;
  version: number;
}

function binaryCursor(bytes: Buffer, start: number, version: number): Cursor {
  // The format line is followed by the integer 1, which gives away the byte order.
  const numbers = new BinarySource(bytes, start + 4, bytes[start] === 1);
  const line = (): string | undefined => {
    while (numbers.position < bytes.length) {
      const found = bytes.indexOf(10, numbers.position);
      const end = found < 0 ? bytes.length : found;
      const text = bytes.toString("utf8", numbers.position, end).trim();
      numbers.position = end + 1;
      if (text) return text;
    }
    return undefined;
  };
  return { line, numbers, isBinary: true, version };
}

/** Opens a file, and reads as far as the end of its format line. */
export function openGmsh(bytes: Buffer): Cursor {
  const binary = /^\$MeshFormat\s+\S+ 1 8\r?\n/.exec(bytes.toString("latin1", 0, 100));
  const lines = new Lines(binary ? bytes.subarray(0, binary[0].length) : bytes);
  for (let line = lines.next(); line !== "$MeshFormat"; line = lines.next()) {
    if (line === undefined)
      throw lines.fault('there is no "$MeshFormat"', "Save the mesh from Gmsh in format 2.2 or 4.1.");
  }
  const [word, kind] = lines.words("the version");
  const version = lines.real(word);
  if (!(Math.floor(version) === 2 || version === 4.1) || (kind !== "0" && !binary)) {
    throw lines.fault(`the Gmsh format ${quoted(`${word} ${kind}`)} is not read`, "Save it in format 2.2 or 4.1.");
  }
  if (binary) return binaryCursor(bytes, binary[0].length, version);
  return { line: () => lines.next(), numbers: new TextSource(lines), isBinary: false, version };
}
