// Builds dist/: the WebAssembly kernels, then the TypeScript.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL("..", import.meta.url));

function tool(packageName, command, ...args) {
  const manifest = require.resolve(`${packageName}/package.json`);
  const script = join(dirname(manifest), require(manifest).bin[command]);
  const { status } = spawnSync(process.execPath, [script, ...args], { cwd: root, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

rmSync(join(root, "dist"), { recursive: true, force: true });

// The stub runtime and an imported memory: the kernels own no data, so every thread can instantiate them.
const kernelFlags = "-O3 --noAssert --runtime stub --importMemory --sharedMemory --enable simd,threads";
const memoryFlags = "--initialMemory 1 --maximumMemory 65536";
// Warning 112 is about passing vectors to JavaScript, which no export does.
const flags = `${kernelFlags} ${memoryFlags} --disableWarning 112`.split(" ");
tool("assemblyscript", "asc", "src/linalg/kernels/index.ts", "-o", "dist/kernels.wasm", ...flags);
tool("typescript", "tsc");
