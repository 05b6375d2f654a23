// An accessor gives the type and the count of the elements in a buffer view, which is a range of a buffer's bytes.
import { invalidFile } from "../lines.js";
import { bytesAt } from "./buffers.js";
import { type Accessor, type Document, itemOf } from "./schema.js";

/** By OpenGL's code. `largest` stands for 1 in a normalized accessor. All numbers are little-endian. */
const COMPONENTS = {
  5120: { size: 1, largest: 127, read: (bytes: Buffer, at: number) => bytes.readInt8(at) },
  5121: { size: 1, largest: 255, read: (bytes: Buffer, at: number) => bytes.readUInt8(at) },
  5122: { size: 2, largest: 32767, read: (bytes: Buffer, at: number) => bytes.readInt16LE(at) },
  5123: { size: 2, largest: 65535, read: (bytes: Buffer, at: number) => bytes.readUInt16LE(at) },
  5125: { size: 4, largest: 4294967295, read: (bytes: Buffer, at: number) => bytes.readUInt32LE(at) },
  5126: { size: 4, largest: undefined, read: (bytes: Buffer, at: number) => bytes.readFloatLE(at) },
};
const WIDTHS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };

/** Where a run of elements starts, and the type of their components. */
interface Run {
  bufferView: number;
  byteOffset: number;
  componentType: Accessor["componentType"];
}

export class Accessors {
  private readonly loaded = new Map<string, Buffer>();

  /** `path` and `fileSize` are those of the glTF file, and `chunk` is the binary part of a GLB file. */
  constructor(
    private readonly document: Document,
    private readonly file: { path: string; fileSize: number; chunk?: Buffer },
  ) {}

  /** The size of the file, with that of the buffers that have been read from elsewhere. */
  get bytesAtHand(): number {
    return [...this.loaded.values()].reduce((sum, { length }) => sum + length, this.file.fileSize);
  }

  /** An accessor's layout, once it is certain that the file holds as much as it promises. */
  describe(index: number): { count: number; width: number; isMatrix: boolean } {
    const accessor = itemOf(this.document.accessors, index, "accessor");
    const { bufferView, count, sparse, type } = accessor;
    if (sparse) this.viewAt(sparse.values.bufferView);
    if (bufferView !== undefined) this.locate({ ...accessor, bufferView }, count, WIDTHS[type]);
    else if (count > this.bytesAtHand)
      throw invalidFile(`accessor ${index} promises ${count} elements, but has no data`);
    return { count, width: WIDTHS[type], isMatrix: type.startsWith("MAT") };
  }

  /** The components of one element after another. `what` names the accessor's role, for which it must be so wide. */
  read(index: number, what: string, wanted: { width: number; count?: number }): Float64Array {
    const { count, width } = this.describe(index);
    if (width !== wanted.width) throw invalidFile(`the elements of ${what} have ${width} numbers, not ${wanted.width}`);
    if (count !== (wanted.count ?? count)) throw invalidFile(`${what} has ${count} elements, not ${wanted.count}`);
    const accessor = this.document.accessors[index];
    const { bufferView, normalized, componentType } = accessor;
    const values =
      bufferView === undefined
        ? new Float64Array(count * width)
        : this.numbers({ ...accessor, bufferView }, count, width);
    this.replaceSparse(accessor, values, width);
    const { largest } = COMPONENTS[componentType];
    return normalized && largest ? values.map((value) => Math.max(value / largest, -1)) : values;
  }

  /** A sparse accessor lists the elements that differ from those of its view, or from zero. */
  private replaceSparse({ sparse, componentType, count }: Accessor, values: Float64Array, width: number): void {
    if (!sparse) return;
    const replacements = this.numbers({ ...sparse.values, componentType }, sparse.count, width);
    this.numbers(sparse.indices, sparse.count, 1).forEach((element, k) => {
      if (!(Number.isInteger(element) && element >= 0 && element < count))
        throw invalidFile(`the sparse index ${element} is out of range; there are ${count} elements`);
      values.set(replacements.subarray(k * width, (k + 1) * width), element * width);
    });
  }

  private numbers(run: Run, count: number, width: number): Float64Array {
    const { bytes, stride } = this.locate(run, count, width);
    const { size, read } = COMPONENTS[run.componentType];
    return new Float64Array(count * width).map((_, k) =>
      read(bytes, stride * Math.floor(k / width) + size * (k % width)),
    );
  }

  private locate({ bufferView, byteOffset, componentType }: Run, count: number, width: number) {
    const bytes = this.viewAt(bufferView).subarray(byteOffset);
    const elementSize = width * COMPONENTS[componentType].size;
    const stride = this.document.bufferViews[bufferView].byteStride || elementSize;
    if (stride < elementSize) throw invalidFile(`the stride of buffer view ${bufferView} is shorter than its elements`);
    if (count > 0 && stride * (count - 1) + elementSize > bytes.length)
      throw invalidFile(`${count} elements are promised, which buffer view ${bufferView} is too short to hold`);
    return { bytes, stride };
  }

  private viewAt(index: number): Buffer {
    const { buffer, byteOffset, byteLength } = itemOf(this.document.bufferViews, index, "buffer view");
    const bytes = this.bufferAt(buffer);
    if (byteOffset + byteLength <= bytes.length) return bytes.subarray(byteOffset, byteOffset + byteLength);
    throw invalidFile(`buffer view ${index} ends at byte ${byteOffset + byteLength} of a buffer of ${bytes.length}`);
  }

  /** Buffers are read when first needed, as others may hold only pictures or animations. */
  private bufferAt(index: number): Buffer {
    const { uri } = itemOf(this.document.buffers, index, "buffer");
    if (uri === undefined) {
      if (index === 0 && this.file.chunk) return this.file.chunk;
      throw invalidFile(`buffer ${index} has no data`);
    }
    const bytes = this.loaded.get(uri) ?? bytesAt(uri, this.file.path);
    this.loaded.set(uri, bytes);
    return bytes;
  }
}
