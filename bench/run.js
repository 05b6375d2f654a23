// npm run bench [-- case ...]. docs/performance.md has the method and what it needs.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { measure, sideBySide } from "./measure.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const baseline = process.env.STIPPLE_BASELINE ?? join(root, "..", "shared", "baseline", "turing_scipy.py");
const scratch = mkdtempSync(join(tmpdir(), "stipple-bench-"));

function stipple(config, ...sets) {
  const command = [process.execPath, join(root, "bin", "stipple.js"), "run", join(root, "configs", config)];
  const flags = ["--json", "--quiet", "--force", "--output", join(scratch, "result.h5")];
  return () => measure([...command, ...flags, ...sets.flatMap((set) => ["--set", set])]);
}

function scipy(nodes, end) {
  if (!existsSync(baseline)) throw new Error(`no SciPy baseline at ${baseline}; name it in STIPPLE_BASELINE`);
  return () => measure(["/usr/bin/python3", baseline, String(nodes), String(end)], { OPENBLAS_NUM_THREADS: "1" });
}

const cost = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

const CASES = {
  turing() {
    const fixed = stipple("turing.yaml", "integrator={type: sbdf2, dt: 0.05}");
    const [theirs, ...ours] = sideBySide([scipy(10_000, 600), fixed, stipple("turing.yaml")]);
    const range = ({ min, max }) => `u from ${min.toFixed(2)} to ${max.toFixed(2)}`;
    console.log(`Turing spots, 10000 nodes, t = 600\n  SciPy, SBDF2: ${cost(theirs)}, ${range(theirs.result)}`);
    for (const [k, run] of ours.entries()) {
      const ratio = `${(theirs.seconds / run.seconds).toFixed(2)} times faster`;
      console.log(`  Stipple, ${["sbdf2", "defaults"][k]}: ${cost(run)}, ${range(run.result.fields.u)}: ${ratio}`);
    }
  },
};

try {
  const asked = process.argv.slice(2);
  for (const name of asked.length > 0 ? asked : Object.keys(CASES)) {
    if (!Object.hasOwn(CASES, name)) throw new Error(`no case "${name}"; there are: ${Object.keys(CASES).join(", ")}`);
    CASES[name]();
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
