// Tables of points, as scanners, spreadsheets and scripts write them.
import type { Shape } from "../../geometry/contract.js";
import { positionColumns, shapeOfColumns } from "./columns.js";
import { invalidFile, LARGEST, Lines, parseNumber } from "./lines.js";

/** How a row is cut into cells. Where the comma is no separator, it may be the decimal mark. */
const SEPARATORS = [";", "\t", " ", ",", "|"];
const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;

function cellsOf(line: string, separator: string): string[] {
  let cells = separator === " " ? line.trim().split(/\s+/) : line.split(separator);
  if (line.includes('"')) cells = rejoinQuoted(cells, separator);
  cells = cells.map((cell) =>
    cell
      .trim()
      .replace(/^"(.*)"$/, "$1")
      .trim(),
  );
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function rejoinQuoted(pieces: readonly string[], separator: string): string[] {
  const cells: string[] = [];
  let isOpen = false;
  for (const piece of pieces) {
    cells.push(isOpen ? `${cells.pop()}${separator}${piece}` : piece);
    if (piece.split('"').length % 2 === 0) isOpen = !isOpen;
  }
  return cells;
}

const withPoint = (cell: string) => (/^[^,.]*\d,\d[^,.]*$/.test(cell) ? cell.replace(",", ".") : cell);
const isNumeric = (cell: string) => !Number.isNaN(parseNumber(withPoint(cell))) || NOT_FINITE.test(cell);
const withoutMark = (line: string) => line.replace(/^\s*(#|\/\/|%)+/, "");
const isComment = (line: string) => withoutMark(line) !== line;

/** The separator that makes a row of data of this line, if one does. Under a header, some columns may hold text. */
function separatorOf(line: string, above: readonly string[]): string | undefined {
  return SEPARATORS.find((separator) => {
    const cells = cellsOf(line, separator);
    const position = positionColumns(headerOf(above, separator, cells.length) ?? []);
    if (position) return position.every((k) => k < 0 || isNumeric(cells[k] ?? ""));
    return cells.length >= 2 && cells.every(isNumeric);
  });
}

/** The nearest line above the data that names its columns. A row of units may stand between them. */
function headerOf(above: readonly string[], separator: string, width: number): string[] | undefined {
  const rows = above
    .slice(-3)
    .toReversed()
    .map((line) => cellsOf(withoutMark(line), separator));
  const named = rows.find((cells) => positionColumns(cells) && cells.length >= width);
  return named ?? rows.slice(0, 1).find((cells) => cells.length === width && !cells.some(isNumeric));
}

/** Whether a line that is no row of data was meant as one: titles are not mostly numbers, and do not follow a header. */
function isDamagedRow(line: string, above: readonly string[]): boolean {
  return SEPARATORS.some((separator) => {
    const cells = cellsOf(line, separator);
    const numbers = cells.filter(isNumeric).length;
    const isUnderHeader = positionColumns(headerOf(above, separator, cells.length) ?? []);
    return isUnderHeader ? numbers > 0 && cells.length > 1 : numbers >= 2 && numbers > 0.6 * cells.length;
  });
}

/** Without a header: x, y, z, then three columns of unit vectors are normals, and the rest are column4 and so on. */
function guessHeadings(columns: readonly number[][], given?: readonly string[]): string[] {
  const headings = columns.map((_, k) => ["x", "y", "z"][k] ?? (given?.[k] || `column${k + 1}`));
  const holdsNormals = (k: number) => {
    const lengths = columns[k].map((x, row) => Math.hypot(x, columns[k + 1][row], columns[k + 2][row]));
    return lengths.filter((length) => Math.abs(length - 1) < 0.02).length > 0.95 * lengths.length;
  };
  const first = [...columns.keys()].slice(3, -2).find(holdsNormals);
  return first ? headings.toSpliced(first, 3, "nx", "ny", "nz") : headings;
}

export function readTable(bytes: Uint8Array): Shape {
  const lines = new Lines(bytes);
  const content = () => {
    let line = lines.nextRaw();
    while (line !== undefined && /^[\s,;|"]*$/.test(line)) line = lines.nextRaw();
    return line;
  };
  const uncommented = (line: string) => line.replace(/\s(#|\/\/).*/, "");
  const above: string[] = [];
  let line = content();
  let separator: string | undefined;
  for (; line !== undefined; line = content()) {
    separator = isComment(line) ? undefined : separatorOf(uncommented(line), above);
    if (separator) break;
    if (!isComment(line) && isDamagedRow(line, above)) {
      throw lines.fault("this row is not all numbers", "Correct or remove it.");
    }
    above.push(line);
  }
  if (line === undefined || !separator)
    throw invalidFile("it has no rows of numbers", "Give one point per row: x, y, z.");

  const width = cellsOf(uncommented(line), separator).length;
  const header = headerOf(above, separator, width);
  const position = header && positionColumns(header);
  const columns: number[][] = Array.from({ length: position ? header.length : width }, () => []);
  for (; line !== undefined; line = content()) {
    if (isComment(line)) continue;
    const cells = cellsOf(uncommented(line), separator);
    if (position ? cells.length > columns.length : cells.length !== width) {
      throw lines.fault(`this row has ${cells.length} columns, not ${columns.length}`, "Correct or remove it.");
    }
    columns.forEach((column, k) => {
      const cell = cells[k] && withPoint(cells[k]);
      const isPosition = position ? position.includes(k) : k < 3;
      const value = isPosition ? lines.real(cell) : parseNumber(cell ?? "");
      column.push(Math.abs(value) < LARGEST ? value : Number.NaN);
    });
  }
  return shapeOfColumns(position ? header : guessHeadings(columns, header), columns);
}
