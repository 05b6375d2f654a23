import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  resolve: { alias: { "stipple-pde": fileURLToPath(new URL("src/index.ts", import.meta.url)) } },
  test: {
    maxWorkers: 2,
    // Test files share a process, so that the package is loaded and compiled once.
    isolate: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project("unit", { include: ["test/**/*.test.js"], exclude: ["test/interop/**"] }),
      project("interop", { include: ["test/interop/**/*.test.js"], testTimeout: 600_000 }),
    ],
  },
});
