import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { StippleError } from "../core/errors.js";
import { unknownName } from "../core/suggest.js";
import { unwritable } from "../io/result/output.js";
import { packageFile } from "../platform/package.js";

/** A copy of the JSON Schema goes beside the config, so that editors complete it. */
const SCHEMA = "stipple.schema.json";

export function exampleNames(): string[] {
  const configs = readdirSync(packageFile("configs")).filter((file) => file.endsWith(".yaml"));
  return configs.map((file) => basename(file, ".yaml"));
}

/** Copies an example's config, and the files of its name beside it, into a folder. Returns their paths, config first. */
export function initFolder(example: string, folder = example): string[] {
  if (!exampleNames().includes(example)) throw unknownName("example", example, exampleNames());
  const config = `${example}.yaml`;
  const files = [
    config,
    ...readdirSync(packageFile("configs")).filter((file) => file.startsWith(`${example}.`) && file !== config),
  ];
  const taken = files.map((file) => join(folder, file)).find(existsSync);
  if (taken)
    throw new StippleError("OUTPUT_EXISTS", `${taken} exists already`, {
      remedy: "Choose another folder with --output.",
    });
  try {
    mkdirSync(folder, { recursive: true });
    for (const file of files) {
      const hint = file === config ? `# yaml-language-server: $schema=${SCHEMA}\n` : "";
      writeFileSync(join(folder, file), hint + readFileSync(packageFile("configs", file), "utf8"));
    }
    copyFileSync(packageFile("dist", "schema.json"), join(folder, SCHEMA));
  } catch (cause) {
    throw unwritable(folder, cause);
  }
  return [...files, SCHEMA].map((file) => join(folder, file));
}
