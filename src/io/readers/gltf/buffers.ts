// Where the bytes of a glTF file are: in the second chunk of a GLB file, in a data: URI, or in a file beside it.
import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, normalize } from "node:path";
import { decodeText } from "../../../config/files.js";
import { invalidFile, quoted } from "../lines.js";
import { readBuffer } from "../read-buffer.js";

/** "glTF", the version and the file's length, in four bytes each. */
const GLB_HEADER_BYTES = 12;
/** The chunk's length and its type, in four bytes each. */
const CHUNK_HEADER_BYTES = 8;

export const isGlb = (bytes: Buffer) => bytes.toString("latin1", 0, 4) === "glTF";

function chunkAt(bytes: Buffer, offset: number): { type: string; content: Buffer; end: number } {
  const start = offset + CHUNK_HEADER_BYTES;
  const end = start <= bytes.length ? start + bytes.readUInt32LE(offset) : Infinity;
  if (end > bytes.length) throw invalidFile(`at byte offset ${offset}: the file ends in the middle of a chunk`);
  return { type: bytes.toString("latin1", offset + 4, start), content: bytes.subarray(start, end), end };
}

/** The JSON of a file, and its binary chunk if it has one. */
export function unpack(bytes: Buffer): { json: string; chunk?: Buffer } {
  if (!isGlb(bytes)) return { json: decodeText(bytes) };
  const first = chunkAt(bytes, GLB_HEADER_BYTES);
  const version = bytes.readUInt32LE(4);
  if (version !== 2) throw invalidFile(`version ${version} of GLB is not read`, "Export it as glTF 2.0.");
  if (first.type !== "JSON") throw invalidFile("its first chunk is not JSON");
  const second = first.end + CHUNK_HEADER_BYTES <= bytes.length ? chunkAt(bytes, first.end) : undefined;
  // The JSON should be padded with spaces, but some programs pad it with zeros.
  const json = first.content.subarray(0, first.content.findLastIndex(Boolean) + 1).toString("utf8");
  return { json, chunk: second?.type === "BIN\0" ? second.content : undefined };
}

/** Some programs do not escape the names of files, so a stray % stands for itself. */
function unescaped(uri: string): string {
  try {
    return decodeURIComponent(uri);
  } catch {
    return uri;
  }
}

/** A file from someone else must not reach the network, nor any file outside its own folder. */
function fileBeside(uri: string, path: string): Buffer {
  const name = normalize(unescaped(uri).replaceAll("\\", "/"));
  const remedy = "Keep its .bin files in its folder, or export it as one GLB file.";
  if (/^[a-z][a-z\d+.-]*:/i.test(uri) || isAbsolute(name) || /^\.\.([\\/]|$)/.test(name))
    throw invalidFile(`its data is at ${quoted(uri)}, outside its own folder, where it is not fetched`, remedy);
  const file = join(dirname(path), name);
  if (!existsSync(file) || !statSync(file).isFile())
    throw invalidFile(`its data file ${quoted(name)} is missing`, remedy);
  return readBuffer(file);
}

/** The bytes at a buffer's URI. `path` is that of the glTF file. */
export function bytesAt(uri: string, path: string): Buffer {
  if (!/^data:/i.test(uri)) return fileBeside(uri, path);
  const head = /^data:[^,]*;base64,/i.exec(uri);
  const encoded = uri.slice(head?.[0].length);
  // Node would pass over other letters, and so shift every number after them.
  if (!head || /[^\w+/=\s-]/.test(encoded)) throw invalidFile("one of its data: URIs is not in base64");
  return Buffer.from(encoded, "base64");
}
