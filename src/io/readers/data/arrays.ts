// Reads parts of large arrays, so that no more than a few time slices are in memory.
import { readAt, withFile } from "../../result/bytes.js";
import { invalidFile } from "../lines.js";
import { numberType } from "../npy/array.js";
import { productOf, type StoredArray, stridesOf } from "./contract.js";

/** A part of a box that spans no more bytes than this is read at once, with whatever lies between its entries. */
const MOST_READ = 2 ** 22;
/** Slices that a file stores together are read together, up to so many values. */
const MOST_IN_BLOCK = 2 ** 22;

interface Layout {
  /** NumPy's code, such as ">i2". */
  type: string;
  shape: readonly number[];
  /** In bytes: where the first entry lies, and how far apart the entries along each axis are. */
  offset: number;
  strides: readonly number[];
}

/** An array of plain numbers in a file. */
export function binaryArray(path: string, { type, shape, offset, strides }: Layout): StoredArray {
  const { size, get } = numberType(type);
  const read: StoredArray["read"] = (start, count) => {
    const out = new Float64Array(productOf(count));
    const axes = stridesOf(count).map((step, axis) => ({ step, stride: strides[axis], length: count[axis] }));
    axes.sort((a, b) => b.stride - a.stride);
    const gather = (view: DataView, depth: number, from: number, to: number): void => {
      const { step, stride, length } = axes[depth] ?? { step: 0, stride: 0, length: 1 };
      if (depth >= axes.length - 1) for (let k = 0; k < length; k++) out[to + k * step] = get(view, from + k * stride);
      else for (let k = 0; k < length; k++) gather(view, depth + 1, from + k * stride, to + k * step);
    };
    const fetch = (handle: number, depth: number, from: number, to: number): void => {
      const span = axes.slice(depth).reduce((sum, { stride, length }) => sum + (length - 1) * stride, size);
      if (span > MOST_READ && !(depth === axes.length - 1 && axes[depth].stride === size)) {
        const { step, stride, length } = axes[depth];
        for (let k = 0; k < length; k++) fetch(handle, depth + 1, from + k * stride, to + k * step);
        return;
      }
      const bytes = readAt(handle, from, span);
      if (bytes.length < span) throw invalidFile("it ends before all the values that its header promises");
      gather(new DataView(bytes.buffer, bytes.byteOffset, span), depth, 0, to);
    };
    const first = start.reduce((sum, index, axis) => sum + index * strides[axis], offset);
    if (out.length > 0) withFile(path, "r", (handle) => fetch(handle, 0, first, 0));
    return out;
  };
  const end = shape.reduce((sum, length, axis) => sum + (length - 1) * strides[axis], offset + size);
  if (
    productOf(shape) > 0 &&
    withFile(path, "r", (handle) => !(end < Number.MAX_SAFE_INTEGER) || readAt(handle, end - 1, 1).length === 0)
  )
    throw invalidFile("it ends before all the values that its header promises");
  return { shape, read };
}

/** An array in memory, whose last axis runs fastest. */
export function arrayOf(values: Float64Array, shape: readonly number[]): StoredArray {
  const strides = stridesOf(shape);
  const read: StoredArray["read"] = (start, count) => {
    const steps = stridesOf(count);
    const placeOf = (k: number) =>
      steps.reduce((sum, step, axis) => sum + (start[axis] + (Math.floor(k / step) % count[axis])) * strides[axis], 0);
    return productOf(count) === values.length
      ? values
      : new Float64Array(productOf(count)).map((_, k) => values[placeOf(k)]);
  };
  return { shape, read };
}

/** The slices of an array along its axis of time, which is -1 if there is none. The axes in `fixed` keep one index. */
export function slicesOf(array: StoredArray, timeAxis: number, fixed: ReadonlyMap<number, number> = new Map()) {
  const start = array.shape.map((_, axis) => fixed.get(axis) ?? 0);
  const count = array.shape.map((length, axis) => (fixed.has(axis) || axis === timeAxis ? 1 : length));
  if (timeAxis < 0) return () => array.read(start, count);
  const [size, inner, times] = [productOf(count), productOf(count.slice(timeAxis + 1)), array.shape[timeAxis]];
  const together = size === 1 ? times : (array.chunks?.[timeAxis] ?? (size === inner ? 1 : times));
  const perBlock = Math.max(1, Math.min(together, Math.floor(MOST_IN_BLOCK / size)));
  let block: { first: number; length: number; values: Float64Array } | undefined;
  return (sample: number) => {
    const first = sample - (sample % perBlock);
    const length = Math.min(perBlock, times - first);
    if (block?.first !== first)
      block = { first, length, values: array.read(start.with(timeAxis, first), count.with(timeAxis, length)) };
    if (length === 1) return block.values;
    const slice = new Float64Array(size);
    for (let outer = 0; outer < size / inner; outer++)
      for (let k = 0; k < inner; k++)
        slice[outer * inner + k] = block.values[(outer * length + sample - first) * inner + k];
    return slice;
  };
}
