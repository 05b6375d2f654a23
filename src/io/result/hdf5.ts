import type * as H5 from "h5wasm";

export type Hdf5 = typeof H5;
export type { Dataset, File, Group } from "h5wasm";

export const FORMAT = "stipple";
export const FORMAT_VERSION = 1;

export type Status = "running" | "complete" | "interrupted" | "failed";

let loaded: Promise<Hdf5> | undefined;

/** The library takes a quarter of a second to load, so that waits until it is needed. */
export function loadHdf5(): Promise<Hdf5> {
  loaded ??= import("h5wasm/node").then(async (library) => {
    // Without this, a failure is only printed.
    (await library.ready).activate_throwing_error_handler();
    return library as unknown as Hdf5;
  });
  return loaded;
}
