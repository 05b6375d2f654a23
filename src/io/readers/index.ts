// Chooses the reader of a file, by its content and its suffix.
import { extname } from "node:path";
import { readBytes } from "../../config/files.js";
import { at, StippleError } from "../../core/errors.js";
import { SILENT } from "../../core/plugin.js";
import { suggestion } from "../../core/suggest.js";
import type { FileShape, Format, ReadContext } from "./contract.js";
import { invalidFile } from "./lines.js";
import { MESH_FORMATS } from "./meshes/index.js";
import { isObj, readObj } from "./obj.js";
import { isOff, readOff } from "./off.js";
import { isPly, readPly } from "./ply.js";
import { isStl, readStl } from "./stl.js";
import { readTable } from "./table.js";

const FORMATS: readonly Format[] = [
  { name: "OBJ", suffixes: [".obj"], recognises: isObj, read: readObj },
  { name: "PLY", suffixes: [".ply"], recognises: isPly, read: readPly },
  { name: "STL", suffixes: [".stl"], recognises: isStl, read: readStl },
  { name: "OFF", suffixes: [".off"], recognises: isOff, read: readOff },
  ...MESH_FORMATS,
  { name: "table", suffixes: [".xyz", ".csv", ".tsv", ".txt", ".pts"], hasColumns: true, read: readTable },
];

export const READERS = new Map(FORMATS.flatMap(({ suffixes, read }) => suffixes.map((suffix) => [suffix, read])));

/** A mark in the content outweighs the suffix, which decides only among formats that both fit, or where none does. */
function formatOf(bytes: Buffer, { path, report }: ReadContext): Format {
  const suffix = extname(path).toLowerCase();
  const named = FORMATS.filter(({ suffixes }) => suffixes.includes(suffix));
  const marked = [...named, ...FORMATS].find((format) => format.recognises?.(bytes));
  if (marked && named.length > 0 && !named.includes(marked))
    report.notice(`${path} is read as ${marked.name}, which its content shows it to be`);
  const format = marked ?? named[0];
  if (format) return format;
  const known = FORMATS.flatMap(({ suffixes }) => suffixes);
  throw invalidFile("neither its suffix nor its content tells its format", suggestion(suffix, known));
}

/** The mesh or the cloud in these bytes. */
export function shapeIn(bytes: Buffer, context: ReadContext): FileShape {
  const format = formatOf(bytes, context);
  if (bytes.length === 0) throw invalidFile("the file is empty");
  if (context.columns && !format.hasColumns) {
    const reason = `"columns" is for tables, and this is a file of the format ${format.name}`;
    throw new StippleError("INVALID_VALUE", reason, { remedy: 'Remove "columns".' });
  }
  const shape = format.read(bytes, context);
  if (shape.nodes.length === 0) throw invalidFile("it holds no points", "Check that this is the right file.");
  return shape;
}

/** A mesh or a cloud, as its file has it. */
export function readShape(file: string, options: Partial<Omit<ReadContext, "path">> = {}): FileShape {
  const bytes = readBytes(file);
  return at({ file }, () => shapeIn(bytes, { report: SILENT, ...options, path: file }));
}
