// Numbers as spreadsheets and scripts spell them.
import { LARGEST, parseNumber } from "../lines.js";
import type { Column } from "./contract.js";

const DECIMAL_COMMA = /^[^,.]*\d,\d[^,.]*$/;
/** 1,234.5, and the same with spaces or apostrophes. */
const GROUPED_WITH_POINT = /^[+\u2212-]?\d{1,3}([,'\u2019\u00a0\u202f]\d{3})+\.\d+$/;
/** 1.234,5, likewise. */
const GROUPED_WITH_COMMA = /^[+\u2212-]?\d{1,3}([.'\u2019\u00a0\u202f]\d{3})+,\d+$/;
/** 1,234 and 1.234 are each a thousand times larger in some countries than in others. */
const DECIMAL_OR_THOUSANDS = /^[+\u2212-]?[1-9]\d{0,2}[.,]\d{3}$/;
const MISSING = /^([+-]?(nan|inf|infinity)|na|n\/a|null|#[A-Z/0]+[!?]?)$/i;

/** The value of a cell, or NaN. */
function numberIn(cell: string): number {
  const plain = parseNumber(cell);
  if (!Number.isNaN(plain)) return plain;
  if (DECIMAL_COMMA.test(cell)) return parseNumber(cell.replace(",", "."));
  if (GROUPED_WITH_POINT.test(cell)) return parseNumber(cell.replace(/[^\d.\u2212-]/g, ""));
  if (GROUPED_WITH_COMMA.test(cell)) return parseNumber(cell.replace(/[^\d,\u2212-]/g, "").replace(",", "."));
  return Number.NaN;
}

export const isNumber = (cell: string) => !Number.isNaN(numberIn(cell));

/** Whether a cell is a number, or a word that stands in the place of one. */
export const isNumberOrMissing = (cell: string) => isNumber(cell) || MISSING.test(cell);

/** What a column shows of one of the two decimal marks. */
interface MarkUse {
  /** Whether some cell can have it only as its decimal mark. */
  isDecimal: boolean;
  /** Until then, the cells in which it could also group thousands. */
  doubtful: [row: number, cell: string][];
}

/** Turns the cells of one column into numbers. */
export class ColumnBuilder {
  private readonly values: number[] = [];
  private readonly texts = new Map<number, string>();
  private readonly point: MarkUse = { isDecimal: false, doubtful: [] };
  private readonly comma: MarkUse = { isDecimal: false, doubtful: [] };

  add(cell: string): void {
    const row = this.values.length;
    const value = numberIn(cell);
    const isUsable = Math.abs(value) < LARGEST;
    this.values.push(isUsable ? value : Number.NaN);
    if (isUsable) this.noteMark(row, cell);
    else if (cell !== "") this.texts.set(row, cell);
  }

  private noteMark(row: number, cell: string): void {
    const lead = cell.lastIndexOf(".") - cell.lastIndexOf(",");
    const use = lead > 0 ? this.point : this.comma;
    if (lead === 0 || use.isDecimal) return;
    if (DECIMAL_OR_THOUSANDS.test(cell)) use.doubtful.push([row, cell]);
    else use.isDecimal = true;
  }

  /** Beside 999.5, the cell 1,234 is not taken for a number, and likewise with the marks exchanged. */
  finish(): Pick<Column, "values" | "texts" | "decimalMark" | "doubtful"> {
    const { point, comma, texts } = this;
    const values = Float64Array.from(this.values);
    const doubtful = point.isDecimal === comma.isDecimal ? [] : (point.isDecimal ? comma : point).doubtful;
    for (const [row, cell] of doubtful) {
      values[row] = Number.NaN;
      texts.set(row, cell);
    }
    if (point.isDecimal || comma.isDecimal) return { values, texts, decimalMark: point.isDecimal ? "." : "," };
    return { values, texts, doubtful: (comma.doubtful[0] ?? point.doubtful[0])?.[1] };
  }
}
