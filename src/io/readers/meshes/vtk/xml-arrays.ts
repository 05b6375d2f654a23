// The arrays of a VTK XML file. One is text, base64 within its element, or a run of the block appended to the XML.
// Bytes come after a header of whole numbers: their length; or if they are compressed, the number of blocks, the size
// of a block, that of the last one (0 if it is full), and the compressed size of each.
import { bisectRight } from "d3-array";
import { decodeText } from "../../../../config/files.js";
import { invalidFile, quoted } from "../../lines.js";
import { BinarySource, NUMBER_TYPES, type NumberType, sizeOf } from "../../source.js";
import { Allowance, inflate } from "../inflate.js";
import { bytesOfBase64, countIn, numbersInBytes, numbersInText, ownText, rootOf, type XmlElement } from "../xml.js";

const ZLIB = "vtkZLibDataCompressor";

/** Undefined for strings and bits. */
export function typeOf(array: XmlElement): NumberType | undefined {
  return NUMBER_TYPES.find((type) => type === array.attributes.type?.toLowerCase());
}

/** The XML proper, and the appended block, which begins after an underscore and need not be text. */
function split(given: Buffer): { text: string; appended?: Buffer; isBase64?: boolean } {
  const isUtf16 = given.subarray(0, 4).includes(0);
  const bytes = isUtf16 ? Buffer.from(decodeText(given)) : given;
  const start = bytes.indexOf("<AppendedData");
  if (start < 0) return { text: decodeText(bytes) };
  const tag = /^<AppendedData([^>]*)>\s*_?/.exec(bytes.toString("latin1", start, start + 1000));
  if (!tag) throw invalidFile("the tag AppendedData is not closed");
  return {
    text: `${decodeText(bytes.subarray(0, start))}</VTKFile>`,
    appended: bytes.subarray(start + tag[0].length),
    isBase64: tag[1].includes("base64"),
  };
}

export class VtkXmlFile {
  readonly root: XmlElement;
  private readonly appended?: Buffer;
  /** If the appended block is base64: where its arrays begin, in rising order. Each ends where the next begins. */
  private readonly starts?: number[];
  private readonly allowance: Allowance;
  private readonly littleEndian: boolean;

  constructor(bytes: Buffer) {
    const { text, appended, isBase64 } = split(bytes);
    this.root = rootOf(text, "VTKFile");
    this.appended = appended;
    this.allowance = new Allowance(bytes.length);
    this.littleEndian = this.choice("byte_order", ["LittleEndian", "BigEndian"]) === "LittleEndian";
    if (!isBase64) return;
    const starts = Array.from(text.matchAll(/\boffset\s*=\s*["']\s*(\d+)/g), (match) => Number(match[1]));
    this.starts = starts.sort((a, b) => a - b);
  }

  /** The values of a DataArray, which must have `count`. */
  numbers(array: XmlElement, count: number): Float64Array {
    const { Name, format, type: typeName = "" } = array.attributes;
    const what = `the array ${quoted(Name ?? (array.parent as XmlElement).name)}`;
    const type = typeOf(array);
    if (!type) throw invalidFile(`${what} has the type ${quoted(typeName)}, which is not one of numbers`);
    if (format !== "binary" && format !== "appended") return numbersInText(ownText(array), count, what);
    this.allowance.spend(count, what);
    if (count === 0) return new Float64Array(0);
    const stored = format === "binary" ? bytesOfBase64(ownText(array), what) : this.appendedAt(array, what);
    return numbersInBytes(this.unpacked(stored, count * sizeOf(type), what), type, this.littleEndian, count, what);
  }

  /** An attribute of the file; by default the first of its values. */
  private choice(key: string, values: readonly string[]): string {
    const value = this.root.attributes[key] ?? values[0];
    if (values.includes(value)) return value;
    throw invalidFile(`${key} is ${quoted(value)}, not ${values.join(" or ")}`);
  }

  private appendedAt(array: XmlElement, what: string): Buffer {
    const { appended, starts } = this;
    const offset = countIn(array, "offset");
    if (!appended || offset >= appended.length) throw invalidFile(`the file ends before ${what}`);
    if (!starts) return appended.subarray(offset);
    const text = appended.toString("latin1", offset, starts[bisectRight(starts, offset)]);
    this.allowance.spend(text.length, what);
    return bytesOfBase64(text.split("<")[0], what);
  }

  /** The `size` bytes that follow a header. */
  private unpacked(stored: Buffer, size: number, what: string): Buffer {
    const headerType = this.choice("header_type", ["UInt32", "UInt64"]) === "UInt32" ? "uint32" : "uint64";
    const header = new BinarySource(stored, 0, this.littleEndian);
    const next = () => {
      if (header.position + sizeOf(headerType) > stored.length) throw invalidFile(`${what} ends within its header`);
      return header.read(headerType);
    };
    const checkSize = (said: number) => {
      if (said !== size) throw invalidFile(`the header of ${what} says ${said} bytes, where it should have ${size}`);
    };
    if (!this.isCompressed()) {
      checkSize(next());
      return stored.subarray(header.position, header.position + size);
    }
    const [blocks, blockSize, lastSize] = [next(), next(), next()];
    checkSize((blocks - 1) * blockSize + (lastSize || blockSize));
    const parts: Buffer[] = [];
    for (let block = 0, from = header.position + blocks * sizeOf(headerType); block < blocks; block++) {
      const to = from + next();
      if (to > stored.length) throw invalidFile(`${what} is cut short`);
      parts.push(inflate(stored.subarray(from, to), block < blocks - 1 ? blockSize : lastSize || blockSize, what));
      from = to;
    }
    return Buffer.concat(parts);
  }

  private isCompressed(): boolean {
    const { compressor } = this.root.attributes;
    if (!compressor || compressor === ZLIB) return Boolean(compressor);
    const remedy = "Open it in ParaView, and save it with the compressor ZLib or None.";
    throw invalidFile(`its arrays are packed by ${quoted(compressor)}, and only zlib is read`, remedy);
  }
}
