import { defineConfig } from "vitest/config";

const project = (name, test) => ({ extends: true, test: { name, ...test } });

/** Studies of whole methods, examples and crashes. They take minutes each on a slow machine. */
const LONG = [
  "examples",
  "docs",
  "cli/{check,signals}",
  "geometry/robustness",
  "linalg/multilevel",
  "operators/{accuracy,contract,surfaces}",
  "platform/limits",
  "post/{integrals,moving}",
  "runs/{safety,faults,journal}",
  "simulation/kinds",
  "stabilizers/shocks",
  "stepping/*",
  "sweep/sweep",
  "system/conditions",
].map((name) => `test/${name}.test.js`);

export default defineConfig({
  test: {
    maxWorkers: 2,
    // Test files share a process, so that the package is loaded and compiled once.
    isolate: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project("unit", { include: ["test/**/*.test.js"], exclude: ["test/interop/**", ...LONG] }),
      project("long", { include: LONG, testTimeout: 600_000 }),
      project("interop", { include: ["test/interop/**/*.test.js"], testTimeout: 600_000 }),
    ],
  },
});
