import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { ROOT } from "../support.js";

export const data = (name) => join(ROOT, "..", "shared", "data", name);

/** The public meshes and clouds are not a part of the repository. */
export const HAS_DATA = existsSync(data("."));

/** A test that reads them. Where they are missing it is skipped, and says so. */
export const testWithData = test.extend({
  needsData: [
    async ({ skip }, use) => {
      skip(!HAS_DATA, "it needs the public meshes in ../shared/data");
      await use();
    },
    { auto: true },
  ],
});

/** Runs a script in Debian's Python, and returns the JSON that it prints. */
export function python(script, ...args) {
  return JSON.parse(
    execFileSync("/usr/bin/python3", ["-c", script, ...args], { encoding: "utf8", maxBuffer: 2 ** 28 }),
  );
}
