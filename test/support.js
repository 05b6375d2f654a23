// Shared by the tests. Whole simulations go through the built package, which is what users get, and is faster.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { createSimulation, openResult, run } from "../dist/src/index.js";
import { INTEGRATORS } from "../dist/src/integrators/index.js";

export { fittedOrder } from "../dist/src/runs/converge.js";

/** Those that take any problem on fixed nodes, with a step or a tolerance. The others have tests of their own. */
export const PLAIN_INTEGRATORS = INTEGRATORS.map(({ name }) => name).filter(
  (name) => !["fbqf", "semi-lagrangian"].includes(name),
);

/** The options of a test that only `npm run validate` runs. */
export const STUDY = { tags: ["study"] };

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const BIN = join(ROOT, "bin", "stipple.js");
export const example = (name) => join(ROOT, "configs", `${name}.yaml`);

/** A folder with these files, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "stipple-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs the command. `json` is its parsed standard output. */
export function stipple(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr, json: args.includes("--json") && status === 0 ? JSON.parse(stdout) : undefined };
}

/** A simulation at its start, closed when the test ends. What it said is in `messages`. */
export async function started(config, set) {
  const messages = [];
  // Test files run side by side, so each keeps to one thread.
  const simulation = await createSimulation(config, { set, threads: 1, onMessage: (text) => messages.push(text) });
  onTestFinished(() => simulation.close());
  return Object.assign(simulation, { messages });
}

export async function finished(config, set) {
  const simulation = await started(config, set);
  for (let frame = 1; !simulation.done; frame++) simulation.advanceTo(simulation.schedule.timeOf(frame));
  return simulation;
}

export const finalError = async (config, set) => (await finished(config, set)).diagnostics().u.error.l2;

export function largestDifference(a, b) {
  if (a.length !== b.length) return Infinity;
  return Array.from(a).reduce((largest, value, k) => Math.max(largest, Math.abs(value - b[k])), 0);
}

/** The largest entry of K - K^T over that of K, where K is the Laplacian with each row times its weight. */
export function asymmetryOf({ lap: { rowStart, columns, values }, weights }) {
  const entries = new Map();
  weights.forEach((weight, row) => {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      entries.set(row * weights.length + columns[k], weight * values[k]);
  });
  let [difference, largest] = [0, 0];
  for (const [key, value] of entries) {
    const mirrored = (key % weights.length) * weights.length + Math.floor(key / weights.length);
    difference = Math.max(difference, Math.abs(value - (entries.get(mirrored) ?? 0)));
    largest = Math.max(largest, Math.abs(value));
  }
  return difference / largest;
}

/** The error that `work` ends with. */
export async function failureOf(work) {
  try {
    await work();
  } catch (error) {
    return error;
  }
  throw new Error("expected an error");
}

/** The number of connected regions in which a field is above `level`. */
export function regionsAbove(values, triangles, level) {
  const parent = Array.from(values, (_, node) => node);
  const root = (node) => {
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  triangles.forEach((a, k) => {
    const b = triangles[k % 3 === 2 ? k - 2 : k + 1];
    if (values[a] > level && values[b] > level) parent[root(a)] = root(b);
  });
  return parent.filter((above, node) => above === node && values[node] > level).length;
}

export const sphere = (nodes, options) => ({ type: "sphere", nodes, ...options });
export const HARMONIC = "(x^2 - 3*y^2)*x*z";
/** u_t = lap(u) for a spherical harmonic of degree 4. */
export const heatOn = (geometry, more) => ({
  geometry,
  problem: "heat",
  fields: { u: { exact: `exp(-20*t)*${HARMONIC}` } },
  time: { end: 0.05 },
  ...more,
});

/** Runs a config into a new folder, and opens its result until the test ends. What the result said is in `messages`. */
export async function resultOf(config, { name = "a.h5", set } = {}) {
  const folder = folderWith();
  const { output } = await run(config, { set, threads: 1, output: join(folder, name) });
  const messages = [];
  const result = await openResult(output, { onMessage: (text) => messages.push(text) });
  onTestFinished(() => result.close());
  return Object.assign(result, { folder, path: output, messages });
}

/** Two fields that differ, and both change. */
export const twoFields = (geometry = sphere(600)) => ({
  geometry,
  fields: { u: { equation: "lap(u)", exact: "exp(-2*t)*z" }, v: { equation: "1", initial: "x*y" } },
  time: { end: 1 },
  output: { every: 0.25 },
});
