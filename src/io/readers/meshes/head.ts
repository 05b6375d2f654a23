import { decodeText } from "../../../config/files.js";

/** A format's mark lies within this many bytes, even after a comment or two. */
const HEAD_BYTES = 4096;

/** The start of a file as text, in which to look for a format's mark. */
export function headOf(bytes: Buffer): string {
  return decodeText(bytes.subarray(0, HEAD_BYTES));
}
