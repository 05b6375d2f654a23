import type * as H5 from "h5wasm";

export type Hdf5 = typeof H5;
export type { Dataset, File, Group } from "h5wasm";

export const FORMAT = "stipple";
export const FORMAT_VERSION = 1;

export type Status = "running" | "complete" | "interrupted" | "failed";

/** What stands between the library and one open file. `handle` is the system's. */
export interface Tap {
  /** Sees, and may change, what has been read. */
  read?(bytes: Uint8Array, position: number): void;
  write?(handle: number, bytes: Uint8Array, position: number): void;
  resize?(handle: number, size: number): void;
}

interface Stream {
  fd: number;
  nfd: number;
  position: number;
  tap?: Tap;
}
type Transfer = (stream: Stream, heap: Int8Array, start: number, length: number, position?: number) => number;

/** The part of Emscripten's file system that the library goes through. */
interface FileSystem {
  open(...args: unknown[]): Stream;
  getStreamChecked(fd: number): Stream;
  ftruncate(fd: number, size: number): void;
  read: Transfer;
  write: Transfer;
}

let loaded: Promise<Hdf5> | undefined;
let nextTap: Tap | undefined;

function allowTaps(system: FileSystem): void {
  const { open, read, write, ftruncate } = system;
  const bytesOf = (heap: Int8Array, start: number, length: number) =>
    new Uint8Array(heap.buffer, heap.byteOffset + start, length);
  system.open = (...args) => Object.assign(open(...args), { tap: nextTap });
  system.read = (stream, heap, start, length, position) => {
    const from = position ?? stream.position;
    const count = read(stream, heap, start, length, position);
    stream.tap?.read?.(bytesOf(heap, start, count), from);
    return count;
  };
  system.write = (stream, heap, start, length, position) => {
    if (!stream.tap?.write) return write(stream, heap, start, length, position);
    stream.tap.write(stream.nfd, bytesOf(heap, start, length), position ?? stream.position);
    if (position === undefined) stream.position += length;
    return length;
  };
  system.ftruncate = (fd, size) => {
    const { tap, nfd } = system.getStreamChecked(fd);
    if (tap?.resize) tap.resize(nfd, size);
    else ftruncate(fd, size);
  };
}

/** The library takes a quarter of a second to load, so that waits until it is needed. */
export function loadHdf5(): Promise<Hdf5> {
  loaded ??= import("h5wasm/node").then(async (library) => {
    const module = await library.ready;
    // Without this, a failure is only printed.
    module.activate_throwing_error_handler();
    allowTaps(module.FS as unknown as FileSystem);
    return library as unknown as Hdf5;
  });
  return loaded;
}

export function openTapped(hdf5: Hdf5, path: string, mode: "r" | "a" | "w", tap: Tap): H5.File {
  nextTap = tap;
  try {
    return new hdf5.File(path, mode);
  } finally {
    nextTap = undefined;
  }
}

/** The library's own methods cannot change a text dataset. Its data is a pointer to the text. */
export function rewriteText({ Module: module }: Hdf5, { file_id, path }: H5.Dataset, text: string): void {
  const bytes = Buffer.from(`${text}\0`);
  const pointer = module._malloc(4 + bytes.length);
  try {
    module.HEAPU8.set(new Uint8Array(Uint32Array.of(pointer + 4).buffer), pointer);
    module.HEAPU8.set(bytes, pointer + 4);
    module.set_dataset_data(file_id, path, null, null, null, BigInt(pointer));
  } finally {
    module._free(pointer);
  }
}

/**
 * Makes `values` the last row of a dataset of doubles, which is to be `width` wide. The library's own methods look its type
 * and shape up several times.
 */
export function appendRow(
  { Module: module }: Hdf5,
  dataset: H5.Dataset,
  row: number,
  values: Float64Array,
  width: number,
): void {
  const { file_id, path } = dataset;
  const rank = values.length > 1 ? 2 : 1;
  const sizes = (rows: number, columns: number) => [rows, columns].slice(0, rank).map(BigInt);
  module.resize_dataset(file_id, path, sizes(row + 1, width));
  const pointer = module._malloc(values.byteLength);
  try {
    module.HEAPU8.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), pointer);
    module.set_dataset_data(file_id, path, sizes(1, values.length), sizes(row, 0), sizes(1, 1), BigInt(pointer));
  } finally {
    module._free(pointer);
  }
}
