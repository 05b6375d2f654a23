import type * as H5 from "h5wasm";
import { platform } from "#platform";
import { memoryRefused } from "../../core/out-of-memory.js";
import { type FileSystem, routeToStorage, type Storage, withName } from "./storage.js";

export type Hdf5 = typeof H5;
export type { Dataset, File, Group } from "h5wasm";

/** The first bytes of an HDF5 file, in Latin-1. */
export const SIGNATURE = "\x89HDF\r\n\x1a\n";
export const FORMAT = "stipple";
export const FORMAT_VERSION = 1;

export type Status = "running" | "complete" | "interrupted" | "failed";

let loaded: Promise<Hdf5> | undefined;

/** After a failed read of text the library would free pointers that it never filled in, and so spoil its heap. */
function spareUnreadText(module: Hdf5["Module"]): void {
  let hasFailed = false;
  const watched =
    <Args extends unknown[]>(read: (...args: Args) => number) =>
    (...args: Args) => {
      hasFailed = true;
      const status = read(...args);
      hasFailed = false;
      return status;
    };
  const reclaim = module.reclaim_vlen_memory;
  module.get_attribute_data = watched(module.get_attribute_data);
  module.get_dataset_data = watched(module.get_dataset_data);
  module.reclaim_vlen_memory = (...args) => (hasFailed ? 0 : reclaim(...args));
}

/**
 * Runs `work`, which may fail in the library. Each exception leaves the library's stack deeper, until after some two thousand
 * it overflows. Only `ccall` can put the stack pointer back, which it does around a call that is passed an array.
 */
export function keepingStack<T>({ Module: module }: Hdf5, work: () => T): T {
  let outcome = work;
  Object.assign(module, {
    _guarded() {
      try {
        const value = work();
        outcome = () => value;
      } catch (error) {
        outcome = () => {
          throw error;
        };
      }
    },
  });
  module.ccall("guarded", null, ["array"], [new Uint8Array(1)]);
  return outcome();
}

/** The library takes a quarter of a second to load, so that waits until it is needed. */
export function loadHdf5(): Promise<Hdf5> {
  loaded ??= import("h5wasm/node")
    .then(async (library) => {
      const module = await library.ready;
      // Without this, a failure is only printed.
      module.activate_throwing_error_handler();
      spareUnreadText(module);
      routeToStorage(module.FS as unknown as FileSystem);
      return library as unknown as Hdf5;
    })
    .catch((error) => {
      // The library hides a refusal of memory behind a fault of its own.
      throw platform.addressLimit() ? memoryRefused("the HDF5 library", error) : error;
    });
  return loaded;
}

/** Opens bytes as an HDF5 file: to read, to add to, or to write anew. */
export function openStorage(hdf5: Hdf5, storage: Storage, mode: "r" | "a" | "w"): H5.File {
  return withName(storage, (name) => new hdf5.File(name, mode));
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
