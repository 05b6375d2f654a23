// People mail their results, so a result holds no absolute path: it would name their folders, and mean nothing elsewhere.
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, parse, relative, resolve, sep } from "node:path";
import { isPluginFile } from "../config/plugins.js";
import { isRecord } from "../config/validate.js";
import { mapValues } from "../core/arrays.js";

/** The path of a file from a folder, with forward slashes; undefined if it would spell out the whole path from the root. */
function nearPath(folder: string, file: string): string | undefined {
  const steps = relative(folder, file).split(sep);
  const turn = resolve(folder, ...steps.filter((step) => step === ".."));
  return turn === parse(turn).root || isAbsolute(steps.join(sep)) ? undefined : steps.join("/");
}

/** The path of a file that lies within a folder, from there. */
export function pathWithin(folder: string, file: string): string | undefined {
  const path = nearPath(folder, file);
  return path?.startsWith("../") ? undefined : path;
}

/** As `~/...`, for a file within the user's home. */
export function pathFromHome(file: string): string | undefined {
  const path = pathWithin(homedir(), file);
  return path && `~/${path}`;
}

export function expandHome(path: string): string {
  return path.startsWith("~/") ? join(homedir(), path.slice(2)) : path;
}

/** A path that leads from a result to a file that it needs. It passes through the root only if no other does. */
export function pathFromResult(file: string, result: string): string {
  return nearPath(dirname(result), file) ?? pathFromHome(file) ?? relative(dirname(result), file).split(sep).join("/");
}

/** A plugin file as the result's config names it. */
export function pluginName(written: string, result: string): string {
  return isAbsolute(written) ? pathFromResult(written, result) : written;
}

/**
 * A config as a result stores it. Relative paths stay as they were written, and absolute ones start from the result's folder.
 * Of a mesh or an earlier result that lies far away only the name is kept, as a resumed run does not read those again.
 */
export function withoutAbsolutePaths(config: object, result: string): object {
  const portable = (value: unknown, key: string): unknown => {
    if (Array.isArray(value)) return value.map((item) => portable(item, key));
    if (isRecord(value)) return mapValues(value, portable);
    if (typeof value !== "string" || !isAbsolute(value)) return value;
    const isPlugin = (key === "plugins" || key === "type") && isPluginFile(value);
    return isPlugin ? pluginName(value, result) : (nearPath(dirname(result), value) ?? basename(value));
  };
  // Data is read again, so the way to it is kept however far away it lies.
  const withPath = (entry: { file: string }) => ({
    ...entry,
    file: isAbsolute(entry.file) ? pathFromResult(entry.file, result) : entry.file,
  });
  // The methods' options stay as they are, since a resumed run hands them to its plugins again.
  const holdsPaths = ["geometry", "problem", "plugins", "fields", "output"];
  return mapValues(config as Record<string, unknown>, (value, key) => {
    if (key === "data" && value) return mapValues(value as Record<string, { file: string }>, withPath);
    return holdsPaths.includes(key) ? portable(value, key) : value;
  });
}
