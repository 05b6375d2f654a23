import { extname } from "node:path";
import { readBytes } from "../../config/files.js";
import { at, StippleError } from "../../core/errors.js";
import { suggestion } from "../../core/suggest.js";
import { type FileShape, readGmsh } from "./gmsh.js";
import { invalidFile } from "./lines.js";
import { readObj } from "./obj.js";
import { readOff } from "./off.js";
import { readPly } from "./ply.js";
import { readStl } from "./stl.js";
import { readTable } from "./table.js";

export const READERS = new Map<string, (bytes: Buffer) => FileShape>([
  [".obj", readObj],
  [".ply", readPly],
  [".stl", readStl],
  [".off", readOff],
  [".msh", readGmsh],
  [".xyz", readTable],
  [".csv", readTable],
  [".txt", readTable],
  [".pts", readTable],
]);

/** A mesh or a cloud, as its file has it. */
export function readShape(file: string): FileShape {
  const bytes = readBytes(file);
  const suffix = extname(file).toLowerCase();
  const read = READERS.get(suffix);
  if (!read) {
    const remedy = suggestion(suffix, [...READERS.keys()]);
    throw new StippleError("FILE_INVALID", `cannot tell the format of ${file} from its suffix`, { remedy });
  }
  return at({ file }, () => {
    if (bytes.length === 0) throw invalidFile("the file is empty");
    const shape = read(bytes);
    if (shape.nodes.length === 0) throw invalidFile("it holds no points", "Check that this is the right file.");
    return shape;
  });
}
