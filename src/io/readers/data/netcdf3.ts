// The classic formats of NetCDF: CDF-1, CDF-2 with 64-bit offsets, and CDF-5 with 64-bit counts too. The header has the number
// of records, and lists of dimensions, attributes and variables. All is big-endian, and padded to four bytes.
import { fstatSync } from "node:fs";
import { readAt, withFile } from "../../result/bytes.js";
import { invalidFile } from "../lines.js";
import { numberType } from "../npy/array.js";
import { binaryArray } from "./arrays.js";
import { type Attribute, productOf, stridesOf, type Variable } from "./contract.js";

/** By NetCDF's number for the type, from 1. The second is text. */
const TYPES = ["i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"];
const TAGS = { dimensions: 10, variables: 11, attributes: 12 };

const padded = (bytes: number) => 4 * Math.ceil(bytes / 4);
const sizeOf = (type: string) => Number(type[1]);

class Header {
  private position = 4;
  readonly fileSize: number;
  readonly version: number;

  constructor(private readonly handle: number) {
    this.fileSize = fstatSync(handle).size;
    this.version = readAt(handle, 3, 1)[0];
  }

  integer(isLong: boolean): number {
    return isLong ? Number(this.bytes(8).readBigUInt64BE()) : this.bytes(4).readUInt32BE();
  }

  count(): number {
    return this.integer(this.version === 5);
  }

  text(length = this.count()): string {
    return this.bytes(length).toString("utf8").replace(/\0+$/, "");
  }

  type(): string {
    const type = TYPES[this.integer(false) - 1];
    if (!type) throw invalidFile("its header names a type that NetCDF does not have");
    return type;
  }

  items<T>(count: number, item: () => T): T[] {
    if (count > this.fileSize - this.position) throw invalidFile("its header is longer than the file");
    const items: T[] = [];
    while (items.length < count) items.push(item());
    return items;
  }

  list<T>(kind: keyof typeof TAGS, item: () => T): T[] {
    const [tag, count] = [this.integer(false), this.count()];
    if (count > 0 && tag !== TAGS[kind]) throw invalidFile(`its header lacks the list of ${kind}`);
    return this.items(count, item);
  }

  attributes(): Map<string, Attribute> {
    return new Map(this.list("attributes", () => [this.text(), this.attribute()]));
  }

  private attribute(): Attribute {
    const type = this.type();
    if (type === "S1") return this.text();
    const { size, get } = numberType(`>${type}`);
    const bytes = this.bytes(size * this.count());
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return {
      numbers: Array.from({ length: bytes.length / size }, (_, k) => get(view, k * size)),
      isFloat: type[0] === "f",
    };
  }

  private bytes(length: number): Buffer {
    if (this.position + length > this.fileSize) throw invalidFile("its header is longer than the file");
    const bytes = readAt(this.handle, this.position, length);
    this.position += padded(length);
    return bytes;
  }
}

function readHeader(handle: number) {
  const header = new Header(handle);
  const records = header.count();
  const dimensions = header.list("dimensions", () => ({ name: header.text(), length: header.count() }));
  header.attributes();
  const variables = header.list("variables", () => {
    const name = header.text();
    const axes = header.items(header.count(), () => dimensions[header.count()]);
    if (axes.some((axis) => !axis))
      throw invalidFile(`the variable ${name} has a dimension that the file does not have`);
    const [attributes, type] = [header.attributes(), header.type()];
    // The size that is stated here overflows for large variables, so it is worked out instead.
    header.count();
    const isRecord = axes[0]?.length === 0;
    const bytes = sizeOf(type) * productOf(axes.slice(Number(isRecord)).map(({ length }) => length));
    return { name, axes, attributes, type, isRecord, bytes, offset: header.integer(header.version > 1) };
  });
  const isStreamed = records >= (header.version === 5 ? 2 ** 64 : 2 ** 32) - 1;
  return { variables, records: isStreamed ? undefined : records, fileSize: header.fileSize };
}

export const isClassicNetcdf = (head: Buffer) => head.toString("latin1", 0, 3) === "CDF" && [1, 2, 5].includes(head[3]);

/** A record holds one slice of each variable along the unlimited dimension. Each is padded, unless it is the only one. */
export function classicVariables(path: string): Variable[] {
  const { variables, records, fileSize } = withFile(path, "r", readHeader);
  const inRecords = variables.filter(({ isRecord }) => isRecord);
  const recordSize = inRecords.reduce((sum, { bytes }) => sum + (inRecords.length > 1 ? padded(bytes) : bytes), 0);
  const recordCount = records ?? Math.floor((fileSize - (inRecords[0]?.offset ?? 0)) / recordSize);
  return variables
    .filter(({ type }) => type !== "S1")
    .map(({ name, axes, attributes, type, isRecord, offset }) => {
      const shape = axes.map(({ length }) => length || recordCount);
      const strides = stridesOf(shape).map((stride, axis) =>
        isRecord && axis === 0 ? recordSize : stride * sizeOf(type),
      );
      const array = binaryArray(path, { type: `>${type}`, shape, offset, strides });
      return { ...array, name, type, attributes, dimensions: axes.map((axis) => axis.name) };
    });
}
