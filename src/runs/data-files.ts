// The data files of a run. A result holds none of their values, but knows them again by their hashes.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { dataEntryOf } from "../config/data.js";
import type { ConfigDocument } from "../config/document.js";
import { unreadable } from "../config/files.js";
import type { ResolvedConfig } from "../config/resolve.js";
import { mapValues } from "../core/arrays.js";
import { at, StippleError } from "../core/errors.js";
import type { Reporter } from "../core/plugin.js";
import { prepareToRead } from "../io/readers/data/formats.js";
import { openData } from "../io/readers/data/index.js";
import { readInto, withFile } from "../io/result/bytes.js";
import type { Provenance } from "../io/result/create.js";
import type { ResultReader } from "../io/result/reader.js";
import type { DataSet } from "../system/data/contract.js";
import { expandHome, pathFromHome, pathFromResult, pathWithin } from "./portable-paths.js";

const PIECE_BYTES = 2 ** 20;

/** A stored config may name a file from the home folder. */
export const dataPath = (file: string, document: ConfigDocument) => document.resolvePath(expandHome(file));

/** SHA-256, of a file that need not fit the memory. */
function hashOf(path: string): string {
  const [hash, piece] = [createHash("sha256"), Buffer.alloc(PIECE_BYTES)];
  try {
    withFile(path, "r", (handle) => {
      for (let position = 0, length = PIECE_BYTES; length === PIECE_BYTES; position += length) {
        length = readInto(handle, piece, position).length;
        hash.update(piece.subarray(0, length));
      }
    });
  } catch (cause) {
    throw unreadable(path, cause);
  }
  return hash.digest("hex");
}

/** Several variables may come from one file, which is then read once. */
export function hashing(): (path: string) => string {
  const hashes = new Map<string, string>();
  return (path) => hashes.get(path) ?? (hashes.set(path, hashOf(path)).get(path) as string);
}

/** The ways to a file are those of a plugin's. `written` is the name of the data. */
export function dataFingerprints(
  { data, document }: ResolvedConfig,
  output: string,
  hashed = hashing(),
): Provenance["files"] {
  return Object.entries(data).map(([name, { file }]) => {
    const path = dataPath(file, document);
    const hash = at({ key: ["data", name, "file"] }, () => hashed(path));
    return {
      written: name,
      path: pathFromHome(path) ?? pathWithin(".", path) ?? basename(path),
      relative: pathFromResult(path, output),
      hash,
    };
  });
}

/**
 * A result's key `data`, with each file where it is now: where it was from the result, in its old place, or in the result's own
 * folder. `onChange` is told of one that is no longer the same, and may throw.
 */
export function dataFoundAgain(
  result: ResultReader,
  onChange: (reason: string) => void,
  isWanted = (_name: string) => true,
) {
  const wanted = Object.entries(result.config.data ?? {}).filter(([name]) => isWanted(name));
  const records = (wanted.length > 0 && result.provenance().data) || [];
  const hashed = hashing();
  return mapValues(Object.fromEntries(wanted), (entry, name) => {
    const record = records.find(({ written }) => written === name);
    if (!record)
      throw new StippleError("FILE_INVALID", `${result.path} names the data ${name}, but has no record of it`, {
        remedy: "Run the simulation again.",
      });
    const [fromResult, beside] = [record.relative, basename(record.relative)].map((path) =>
      resolve(dirname(result.path), expandHome(path)),
    );
    const places = [fromResult, resolve(expandHome(record.path)), beside].filter((place) => existsSync(place));
    if (places.length === 0)
      throw new StippleError("FILE_UNREADABLE", `the data file ${fromResult} is missing`, {
        remedy: "Put it back there, or into the result's folder.",
      });
    const same = places.find((place) => hashed(place) === record.hash);
    if (!same) onChange(`the data file ${places[0]} has changed since the run began`);
    return { ...entry, file: same ?? places[0] };
  });
}

/** Opens what `dataFoundAgain` has found, for use over a span of time. */
export async function openStoredData(
  entries: Record<string, { file: string }>,
  span: DataSet["span"],
  report: Reporter,
) {
  const requests = Object.entries(entries).map(([name, given]) => ({
    name,
    span,
    path: given.file,
    entry: dataEntryOf(given, name),
  }));
  for (const { path } of requests) await prepareToRead(path);
  return openData(requests, report);
}

export function refuseChangedData(reason: string, remedy: string): never {
  throw new StippleError("FILE_INVALID", reason, { remedy });
}
