// Reads text as a table of numbers. What its columns mean is left to the caller.
import { decodeLegacyText } from "../../../config/files.js";
import { indices } from "../../../core/arrays.js";
import { counted } from "../../../core/format.js";
import type { Reporter } from "../../../core/plugin.js";
import { invalidFile, quoted } from "../lines.js";
import { type Column, rowCountOf, type Table, withRows } from "./contract.js";
import { type Head, headerOf, type KnowsHeadings } from "./header.js";
import { type Layout, layoutOf } from "./layout.js";
import { ColumnBuilder } from "./numbers.js";
import { cellsOf, filledWidth, recordsOf, SPACES, type TextRecord } from "./records.js";
import { joinScans } from "./scans.js";
import { endsWithSummary, footerLength, isSubtotal } from "./summaries.js";
import { tecplotHeadOf } from "./tecplot.js";

/** A table may have this many times more cells than its text has letters, as rows may end early. */
const MOST_CELLS_PER_LETTER = 16;

const noRows = () => invalidFile("it has no rows of numbers", "Give rows of two or more numbers, one row to a line.");

/** Under a header, a row may leave out the empty cells at its end. */
function checkWidth(cells: readonly string[], line: number, width: number, { typical }: Layout, head: Head): void {
  const isShort = head.headings.length === 0 && cells.length < filledWidth(typical);
  if (!isShort && filledWidth(cells) <= width) return;
  const remedy = "Correct or remove it. If the file holds more than one table, save that of the points alone.";
  throw invalidFile(`this row has ${counted(cells.length, "column")}, not ${width}`, remedy, line);
}

/** The columns of these rows, less subtotals and repeats of the header. */
function readRows(rows: readonly TextRecord[], width: number, layout: Layout, head: Head) {
  const builders = Array.from({ length: width }, () => new ColumnBuilder());
  const lines: number[] = [];
  const subtotals: TextRecord[] = [];
  const { headings } = head;
  for (const row of rows) {
    const cells = cellsOf(row.text, layout.separator);
    if (headings.length > 0 && headings.every((heading, k) => heading === cells[k])) continue;
    if (isSubtotal(cells, layout)) {
      subtotals.push(row);
      continue;
    }
    checkWidth(cells, row.line, width, layout, head);
    for (let k = 0; k < width; k++) builders[k].add(cells[k] ?? "");
    lines.push(row.line);
  }
  return { contents: builders.map((builder) => builder.finish()), lines, subtotals };
}

/** R writes no heading over the names of the rows, which are words or whole numbers that all differ. */
function holdsRowNames({ values }: Pick<Column, "values">): boolean {
  const numbers = values.filter((value) => !Number.isNaN(value));
  return numbers.every(Number.isInteger) && new Set(numbers).size === numbers.length;
}

function tableOf(contents: Pick<Column, "values" | "texts">[], lines: number[], layout: Layout, head: Head): Table {
  const { separator, typical } = layout;
  const lacksFirst = head.headings.length === filledWidth(typical) - 1 && holdsRowNames(contents[0]);
  const headings = lacksFirst ? ["", ...head.headings] : head.headings;
  const isShort = headings.length > 0 && headings.length < filledWidth(typical);
  if (isShort && separator === "," && typical.every((cell) => /^-?\d*$/.test(cell))) {
    const reason = `the header has ${headings.length} columns, and the rows have ${typical.length}`;
    throw invalidFile(reason, "If commas are also the decimal marks, save it with semicolons or points.", lines[0]);
  }
  const isLong = separator === SPACES && contents.at(-1)?.values.every(Number.isNaN) && !contents.at(-1)?.texts?.size;
  const columns = contents.map((content, k) => {
    return { number: k + 1, heading: headings[k] ?? "", unit: head.units?.[k], ...content };
  });
  return { columns, lines, isHeaderMisaligned: isShort || isLong, mayHeaderBeTitle: separator === SPACES };
}

function withoutLastSummary(table: Table, report: Reporter): Table {
  if (!endsWithSummary(table)) return table;
  const last = rowCountOf(table) - 1;
  report.warn(`line ${table.lines?.[last]} is left out, since it holds the totals or means of the rows above it`);
  return withRows(table, indices(last));
}

function warnOfSummaries([first, ...others]: readonly TextRecord[], report: Reporter): void {
  if (!first) return;
  const more = others.length > 0 ? `, and ${counted(others.length, "other line")} like it` : "";
  report.warn(`line ${first.line} is left out as a total or a remark${more}: ${quoted(first.text.trim())}`);
}

/** The code page is a guess, which matters only if a heading depends on it. */
function tellOfEncoding({ headings }: Head, report: Reporter): void {
  const message = "it is not UTF-8, so it is read as Windows-1252";
  const heading = headings.find((text) => /\P{ASCII}/u.test(text));
  if (heading) report.warn(`${message}; if the heading ${quoted(heading)} looks wrong, save the file as UTF-8`);
  else report.notice(message);
}

/** Whether this text has rows of numbers, and mostly those. */
export function looksLikeTable(text: string): boolean {
  const records = recordsOf(text).filter(({ isComment }) => !isComment);
  const layout = layoutOf(records);
  if (!layout) return false;
  const alike = records.filter((record) => cellsOf(record.text, layout.separator).length === layout.typical.length);
  return alike.length > records.length / 2;
}

export function parseTable(bytes: Uint8Array, report: Reporter, knows: KnowsHeadings = () => false): Table {
  const { text, isLegacy } = decodeLegacyText(bytes);
  const records = recordsOf(text);
  const layout = layoutOf(records);
  if (!layout) throw noRows();
  const head = tecplotHeadOf(records, layout) ?? headerOf(records, layout, knows);
  if (isLegacy) tellOfEncoding(head, report);
  const body = records.slice(head.start).filter(({ isComment }) => !isComment);
  const { rows, count } = joinScans(body, head.count, layout, report);
  const footer = rows.splice(rows.length - footerLength(rows, layout));
  const width = Math.max(layout.typical.length, head.headings.length);
  if (width * rows.length > MOST_CELLS_PER_LETTER * bytes.length)
    throw invalidFile(`it has ${width} columns, of which most rows fill only a few`, "Remove the empty columns.");
  const { contents, lines, subtotals } = readRows(rows, width, layout, head);
  if (lines.length === 0) throw noRows();
  warnOfSummaries([...subtotals, ...footer], report);
  const table = withoutLastSummary(tableOf(contents, lines, layout, head), report);
  if (count !== undefined && count !== rowCountOf(table))
    report.warn(`a line above the rows says ${count}, but there are ${rowCountOf(table)}; is the file cut short?`);
  return table;
}
