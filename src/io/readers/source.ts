// Numbers from text or from bytes, behind one interface: PLY, Gmsh and VTK files come both ways.
import type { StippleError } from "../../core/errors.js";
import { invalidFile, LARGEST, type Lines } from "./lines.js";

const TYPES = {
  int8: [1, DataView.prototype.getInt8],
  uint8: [1, DataView.prototype.getUint8],
  int16: [2, DataView.prototype.getInt16],
  uint16: [2, DataView.prototype.getUint16],
  int32: [4, DataView.prototype.getInt32],
  uint32: [4, DataView.prototype.getUint32],
  int64: [8, DataView.prototype.getBigInt64],
  uint64: [8, DataView.prototype.getBigUint64],
  float32: [4, DataView.prototype.getFloat32],
  float64: [8, DataView.prototype.getFloat64],
} as const;

export type NumberType = keyof typeof TYPES;
export const NUMBER_TYPES = Object.keys(TYPES) as NumberType[];

/** How programs write what is no finite number. It is read as NaN. */
export const NOT_FINITE = /^[+-]?(nan|inf)/i;

export const sizeOf = (type: NumberType): number => TYPES[type][0];

export abstract class NumberSource {
  /** The next number, which may be NaN. Text has no use for the type. */
  abstract read(type: NumberType): number;
  /** Whether the rest of the file could hold this many numbers. */
  protected abstract hasRoomFor(count: number): boolean;
  /** An error that names the line or the offset. */
  abstract fault(reason: string, remedy?: string): StippleError;

  /** Moves on to the next record, for formats whose text has one to a line. */
  startRecord(): void {}

  coordinate(type: NumberType): number {
    const value = this.read(type);
    if (Math.abs(value) < LARGEST) return value;
    throw this.fault(`the coordinate ${value} is not a usable number`, "Correct or remove that vertex.");
  }

  array(type: NumberType, count: number, what: string): Float64Array {
    const values = new Float64Array(this.promised(count, what));
    for (let k = 0; k < count; k++) values[k] = this.read(type);
    return values;
  }

  /** Refuses a false promise at once, before anything is allocated for it. */
  promised(count: number, what: string, numbersEach = 1): number {
    if (Number.isInteger(count) && count >= 0 && this.hasRoomFor(count * numbersEach)) return count;
    throw this.fault(`${count} ${what} are promised, which the rest of the file is too short to hold`);
  }

  index(type: NumberType, count: number): number {
    const index = this.read(type);
    if (Number.isInteger(index) && index >= 0 && index < count) return index;
    throw this.fault(`the vertex index ${index} is out of range; there are ${count}`);
  }
}

/** Words, however they are spread over lines. */
export class TextSource extends NumberSource {
  private words: string[] = [];
  private taken = 0;
  private isInRecord = false;

  constructor(private readonly lines: Lines) {
    super();
  }

  /** From now on, reading stops at the end of the line, and what is left of a line is passed over. */
  override startRecord(): void {
    this.words = this.lines.words("more data");
    this.taken = 0;
    this.isInRecord = true;
  }

  /** Takes the words that are left of the line last read. */
  restOfLine(): string {
    return this.words.splice(this.taken).join(" ");
  }

  /** The next word, which need not be a number; undefined at the end. */
  word(): string | undefined {
    if (this.taken === this.words.length) [this.words, this.taken] = [this.lines.next()?.split(/\s+/) ?? [], 0];
    return this.words.length > 0 ? this.words[this.taken++] : undefined;
  }

  read(): number {
    if (this.taken === this.words.length && !this.isInRecord)
      [this.words, this.taken] = [this.lines.words("more data"), 0];
    const word = this.words[this.taken++];
    return NOT_FINITE.test(word) ? Number.NaN : this.lines.real(word, Infinity);
  }

  protected hasRoomFor(count: number): boolean {
    return this.lines.hasRoomFor(count - (this.words.length - this.taken));
  }

  fault(reason: string, remedy?: string): StippleError {
    return this.lines.fault(reason, remedy);
  }
}

export class BinarySource extends NumberSource {
  private readonly view: DataView;
  private last: number;

  constructor(
    bytes: Uint8Array,
    public position: number,
    private readonly littleEndian: boolean,
  ) {
    super();
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.last = position;
  }

  read(type: NumberType): number {
    const [size, get] = TYPES[type];
    this.skip(size);
    return Number(Reflect.apply(get, this.view, [this.last, this.littleEndian]));
  }

  skip(bytes: number): void {
    this.last = this.position;
    this.position += bytes;
    if (this.position > this.view.byteLength) throw this.fault("the file ends in the middle of its data");
  }

  protected hasRoomFor(count: number): boolean {
    return this.position + count <= this.view.byteLength;
  }

  fault(reason: string, remedy?: string): StippleError {
    return invalidFile(`at byte offset ${this.last}: ${reason}`, remedy);
  }
}
