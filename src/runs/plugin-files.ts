// The plugin files of a run. A result names them, and holds none of their code.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { readBytes } from "../config/files.js";
import { StippleError } from "../core/errors.js";
import type { Provenance } from "../io/result/create.js";
import { expandHome, pathFromHome, pathFromResult, pathWithin, pluginName } from "./portable-paths.js";

const hashOf = (path: string) => createHash("sha256").update(readBytes(path)).digest("hex");

/** `relative` leads from the result to the file. `path` leads there from the working or home folder, in case the result moves. */
export function fingerprints(files: ReadonlyMap<string, string>, output: string): Provenance["files"] {
  return [...files].map(([written, path]) => ({
    written: pluginName(written, output),
    path: pathFromHome(path) ?? pathWithin(".", path) ?? basename(path),
    relative: pathFromResult(path, output),
    hash: hashOf(path),
  }));
}

/** Where each file is now: where it was from the result, in its old place, or in the result's own folder. */
export function findAgain(files: Provenance["files"], output: string, allowsChange: boolean): Map<string, string> {
  const found = files.map(({ written, path, relative, hash }): [string, string] => {
    const [fromResult, beside] = [relative, basename(relative)].map((name) =>
      resolve(dirname(output), expandHome(name)),
    );
    const places = [fromResult, resolve(expandHome(path)), beside].filter((place) => existsSync(place));
    const place = places.find((path) => hashOf(path) === hash) ?? (allowsChange ? places[0] : undefined);
    if (place) return [written, place];
    const [reason, remedy] =
      places.length > 0
        ? [
            `the plugin file ${places[0]} has changed since the run began`,
            "Restore it; or add --force to go on with it as it is now.",
          ]
        : [`the plugin file ${fromResult} is missing`, "Put it back there, or into the result's folder."];
    throw new StippleError("PLUGIN_CHANGED", reason, { remedy });
  });
  return new Map(found);
}
