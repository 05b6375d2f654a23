// What a reader of meshes or points is given, and what it returns.
import type { Reporter } from "../../core/plugin.js";
import type { Shape } from "../../geometry/contract.js";
import type { ColumnChoice } from "./columns.js";

/** A file may hold volume cells. Its triangles are then the cells' outer faces. */
export interface FileShape extends Shape {
  /** The corners of those cells. */
  cellNodes?: number[];
}

export interface ReadContext {
  /** Of the file, for formats that name other files beside it. */
  path: string;
  /** The columns of a table that hold the positions, as the config gives them. */
  columns?: ColumnChoice;
  report: Reporter;
}

export interface Format {
  /** As its users call it. */
  name: string;
  /** In lower case, each with its dot. */
  suffixes: readonly string[];
  /** Whether `columns` can choose its positions. Any other format refuses that key. */
  hasColumns?: boolean;
  /** Whether a file's content marks it as being of this format. Formats without such a mark have none. */
  recognises?(bytes: Buffer): boolean;
  read(bytes: Buffer, context: ReadContext): FileShape;
}
