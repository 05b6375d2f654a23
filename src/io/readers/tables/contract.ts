// A table of numbers, before any of its columns is given a meaning.
import { pickRows } from "../../../core/arrays.js";
import { quoted } from "../lines.js";

export interface Column {
  /** Its place in the file, from 1. */
  number: number;
  /** As the file has it; empty if there is none. */
  heading: string;
  /** From a row of units under the header. */
  unit?: string;
  /** NaN where a cell holds no number. */
  values: Float64Array;
  /** By row, what stands in the cells that are neither numbers nor empty. */
  texts?: ReadonlyMap<number, string>;
  /** The decimal mark, if a cell proves it. If none does, `doubtful` is one such as 1,234, whose mark was taken to be decimal. */
  decimalMark?: "." | ",";
  doubtful?: string;
}

export interface Table {
  columns: readonly Column[];
  /** The line of the file on which each row starts. A binary file has none. */
  lines?: ArrayLike<number>;
  /** Set if the header has more or fewer cells than the rows, so that a heading may stand over the wrong column. */
  isHeaderMisaligned?: boolean;
  /** Set if the header is words between spaces, as a title is too. */
  mayHeaderBeTitle?: boolean;
}

/** In fewer rows, coordinates may well count up by chance. */
export const FEWEST_NUMBERED_ROWS = 5;

export const isWhole = ({ values }: Column) => values.every(Number.isInteger);

export const rowCountOf = ({ columns }: Table) => columns[0]?.values.length ?? 0;

/** A column as it goes into a message: by its heading, or else by its number. */
export const labelOf = ({ heading, number }: Column) => (heading ? quoted(heading) : String(number));

/** "1, 2 and 3". */
export function labelsOf(columns: readonly Column[]): string {
  const labels = columns.map(labelOf);
  return labels.length > 1 ? `${labels.slice(0, -1).join(", ")} and ${labels.at(-1)}` : labels.join();
}

/** The table with only these rows. */
export function withRows(table: Table, rows: Int32Array): Table {
  const columns = table.columns.map((column) => {
    const texts = new Map<number, string>();
    rows.forEach((row, place) => {
      const text = column.texts?.get(row);
      if (text !== undefined) texts.set(place, text);
    });
    return { ...column, values: pickRows(column.values, rows), texts };
  });
  return { ...table, columns, lines: table.lines && pickRows(table.lines, rows) };
}
