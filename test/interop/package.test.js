import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folderWith, ROOT } from "../support.js";

const sh = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

/** The examples that import only "stipple-pde/plugin". */
const OWN_PLUGINS = ["own-operator", "own-domain"];

const PROJECT = {
  "package.json": '{ "type": "module", "private": true }',
  "c.yaml": "geometry: { type: sphere, nodes: 4000 }\nproblem: ./mine.ts\ntime: { end: 0.5 }",
  "mine.ts": `import { defineProblem } from "stipple-pde";
    export default defineProblem({ name: "mine", functions: { twice: (u: number) => 2 * u },
      fields: { u: { equation: "lap(u) + twice(u)", exact: "z" } } });`,
  "program.ts": `import { createSimulation, defineStabilizer, run, StippleError, z } from "stipple-pde";
    import mine from "./mine.js";
    const drag = defineStabilizer({ name: "drag", options: { rate: z.number().default(1) },
      create: ({ rate }, { workspace }) => ({
        addRates: (rates, fields) => workspace.combine(rates.u, [1, -rate], [rates.u, fields.u]) }) });
    const summary = await run({ geometry: { type: "sphere" }, problem: mine, plugins: [drag], time: { end: 1 } },
      { signal: new AbortController().signal, onProgress: ({ fraction }) => fraction.toFixed(2) });
    export const error: number | undefined = summary.fields.u.error?.l2;
    export const values: Float64Array = (await createSimulation("c.yaml")).field("u");
    export const isOurs = (e: unknown) => e instanceof StippleError && e.code === "BLOW_UP";
    // @ts-expect-error: the declarations are real types
    await run(42);`,
};

/** A repository of the working tree. Packing it builds there, and leaves our own dist/ to the other tests. */
function checkout() {
  const folder = folderWith();
  const files = sh(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files) if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  sh(folder, "git", "init", "-q");
  sh(folder, "git", "add", "-A");
  sh(folder, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "test");
  return folder;
}

function expectWorkingInstall(source) {
  const project = folderWith(PROJECT);
  sh(project, "npm", "install", source);
  const errorOf = (config) =>
    JSON.parse(sh(project, "npx", "--no", "--", "stipple", "run", config, "--json")).fields.u.error.l2;
  expect(errorOf("c.yaml")).toBeLessThan(1e-5);
  const tsc = join(ROOT, "node_modules", ".bin", "tsc");
  for (const name of OWN_PLUGINS) {
    for (const file of [`${name}.ts`, `${name}.yaml`]) cpSync(join(ROOT, "configs", file), join(project, file));
    expect(errorOf(`${name}.yaml`)).toBeLessThan(1e-4);
  }
  const files = ["program", ...OWN_PLUGINS].map((name) => `${name}.ts`);
  expect(sh(project, tsc, "--strict", "--noEmit", "--module", "nodenext", "--target", "es2022", ...files)).toBe("");
}

test("a fresh clone starts twice, and its packed file installs and runs", () => {
  const clone = checkout();
  sh(clone, "npm", "install");
  for (const _ of [1, 2]) expect(sh(clone, "npm", "start")).toMatch(/turing.h5/);
  sh(clone, "npm", "pack");
  expectWorkingInstall(
    join(
      clone,
      readdirSync(clone).find((file) => file.endsWith(".tgz")),
    ),
  );
});

test("the package installs and runs from a git URL", () => {
  expectWorkingInstall(`git+${pathToFileURL(checkout())}`);
});
