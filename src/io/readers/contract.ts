// What a reader of meshes or points is given, and what it returns.
import type { Reporter } from "../../core/plugin.js";
import type { ColumnChoice } from "./columns.js";
import type { FileShape } from "./file-shape.js";

export type { FileShape };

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
