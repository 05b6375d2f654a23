// What an exporter is given, and what it must provide.

import type { ResultReader } from "../../io/result/reader.js";
import type { Quantity } from "../quantities.js";

export interface ExportJob {
  result: ResultReader;
  /** The fields as they were asked for, whole ones among them; and the real scalars that they stand for. */
  names: readonly string[];
  fields: readonly Quantity[];
  frames: readonly number[];
  /** The file to write, or for a format of several files the one that the others are named after. */
  path: string;
  force?: boolean;
  colormap?: string;
  range?: readonly [number, number];
  resolution?: number;
  timeUnits?: string;
}

export interface Exporter {
  /** What follows the result's name by default, then the other endings that the format may be given. */
  suffixes: readonly string[];
  /** Which frames are written unless the user says. */
  time: "all" | "last";
  /** Returns the files that it wrote. */
  write(job: ExportJob): string[] | Promise<string[]>;
}
