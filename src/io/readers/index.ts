import { extname } from "node:path";
import { readBytes } from "../../config/files.js";
import { at, StippleError } from "../../core/errors.js";
import { SILENT } from "../../core/plugin.js";
import { suggestion } from "../../core/suggest.js";
import type { FileShape, Format, ReadContext } from "./contract.js";
import { invalidFile } from "./lines.js";
import { MESH_FORMATS } from "./meshes/index.js";
import { readObj } from "./obj.js";
import { readOff } from "./off.js";
import { readPly } from "./ply.js";
import { readStl } from "./stl.js";
import { readTable } from "./table.js";

const FORMATS: readonly Format[] = [
  { name: "OBJ", suffixes: [".obj"], read: readObj },
  { name: "PLY", suffixes: [".ply"], read: readPly },
  { name: "STL", suffixes: [".stl"], read: readStl },
  { name: "OFF", suffixes: [".off"], read: readOff },
  ...MESH_FORMATS,
  { name: "table", suffixes: [".xyz", ".csv", ".txt", ".pts"], read: readTable },
];

export const READERS = new Map(FORMATS.flatMap(({ suffixes, read }) => suffixes.map((suffix) => [suffix, read])));

/** A mesh or a cloud, as its file has it. */
export function readShape(file: string, options: Partial<Omit<ReadContext, "path">> = {}): FileShape {
  const bytes = readBytes(file);
  const suffix = extname(file).toLowerCase();
  const read = READERS.get(suffix);
  if (!read) {
    const remedy = suggestion(suffix, [...READERS.keys()]);
    throw new StippleError("FILE_INVALID", `cannot tell the format of ${file} from its suffix`, { remedy });
  }
  return at({ file }, () => {
    if (bytes.length === 0) throw invalidFile("the file is empty");
    const shape = read(bytes, { report: SILENT, ...options, path: file });
    if (shape.nodes.length === 0) throw invalidFile("it holds no points", "Check that this is the right file.");
    return shape;
  });
}
