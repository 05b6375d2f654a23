import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Files } from "./contract.js";

/** An entry of the build that is running: the library's, or that of the command's bundle. */
const entry = (name: string) => fileURLToPath(new URL(`../${name}.js`, import.meta.url));

export const nodeFiles: Files = {
  read: (path) => readFileSync(path),
  nameOf: (path) => basename(path),
  namesBeside: (path) => readdirSync(dirname(path)),
  from: (file, path) => (isAbsolute(path) ? path : join(dirname(file), path)),

  async importModule(path) {
    const { createJiti } = await import("jiti");
    const alias = { "stipple-pde/plugin": entry("plugin"), "stipple-pde": entry("index") };
    return createJiti(import.meta.url, { alias, interopDefault: false, moduleCache: false }).import(resolve(path));
  },
};
