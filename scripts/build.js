// Builds dist/: the WebAssembly kernels, the TypeScript, the viewer's script, the letters of pictures, the JSON Schema.
import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { glyphs } from "./glyphs.js";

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

const [browser, dist] = [join(root, "src", "post", "viewer", "browser"), join(root, "dist")];
const licenceOf = (name) => `${name}\n${readFileSync(join(root, "node_modules", name, "LICENSE"), "utf8")}`;
// Pages are passed on, so each carries the licences of the code in it.
const banner = { js: `/*\n${["three", "d3-array", "d3-scale-chromatic"].map(licenceOf).join("\n")}*/` };
const entryPoints = [join(browser, "main.ts"), join(browser, "page.css")];
buildSync({ entryPoints, outdir: join(dist, "viewer"), bundle: true, minify: true, target: "es2022", banner });
copyFileSync(join(browser, "page.html"), join(dist, "viewer", "page.html"));

writeFileSync(join(dist, "glyphs.json"), JSON.stringify(glyphs()));
writeFileSync(join(dist, "glyphs.LICENSE"), licenceOf("@fontsource/roboto"));

const { configJsonSchema } = await import("../dist/src/runs/json-schema.js");
writeFileSync(join(dist, "schema.json"), JSON.stringify(await configJsonSchema(), null, 1));
