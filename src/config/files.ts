// The one place where input files are opened and decoded.
import { platform } from "#platform";
import { messageOf, StippleError } from "../core/errors.js";
import { closest } from "../core/suggest.js";

function namesBeside(path: string): string[] {
  try {
    return platform.files.namesBeside(path);
  } catch {
    return [];
  }
}

export function unreadable(path: string, cause: unknown): StippleError {
  const { code } = cause as { code?: string };
  const fault = (reason: string, remedy: string) => new StippleError("FILE_UNREADABLE", reason, { remedy, cause });
  if (code === "EISDIR") return fault(`${path} is a folder, not a file`, "Name a file in it.");
  if (code !== "ENOENT")
    return fault(`cannot read ${path}: ${messageOf(cause)}`, "Check the file and its permissions.");
  const guess = closest(platform.files.nameOf(path), namesBeside(path));
  const rule = "Paths in a config are relative to the config, and those on the command line to the working directory.";
  return fault(`the file ${path} does not exist`, guess ? `Did you mean "${guess}"?` : rule);
}

export function readBytes(path: string): Uint8Array {
  try {
    return platform.files.read(path);
  } catch (cause) {
    throw unreadable(path, cause);
  }
}

function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0)) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0)) return "utf-16be";
  return "utf-8";
}

/**
 * Text in UTF-8 or UTF-16, with or without a byte-order mark, with every line ending made "\n". Bytes of a legacy code
 * page become U+FFFD: harmless in a comment, and refused by name anywhere else.
 */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}

/**
 * As `decodeText`, for the tables that spreadsheets save: bytes that are not UTF-8 are read as Windows-1252. Each run of
 * bytes beyond ASCII is judged alone, so that one stray byte does not garble the rest of a file in UTF-8.
 */
export function decodeLegacyText(bytes: Uint8Array): { text: string; isLegacy: boolean } {
  const text = decodeText(bytes);
  if (!text.includes("\ufffd") || encodingOf(bytes) !== "utf-8") return { text, isLegacy: false };
  const [modern, legacy] = [new TextDecoder(), new TextDecoder("windows-1252")];
  const parts: string[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    while (end < bytes.length && bytes[end] >> 7 === bytes[start] >> 7) end++;
    const run = bytes.subarray(start, end);
    const part = modern.decode(run);
    // In one call, some releases of Node take Windows-1252 for Latin-1; in a stream they do not.
    parts.push(part.includes("\ufffd") ? legacy.decode(run, { stream: true }) : part);
  }
  return { text: parts.join("").replace(/\r\n?/g, "\n"), isLegacy: true };
}
