// The plugin files of a run. A result names them, and holds none of their code.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { readBytes } from "../config/files.js";
import { StippleError } from "../core/errors.js";
import type { Provenance } from "../io/result/create.js";

const hashOf = (path: string) => createHash("sha256").update(readBytes(path)).digest("hex");

export function fingerprints(files: ReadonlyMap<string, string>, output: string): Provenance["files"] {
  return [...files].map(([written, path]) => ({
    written,
    path: resolve(path),
    relative: relative(dirname(output), path),
    hash: hashOf(path),
  }));
}

/** Where each file is now: beside the result as it was then, or in its old place. */
export function findAgain(files: Provenance["files"], output: string, allowsChange: boolean): Map<string, string> {
  const found = files.map(({ written, path, relative: fromResult, hash }): [string, string] => {
    const places = [resolve(dirname(output), fromResult), path].filter((place) => existsSync(place));
    const place = places.find((own) => hashOf(own) === hash) ?? (allowsChange ? places[0] : undefined);
    if (place) return [written, place];
    const [reason, remedy] =
      places.length > 0
        ? [
            `the plugin file ${places[0]} has changed since the run began`,
            "Restore it; or add --force to go on with it as it is now.",
          ]
        : [`the plugin file ${path} is missing`, `Put it back there, or at ${fromResult} from the result's folder.`];
    throw new StippleError("PLUGIN_CHANGED", reason, { remedy });
  });
  return new Map(found);
}
