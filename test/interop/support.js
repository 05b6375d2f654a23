import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "../support.js";

export const data = (name) => join(ROOT, "..", "shared", "data", name);

/** Runs a script in Debian's Python, and returns the JSON that it prints. */
export function python(script, ...args) {
  return JSON.parse(
    execFileSync("/usr/bin/python3", ["-c", script, ...args], { encoding: "utf8", maxBuffer: 2 ** 28 }),
  );
}
