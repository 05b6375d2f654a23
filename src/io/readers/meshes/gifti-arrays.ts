// The tables of a GIFTI file: Dim0 rows, as text, base64, or compressed base64, stored by rows or by columns.
import { invalidFile, quoted } from "../lines.js";
import { NUMBER_TYPES, sizeOf } from "../source.js";
import { type Allowance, inflate } from "./inflate.js";
import {
  bytesOfBase64,
  childOf,
  childrenOf,
  countIn,
  numbersInBytes,
  numbersInText,
  ownText,
  type XmlElement,
} from "./xml.js";

/** The most that the standard allows. */
const MOST_DIMENSIONS = 6;

export interface GiftiArray {
  /** What it is for, in lower case: pointset, triangle, label, shape and so on. */
  intent: string;
  title: string;
  rows: number;
  width: number;
  /** In the order of the file. */
  values: Float64Array;
  /** Text that is said to run by columns, and has one row's worth to a line, may run either way. */
  order: "rows" | "columns" | "unclear";
}

/** Early versions of nibabel wrote the names of the C library's constants. */
const OLD_WORDS = new Map([
  ["GIFTI_ENCODING_ASCII", "ASCII"],
  ["GIFTI_ENCODING_B64BIN", "Base64Binary"],
  ["GIFTI_ENCODING_B64GZ", "GZipBase64Binary"],
  ["GIFTI_ENDIAN_LITTLE", "LittleEndian"],
  ["GIFTI_ENDIAN_BIG", "BigEndian"],
]);

/** An attribute that must be one of these words, in any case. A type has a prefix. */
function choice<Word extends string>(array: XmlElement, key: string, words: readonly Word[], otherwise = ""): Word {
  const given = array.attributes[key] ?? otherwise;
  const plain = OLD_WORDS.get(given) ?? given.replace("NIFTI_TYPE_", "");
  const word = words.find((known) => known.toLowerCase() === plain.toLowerCase());
  if (word) return word;
  const remedy = "Save it again, as with: gifti_tool -infile old.gii -encoding BASE64GZIP -write_gifti new.gii";
  throw invalidFile(`an array with the ${key} ${quoted(given)} is not read`, remedy);
}

function valuesOf(array: XmlElement, text: string, count: number, what: string): Float64Array {
  const encoding = choice(array, "Encoding", ["ASCII", "Base64Binary", "GZipBase64Binary"]);
  if (encoding === "ASCII") return numbersInText(text, count, what);
  const type = choice(array, "DataType", NUMBER_TYPES);
  const stored = bytesOfBase64(text, what);
  const bytes = encoding === "Base64Binary" ? stored : inflate(stored, count * sizeOf(type), what);
  const endian = choice(array, "Endian", ["LittleEndian", "BigEndian"]);
  return numbersInBytes(bytes, type, endian === "LittleEndian", count, what);
}

function nameIn(array: XmlElement): string {
  const entries = childrenOf(childOf(array, "MetaData"), "MD");
  const entry = entries.find((item) => ownText(childOf(item, "Name")).trim() === "Name");
  return ownText(childOf(entry, "Value")).trim();
}

export function readArray(array: XmlElement, allowance: Allowance): GiftiArray {
  const intent = (array.attributes.Intent ?? "none").replace("NIFTI_INTENT_", "").toLowerCase();
  const title = nameIn(array) || (intent === "none" ? "data" : intent);
  const what = `the array ${quoted(title)}`;
  const dimensions = countIn(array, "Dimensionality");
  if (dimensions < 1 || dimensions > MOST_DIMENSIONS) throw invalidFile(`${what} cannot have ${dimensions} dimensions`);
  const [rows, ...sizes] = Array.from({ length: dimensions }, (_, k) => countIn(array, `Dim${k}`));
  const width = sizes.reduce((product, size) => product * size, 1);
  allowance.spend(rows * width, what);
  const text = ownText(childOf(array, "Data"));
  const values = rows * width > 0 ? valuesOf(array, text, rows * width, what) : new Float64Array(0);
  const said = choice(array, "ArrayIndexingOrder", ["RowMajorOrder", "ColumnMajorOrder"], "RowMajorOrder");
  if (said === "RowMajorOrder" || width === 1) return { intent, title, rows, width, values, order: "rows" };
  const hasRowsAsLines = /ascii$/i.test(array.attributes.Encoding) && text.trim().split(/\n\s*/).length === rows;
  return { intent, title, rows, width, values, order: hasRowsAsLines ? "unclear" : "columns" };
}

/** One row after another. `unclear` is the order to take where the file leaves it open. */
export function byRows({ rows, width, values, order }: GiftiArray, unclear: "rows" | "columns"): Float64Array {
  if ((order === "unclear" ? unclear : order) === "rows") return values;
  return values.map((_, k) => values[(k % width) * rows + Math.floor(k / width)]);
}
