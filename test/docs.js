import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "vitest";
import { BIN, folderWith, ROOT } from "./support.js";

const RUNNERS = {
  sh: ["sh", "-ec"],
  js: [process.execPath, "--input-type=module", "-e"],
  python: ["/usr/bin/python3", "-c"],
};

export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
export const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

/** Follows a page in an empty folder: saves its blocks marked file=name, and runs those marked run. */
export function follow(page, languages) {
  const folder = folderWith({ "bin/stipple": `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n` });
  chmodSync(join(folder, "bin", "stipple"), 0o755);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules", "stipple-pde"));
  const env = { ...process.env, PATH: join(folder, "bin") + delimiter + process.env.PATH };
  for (const [, language, name, code] of textOf(page).matchAll(/^```(\w+) (?:run|file=(\S+))\n(.*?)^```/gms)) {
    if (name) writeFileSync(join(folder, name), code);
    if (name || !languages.includes(language)) continue;
    const [command, ...args] = RUNNERS[language];
    const { status, stderr } = spawnSync(command, [...args, code], { cwd: folder, env, encoding: "utf8" });
    expect({ code, status, faults: stderr.match(/^(error|warning).*/gim) }).toEqual({ code, status: 0, faults: null });
  }
}
