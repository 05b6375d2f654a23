// The head of a .npy file: "\x93NUMPY", two bytes of version, the length of the header (two bytes in version 1, four
// since), and the header itself. That is a Python dict with the type, the order and the shape of the array.
import { z } from "zod";
import { invalidFile } from "../lines.js";

const MAGIC = "\x93NUMPY";
const LENGTH_OFFSET = 8;
/** NumPy itself by default refuses headers of a hundredth of this length. */
export const LONGEST_HEADER = 1e6;
/** Records within records are followed to about half this depth. */
const MOST_BRACKETS = 32;
const TOKEN = /'[^']*'|"[^"]*"|True|False|(?<=\d)L|,\s*(?=[)\]}])|[()]/g;

/** A type such as "<f8"; or a record, whose fields each have a name, a type and perhaps a shape. */
export type Description = string | [name: string | [string, string], type: Description, shape?: number[]][];

const shape = z.array(z.int().min(0));
const name = z.union([z.string(), z.tuple([z.string(), z.string()])]);
const description: z.ZodType<Description> = z.lazy(() =>
  z.union([z.string(), z.array(z.tuple([name, description, shape.optional()]))]),
);
const dict = z.object({ descr: description, fortran_order: z.boolean(), shape });

export interface Header extends z.output<typeof dict> {
  /** The offset of the data. */
  start: number;
  /** Stipple's exports end a shape of two numbers with a comma, which NumPy does not. */
  isFromStipple: boolean;
}

export const isNpy = (bytes: Buffer) => bytes.toString("latin1", 0, MAGIC.length) === MAGIC;

function jsonToken(token: string): string {
  if (/^['"]/.test(token)) return JSON.stringify(token.slice(1, -1));
  return { True: "true", False: "false", "(": "[", ")": "]" }[token] ?? "";
}

function depthOf(text: string): number {
  let depth = 0;
  let deepest = 0;
  for (const [bracket] of text.matchAll(/[()[\]]/g)) {
    depth = Math.max(0, depth + ("([".includes(bracket) ? 1 : -1));
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}

/** The dict is turned into JSON: nothing in it is ever run. */
function dictIn(text: string): z.output<typeof dict> | undefined {
  if (depthOf(text) > MOST_BRACKETS) return undefined;
  try {
    return dict.parse(JSON.parse(text.replace(TOKEN, jsonToken)));
  } catch {
    return undefined;
  }
}

export function readHeader(bytes: Buffer): Header {
  if (!isNpy(bytes)) throw invalidFile("it does not start as a .npy file does", "Write it with numpy.save.");
  const version = bytes[MAGIC.length];
  if (version < 1 || version > 3)
    throw invalidFile(`version ${version} of the .npy format is not read`, "Write it with numpy.save.");
  const lengthBytes = version === 1 ? 2 : 4;
  const textStart = LENGTH_OFFSET + lengthBytes;
  const start = textStart <= bytes.length ? textStart + bytes.readUIntLE(LENGTH_OFFSET, lengthBytes) : Infinity;
  if (start > Math.min(bytes.length, LONGEST_HEADER)) throw invalidFile("its header is longer than it can be");
  const text = bytes.toString(version === 3 ? "utf8" : "latin1", textStart, start);
  const fields = dictIn(text);
  if (!fields) throw invalidFile("its header does not give the type, the order and the shape of an array");
  return { ...fields, start, isFromStipple: /'shape': \(\d+, \d+,\), \}/.test(text) };
}
