// Cuts text into records, and a record into cells. Quotes work as in RFC 4180: a quoted cell may hold separators, line
// breaks and doubled quotes. A quote that does not enclose a whole cell, such as an inch mark, is plain text.

/** A line of the file, or several if a quoted cell runs over them. */
export interface TextRecord {
  text: string;
  /** Where it starts, from 1. */
  line: number;
  /** A comment is kept, without its mark, since it may be the header. */
  isComment: boolean;
}

/** Stands for any run of white space. */
export const SPACES = " ";
/** The comma comes after those beside which it may be the decimal mark, and spaces last since cells may hold them. */
export const SEPARATORS = [";", "\t", ",", "|", SPACES];

const CELL_EDGE = /[\s,;|]/;
const BLANK = /^[\s,;|"]*$/;
/** A spreadsheet's #N/A and #DIV/0! are cells. */
const COMMENT_MARK = /^\s*(#(?!N\/?[AV]\b|[A-Z/0]+[!?])|\/\/|%)+/;
/** After a number, or with a space on both sides: the mark in "Probe #3" starts no comment. */
const TRAILING_COMMENT = /(?:(?<=\d\.?)\s|\s(?=#\s|\/\/))\s{0,80}(?:#(?!N\/?[AV]\b|[A-Z/0]+[!?])|\/\/)[^"]*$/;

/** The place of the quote that ends the cell which the quote at `start` begins; -1 if it begins none. */
function closingQuote(text: string, start: number): number {
  if (start > 0 && !CELL_EDGE.test(text[start - 1])) return -1;
  let end = text.indexOf('"', start + 1);
  while (end >= 0 && text[end + 1] === '"') end = text.indexOf('"', end + 2);
  return end >= 0 && CELL_EDGE.test(text[end + 1] ?? "\n") ? end : -1;
}

/** The first line break after `start` that is not within quotes. */
function endOfRecord(text: string, start: number): number {
  let end = start;
  for (; end < text.length && text[end] !== "\n"; end++) {
    if (text[end] === '"') end = Math.max(end, closingQuote(text, end));
  }
  return end;
}

/** Every record that is not blank, without any comment at its end. */
export function recordsOf(text: string): TextRecord[] {
  const records: TextRecord[] = [];
  for (let start = 0, line = 1; start < text.length; line++) {
    const lineEnd = text.indexOf("\n", start);
    const first = text.slice(start, lineEnd < 0 ? undefined : lineEnd);
    const isComment = COMMENT_MARK.test(first);
    const whole = isComment || !first.includes('"') ? first : text.slice(start, endOfRecord(text, start));
    const content = isComment ? first.replace(COMMENT_MARK, "") : whole.replace(TRAILING_COMMENT, "");
    if (!BLANK.test(content)) records.push({ text: content, line, isComment });
    if (whole !== first) line += whole.split("\n").length - 1;
    start += whole.length + 1;
  }
  return records;
}

function quotedCellsOf(text: string, separator: string): string[] {
  const isSeparator = (letter: string) => (separator === SPACES ? /\s/.test(letter) : letter === separator);
  const cells: string[] = [];
  for (let start = 0; start <= text.length; ) {
    while (text[start] === " " || (separator === SPACES && isSeparator(text[start] ?? ""))) start++;
    const close = text[start] === '"' ? closingQuote(text, start) : -1;
    let end = Math.max(start, close);
    while (end < text.length && !isSeparator(text[end])) end++;
    const cell = text.slice(start, end).trim();
    const isQuoted = close === start + cell.length - 1 && close > start;
    cells.push(isQuoted ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell);
    start = end + 1;
  }
  return cells;
}

/** The cells of a record, trimmed and without their quotes. */
export function cellsOf(text: string, separator: string): string[] {
  if (text.includes('"')) return quotedCellsOf(separator === SPACES ? text.trim() : text, separator);
  return separator === SPACES ? text.trim().split(/\s+/) : text.split(separator).map((cell) => cell.trim());
}

/** How many cells there are up to the last that is not empty. */
export const filledWidth = (cells: readonly string[]) => cells.findLastIndex((cell) => cell !== "") + 1;
