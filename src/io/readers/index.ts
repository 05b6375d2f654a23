// Chooses the reader of a file, by its content and its suffix.
import { existsSync, statSync } from "node:fs";
import { extname } from "node:path";
import { decodeText } from "../../config/files.js";
import { at, StippleError } from "../../core/errors.js";
import { SILENT } from "../../core/plugin.js";
import { closest } from "../../core/suggest.js";
import type { FileShape, Format, ReadContext } from "./contract.js";
import { gltf } from "./gltf/reader.js";
import { invalidFile, reporterFor } from "./lines.js";
import { MESH_FORMATS } from "./meshes/index.js";
import { arrayFolderAt, readArrayFolder } from "./npy/folder.js";
import { npy } from "./npy/reader.js";
import { isObj, readObj } from "./obj.js";
import { isOff, readOff } from "./off.js";
import { isPly, readPly } from "./ply.js";
import { readBuffer } from "./read-buffer.js";
import { isStl, readStl } from "./stl.js";
import { readTable } from "./table.js";
import { looksLikeTable } from "./tables/parse.js";
import { refusalOf, unreadByContent, unreadBySuffix } from "./unread.js";

/** A table has no mark, and is told by the look of so many bytes at its start. */
const TABLE_SAMPLE_BYTES = 2 ** 16;
const CONFIG_SUFFIX = /\.(ya?ml|json[c5]?)$/i;

const table: Format = {
  name: "table",
  suffixes: [".xyz", ".csv", ".tsv", ".txt", ".pts", ".dat", ".asc"],
  hasColumns: true,
  read: readTable,
};

const FORMATS: readonly Format[] = [
  { name: "OBJ", suffixes: [".obj"], recognises: isObj, read: readObj },
  { name: "PLY", suffixes: [".ply"], recognises: isPly, read: readPly },
  { name: "STL", suffixes: [".stl"], recognises: isStl, read: readStl },
  { name: "OFF", suffixes: [".off"], recognises: isOff, read: readOff },
  ...MESH_FORMATS,
  gltf,
  npy,
  table,
];

const formatsNamedBy = (path: string) =>
  FORMATS.filter(({ suffixes }) => suffixes.includes(extname(path).toLowerCase()));

function isTable(bytes: Buffer): boolean {
  const text = decodeText(bytes.subarray(0, TABLE_SAMPLE_BYTES));
  return !text.includes("\0") && looksLikeTable(text);
}

function unknownFormat(path: string): StippleError {
  const suffixes = FORMATS.flatMap((format) => format.suffixes);
  const guess = closest(extname(path), suffixes);
  const remedy = `Convert it with MeshLab, ParaView or meshio to one of ${suffixes.join(" ")}`;
  return invalidFile(
    "neither its suffix nor its content tells its format",
    guess ? `Did you mean "${guess}"? ${remedy}` : remedy,
  );
}

/** A mark in the content outweighs the suffix, and the suffix outweighs the mere look of a table. */
function formatOf(bytes: Buffer, context: ReadContext): Format {
  const named = formatsNamedBy(context.path);
  const marked = [...named, ...FORMATS].find((format) => format.recognises?.(bytes));
  if (marked && named.length > 0 && !named.includes(marked))
    reporterFor(context).notice(`it is read as ${marked.name}, which its content shows it to be`);
  if (marked) return marked;
  // Many formats are zip or HDF5 files, so of those that are not read, the suffix tells more than the content.
  const unread = (named.length === 0 && unreadBySuffix(context.path)) || unreadByContent(bytes);
  if (unread) throw refusalOf(unread);
  if (named.length > 0) return named[0];
  if (isTable(bytes)) return table;
  throw unknownFormat(context.path);
}

function refuseColumns({ columns }: ReadContext, what: string): void {
  if (!columns) return;
  const details = { key: ["geometry", "columns"], remedy: "Remove this key." };
  throw new StippleError("INVALID_VALUE", `only tables have columns to choose from, and this is ${what}`, details);
}

function withPoints(shape: FileShape): FileShape {
  if (shape.nodes.length > 0) return shape;
  throw invalidFile("it holds no points", "Check that this is the right file.");
}

/** The mesh or the cloud in these bytes. */
export function shapeIn(bytes: Buffer, context: ReadContext): FileShape {
  const format = formatOf(bytes, context);
  if (bytes.length === 0) throw invalidFile("the file is empty");
  if (!format.hasColumns) refuseColumns(context, format.name);
  return withPoints(format.read(bytes, context));
}

/** A mesh or a cloud, as its file has it. */
export function readShape(file: string, options: Partial<Omit<ReadContext, "path">> = {}): FileShape {
  const context = { report: SILENT, ...options, path: file };
  const folder = arrayFolderAt(file);
  if (folder) {
    refuseColumns(context, "a folder of arrays");
    return at({ file }, () => withPoints(readArrayFolder(folder, context)));
  }
  const bytes = readBuffer(file);
  return at({ file }, () => shapeIn(bytes, context));
}

/** Whether a path names a shape, of a format that is read or of one that needs converting, and so no config. */
export function isShapeFile(path: string): boolean {
  if (CONFIG_SUFFIX.test(path)) return false;
  if (formatsNamedBy(path).length > 0 || unreadBySuffix(path) || arrayFolderAt(path)) return true;
  // A pipe can be read only once.
  if (!existsSync(path) || !statSync(path).isFile()) return false;
  const bytes = readBuffer(path);
  if (FORMATS.some((format) => format.recognises?.(bytes)) || unreadByContent(bytes)) return true;
  const head = decodeText(bytes.subarray(0, TABLE_SAMPLE_BYTES));
  return head.includes("\0") || (!/\bgeometry["']?\s*:/.test(head) && looksLikeTable(head));
}
