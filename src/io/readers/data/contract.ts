// What the readers of measured data return, and the arrays that binary files hold.
import { StippleError } from "../../../core/errors.js";
import type { Places } from "../../../system/data/contract.js";

/** What the times of a file mean, as far as it says. */
export interface Clock {
  /** In seconds. */
  unit?: number;
  /** The date of time 0, in seconds since 1970. It is left out if the calendar is not today's. */
  epoch?: number;
  /** As the file puts it. */
  text?: string;
  /** Set if the file has dates, which became seconds since 1970. */
  isDated?: boolean;
}

/** One variable of a file. */
export interface Samples {
  /** What the file calls it, if anything; and its unit. */
  label?: string;
  unit?: string;
  places: Places;
  /** In the file's order and units. */
  time?: { values: Float64Array; clock: Clock };
  /** The values at all places at one time, with NaN for those that are missing. */
  slice(sample: number): Float64Array;
  hasUnnamedAxes?: boolean;
}

/** An array in a file. */
export interface StoredArray {
  shape: readonly number[];
  /** Along each axis, how many entries are best read together. */
  chunks?: readonly number[];
  /** The entries of a box, the last axis running fastest. */
  read(start: readonly number[], count: readonly number[]): Float64Array;
}

export type Attribute = string | { numbers: number[]; isFloat: boolean };

/** A numeric variable of a NetCDF file, as it is stored. */
export interface Variable extends StoredArray {
  name: string;
  dimensions: readonly string[];
  /** As NumPy has it, without the byte order: i2, f4 and so on. */
  type: string;
  attributes: ReadonlyMap<string, Attribute>;
}

export const productOf = (sizes: readonly number[]) => sizes.reduce((product, size) => product * size, 1);

/** The distance between entries along each axis, if the last runs fastest. */
export const stridesOf = (shape: readonly number[]) => shape.map((_, axis) => productOf(shape.slice(axis + 1)));

export const wholeOf = ({ shape, read }: StoredArray) =>
  read(
    shape.map(() => 0),
    shape,
  );

/** The file is sound, but it is not clear how to read it, or it lacks what the config asks for. */
export function unclear(reason: string, remedy: string, line?: number): StippleError {
  return new StippleError("INVALID_VALUE", reason, line ? { line, remedy } : { remedy });
}
