// Compiles the built-in plugins against the published declarations, which lack every member that is marked @internal.
// It needs a build.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isHeldToDoor, SOURCES } from "./layers.js";

// Within the project, so that the compiler finds the packages that the plugins import.
const folder = join("dist", "door");
const declared = (file) => file.replace(/\.ts$/, ".d.ts");
const compiled = SOURCES.filter((file) => !/\/(kernels|browser)\//.test(file));

rmSync(folder, { recursive: true, force: true });
for (const file of compiled) {
  const isSource = isHeldToDoor(file) || file.endsWith(".d.ts");
  mkdirSync(dirname(join(folder, file)), { recursive: true });
  cpSync(isSource ? file : join("dist", declared(file)), join(folder, isSource ? file : declared(file)));
}
const compilerOptions = {
  noEmit: true,
  rootDir: ".",
  types: [],
  paths: { "stipple-pde/plugin": ["./src/plugin.d.ts"] },
};
const config = { extends: "../../tsconfig.json", compilerOptions, include: [], files: compiled.filter(isHeldToDoor) };
writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
const { status } = spawnSync(process.execPath, [join("node_modules", "typescript", "bin", "tsc"), "-p", folder], {
  stdio: "inherit",
});
rmSync(folder, { recursive: true });
process.exitCode = status ?? 1;
