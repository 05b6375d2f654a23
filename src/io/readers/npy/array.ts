// The numbers of a .npy file. An element of its array is one number, or a record of named fields.
import { invalidFile, quoted } from "../lines.js";
import { type Description, type Header, readHeader } from "./header.js";

type Getter = (view: DataView, at: number, isLittleEndian: boolean) => number;

/** A sign, five bits of exponent with a bias of 15, and ten of fraction. */
function halfPrecision(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 2 ** (exponent - 15) * (1 + fraction) : 2 ** -14 * fraction);
}

/** By NumPy's letter for the kind, and the size in bytes. */
const GETTERS = new Map<string, Getter>([
  ["b1", (view, at) => view.getUint8(at)],
  ["i1", (view, at) => view.getInt8(at)],
  ["u1", (view, at) => view.getUint8(at)],
  ["i2", (view, at, little) => view.getInt16(at, little)],
  ["u2", (view, at, little) => view.getUint16(at, little)],
  ["i4", (view, at, little) => view.getInt32(at, little)],
  ["u4", (view, at, little) => view.getUint32(at, little)],
  ["i8", (view, at, little) => Number(view.getBigInt64(at, little))],
  ["u8", (view, at, little) => Number(view.getBigUint64(at, little))],
  ["f2", (view, at, little) => halfPrecision(view.getUint16(at, little))],
  ["f4", (view, at, little) => view.getFloat32(at, little)],
  ["f8", (view, at, little) => view.getFloat64(at, little)],
]);
/** Text of the kind U takes four bytes a letter. */
const BYTES_PER_LETTER = 4;
/** A field with more numbers than this, such as a spectrum or a picture, is passed over. */
const WIDEST_FIELD = 16;
const SAVE_AS_FLOATS = "Save real numbers: numpy.save(name, numpy.asarray(points, float)).";

/** One number within an element. */
interface Member {
  name: string;
  offset: number;
  get(view: DataView, at: number): number;
}

interface ElementType {
  size: number;
  members: Member[];
}

const productOf = (sizes: readonly number[]) => sizes.reduce((product, size) => product * size, 1);

/** Text, dates, padding and the like take up their bytes, but give no member. */
function scalarType(code: string): ElementType {
  if (/^.?O/.test(code)) throw invalidFile("it holds pickled Python objects, which are not read", SAVE_AS_FLOATS);
  const [, order, kind, digits] = /^([<>|=]?)([a-zA-Z])(\d+)(?:\[\w+\])?$/.exec(code) ?? [];
  if (!kind) throw invalidFile(`the type ${quoted(code)} is unknown`, SAVE_AS_FLOATS);
  const getter = GETTERS.get(kind + digits);
  const members = getter
    ? [{ name: "", offset: 0, get: (view: DataView, at: number) => getter(view, at, order !== ">") }]
    : [];
  return { size: Number(digits) * (kind === "U" ? BYTES_PER_LETTER : 1), members };
}

/** The size of a plain number of this type, such as ">i2", and how to read one. */
export function numberType(code: string): Pick<Member, "get"> & { size: number } {
  const { size, members } = scalarType(code);
  if (members.length > 0) return { size, get: members[0].get };
  throw invalidFile(`its type ${quoted(code)} is no float of up to 64 bits, nor an integer`, SAVE_AS_FLOATS);
}

/** A field "flow" of three numbers gives flow_0, flow_1 and flow_2. */
function elementType(description: Description): ElementType {
  if (typeof description === "string") return scalarType(description);
  const members: Member[] = [];
  let size = 0;
  for (const [label, inner, shape = []] of description) {
    const type = elementType(inner);
    const count = productOf(shape);
    for (let k = 0; k < count && count * Math.max(1, type.members.length) <= WIDEST_FIELD; k++) {
      const component = count === 1 ? "" : String(k);
      for (const member of type.members) {
        const name = [typeof label === "string" ? label : label[1], component, member.name].filter(Boolean).join("_");
        members.push({ ...member, name, offset: size + k * type.size + member.offset });
      }
    }
    size += count * type.size;
  }
  return { size, members };
}

export class NpyArray {
  readonly header: Header;
  /** The number of its elements. */
  readonly count: number;
  private readonly type: ElementType;
  private readonly view: DataView;

  constructor(bytes: Buffer) {
    this.header = readHeader(bytes);
    const { descr, shape, start } = this.header;
    this.type = elementType(descr);
    this.count = productOf(shape);
    this.view = new DataView(bytes.buffer, bytes.byteOffset + start, bytes.length - start);
    if (this.type.members.length === 0)
      throw invalidFile(
        `its type ${quoted(String(descr))} is no float of up to 64 bits, nor an integer`,
        SAVE_AS_FLOATS,
      );
    if (!(this.count * this.type.size <= this.view.byteLength))
      throw invalidFile(`the header promises the shape (${shape.join(", ")}), which the file is too short to hold`);
  }

  get hasRecords(): boolean {
    return typeof this.header.descr !== "string";
  }

  /** Each field of an array of records, in the order of the file. */
  fields(): { name: string; values: Float64Array }[] {
    return this.type.members.map((member) => ({ name: member.name, values: this.run(member, 0, 1, this.count) }));
  }

  /** A row of an array with two axes. */
  row(row: number): Float64Array {
    const [rows, columns] = this.header.shape;
    const [member] = this.type.members;
    return this.header.fortran_order
      ? this.run(member, row, rows, columns)
      : this.run(member, row * columns, 1, columns);
  }

  column(column: number): Float64Array {
    const [rows, columns] = this.header.shape;
    const [member] = this.type.members;
    return this.header.fortran_order
      ? this.run(member, column * rows, 1, rows)
      : this.run(member, column, columns, rows);
  }

  /** One member of `count` elements, which are `step` apart from element `first` on. */
  private run({ get, offset }: Member, first: number, step: number, count: number): Float64Array {
    return new Float64Array(count).map((_, k) => get(this.view, (first + k * step) * this.type.size + offset));
  }
}
