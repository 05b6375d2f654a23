import { extname } from "node:path";
import { readBytes } from "../../config/files.js";
import { at, StippleError } from "../../core/errors.js";
import { suggestion } from "../../core/suggest.js";
import type { Shape } from "../../geometry/contract.js";
import { invalidFile } from "./lines.js";
import { readObj } from "./obj.js";
import { readTable } from "./table.js";

export const READERS: ReadonlyMap<string, (bytes: Buffer) => Shape> = new Map([
  [".obj", readObj],
  [".xyz", readTable],
  [".csv", readTable],
  [".txt", readTable],
  [".pts", readTable],
]);

/** A mesh or a cloud, as its file has it. */
export function readShape(file: string): Shape {
  const bytes = readBytes(file);
  const suffix = extname(file).toLowerCase();
  const read = READERS.get(suffix);
  if (!read) {
    const remedy = suggestion(suffix, [...READERS.keys()]);
    throw new StippleError("FILE_INVALID", `cannot tell the format of ${file} from its suffix`, { remedy });
  }
  return at({ file }, () => {
    const shape = read(bytes);
    if (shape.nodes.length === 0) throw invalidFile("it holds no points", "Check that this is the right file.");
    return shape;
  });
}
