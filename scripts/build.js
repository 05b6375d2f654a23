// Builds dist/: the WebAssembly kernels, the TypeScript, the command's bundle, the viewer's script, the letters of
// pictures, and the JSON Schema.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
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

/** Of all that dist/ is made from. A build that has ended records it, and the next has nothing to do if it is the same. */
function fingerprint() {
  const within = (folder) =>
    readdirSync(join(root, folder), { recursive: true })
      .map((name) => join(folder, name))
      .filter((file) => statSync(join(root, file)).isFile());
  const atRoot = readdirSync(root).filter((name) => /^(package|tsconfig).*\.json$/.test(name));
  const hash = createHash("sha256");
  for (const file of [...atRoot, ...["src", "problems", "scripts"].flatMap(within)].sort())
    hash.update(file).update(readFileSync(join(root, file)));
  return hash.digest("hex");
}

const [stamp, sources] = [join(root, "dist", ".sources"), fingerprint()];
if (existsSync(stamp) && readFileSync(stamp, "utf8") === sources) process.exit(0);
rmSync(join(root, "dist"), { recursive: true, force: true });

// The stub runtime and an imported memory: the kernels own no data, so every thread can instantiate them.
const kernelFlags = "-O3 --noAssert --runtime stub --importMemory --sharedMemory --enable simd,threads";
const memoryFlags = "--initialMemory 1 --maximumMemory 65536";
// Warning 112 is about passing vectors to JavaScript, which no export does.
const flags = `${kernelFlags} ${memoryFlags} --disableWarning 112`.split(" ");
tool("assemblyscript", "asc", "src/linalg/kernels/index.ts", "-o", "dist/kernels.wasm", ...flags);
tool("typescript", "tsc");

const [browser, dist] = [join(root, "src", "post", "viewer", "browser"), join(root, "dist")];
function licenceIn(folder) {
  const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
  const text = file
    ? readFileSync(join(root, folder, file), "utf8")
    : require(join(root, folder, "package.json")).license;
  return `${folder.replace(/.*node_modules./, "")}\n${text}`;
}
const licenceOf = (name) => licenceIn(join("node_modules", name));
// Pages are passed on, so each carries the licences of the code in it.
const banner = { js: `/*\n${["three", "d3-array", "d3-scale-chromatic"].map(licenceOf).join("\n")}*/` };
const entryPoints = [join(browser, "main.ts"), join(browser, "page.css")];
buildSync({ entryPoints, outdir: join(dist, "viewer"), bundle: true, minify: true, target: "es2022", banner });
copyFileSync(join(browser, "page.html"), join(dist, "viewer", "page.html"));

// The command starts from a bundle, since loading hundreds of modules one by one would take longer than a small run.
// Plugin files import the two entries beside it, which share its chunks.
const { metafile } = buildSync({
  entryPoints: {
    launch: "src/cli/launch.ts",
    supervised: "src/cli/supervised.ts",
    index: "src/index.ts",
    plugin: "src/plugin.ts",
    "sweep-worker": "src/sweep/worker.ts",
  },
  ...{ outdir: join(dist, "command"), chunkNames: "chunks/[name]-[hash]", absWorkingDir: root, metafile: true },
  ...{ bundle: true, splitting: true, format: "esm", platform: "node", target: "node20", minifyWhitespace: true },
  external: ["h5wasm", "jiti", "pngjs", "gifenc", "koffi"],
  alias: { "#platform": "./src/platform/node.ts" },
  mainFields: ["module", "main"],
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
});
const bundled = new Set(
  Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
);
writeFileSync(join(dist, "command", "LICENSES"), [...bundled].map(licenceIn).join("\n"));

writeFileSync(join(dist, "glyphs.json"), JSON.stringify(glyphs()));
writeFileSync(join(dist, "glyphs.LICENSE"), licenceOf("@fontsource/roboto"));

const { configJsonSchema } = await import("../dist/src/runs/json-schema.js");
writeFileSync(join(dist, "schema.json"), JSON.stringify(await configJsonSchema(), null, 1));
writeFileSync(stamp, sources);
