import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const project = (name, test) => ({ extends: true, test: { name, ...test } });

/** Studies of whole methods, examples and crashes. They take minutes each on a slow machine. */
const LONG = [
  "examples",
  "docs",
  "cli/{check,signals}",
  "geometry/{robustness,rims,placement}",
  "linalg/multilevel",
  "model/*",
  "operators/{accuracy,contract,surfaces}",
  "platform/limits",
  "post/{integrals,moving}",
  "quadrature/rules",
  "runs/{safety,faults,journal,resume}",
  "simulation/kinds",
  "stabilizers/*",
  "stepping/*",
  "sweep/sweep",
  "system/{conditions,conservation}",
].map((name) => `test/${name}.test.js`);

/** The slowest files start first, in this order, so that both workers end at about the same time. */
const SLOWEST = [
  ...[
    "mpi",
    "package",
    "interop/data",
    "examples",
    "docs",
    "simulation/kinds",
    "resume",
    "conditions",
    "operators/contract",
  ],
  ...[
    "faults",
    "surfaces",
    "placement",
    "shocks",
    "safety",
    "sweep",
    "check",
    "platform/limits",
    "robustness",
    "rules",
  ],
  ...["accuracy", "commands", "geometry/contract"],
];

function rankOf({ moduleId }) {
  const rank = SLOWEST.findIndex((name) => moduleId.endsWith(`/${name}.test.js`));
  return rank < 0 ? SLOWEST.length : rank;
}

class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}

export default defineConfig({
  test: {
    maxWorkers: 2,
    sequence: { sequencer: SlowestFirst },
    tags: [{ name: "study", description: "More cases of a test, which only npm run validate has time for" }],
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
