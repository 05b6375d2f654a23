// The programs that are measured, each as a function that runs it once.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { measure } from "./measure.js";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "stipple-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const STIPPLE = [process.execPath, join(root, "bin", "stipple.js")];

export function runCommand(config, sets, output = "result.h5") {
  const flags = ["--json", "--quiet", "--force", "--output", join(scratch, output)];
  return [...STIPPLE, "run", join(root, "configs", config), ...flags, ...sets.flatMap((set) => ["--set", set])];
}

export function stipple(config, ...sets) {
  return () => measure(runCommand(config, sets));
}

/** One of the scripts in this folder, in a process of its own. */
export function script(name, ...args) {
  return () => measure([process.execPath, "--expose-gc", join(root, "bench", name), ...args.map(String)]);
}

export function scipy(nodes, end) {
  const baseline = process.env.STIPPLE_BASELINE ?? join(root, "..", "shared", "baseline", "turing_scipy.py");
  if (!existsSync(baseline)) throw new Error(`no SciPy baseline at ${baseline}; name it in STIPPLE_BASELINE`);
  return () => measure(["/usr/bin/python3", baseline, String(nodes), String(end)], { OPENBLAS_NUM_THREADS: "1" });
}

export function native(...args) {
  const program = join(scratch, "native");
  const flags = "-O3 -march=native -fopenmp -DNDEBUG -I/usr/include/eigen3".split(" ");
  if (!existsSync(program)) execFileSync("g++", [...flags, join(root, "bench", "native.cpp"), "-o", program]);
  return () => measure([program, ...args.map(String)]);
}
