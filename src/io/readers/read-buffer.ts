import { readBytes } from "../../config/files.js";

/** An input file, with the methods by which the readers take it apart. */
export function readBuffer(path: string): Buffer {
  const { buffer, byteOffset, length } = readBytes(path);
  return Buffer.from(buffer, byteOffset, length);
}
