import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import h5wasm from "h5wasm/node";
import { expect, onTestFinished, test } from "vitest";
import { BIN, example, folderWith, stipple } from "../support.js";

await h5wasm.ready;

function open(...path) {
  const file = new h5wasm.File(join(...path), "r");
  onTestFinished(() => file.close());
  return file;
}

const small = [example("heat"), "--set", "geometry.nodes=500"];

test("run writes the designed file, and prints its summary as JSON", () => {
  const folder = folderWith();
  const { json, stderr } = stipple(folder, "run", ...small, "--json");
  expect(json).toMatchObject({ output: join("output", "heat.h5"), nodes: 500, time: 0.05 });
  expect(Object.keys(json.seconds)).toEqual(["setup", "stepping", "total"]);
  expect(Object.keys(json.fields.u.error)).toEqual(["l1", "l2", "max"]);
  expect(stderr).toMatch(/operator: rbf-fd.*because/);

  const file = open(folder, json.output);
  expect(["format", "formatVersion", "status"].map((name) => file.attrs[name].value)).toEqual([
    "stipple",
    1,
    "complete",
  ]);
  const shapes = ["nodes", "normals", "weights", "triangles", "sourceIndex", "time", "fields/u"].map(
    (name) => file.get(name).shape,
  );
  expect(shapes).toEqual([[500, 3], [500, 3], [500], [996, 3], [500], [51], [51, 500]]);
  expect([...file.get("time").value]).toEqual(Array.from({ length: 51 }, (_, k) => k / 1000));
  expect(file.get("diagnostics/u/error").value.at(-1)).toBe(json.fields.u.error.l2);
  expect(readFileSync(join(folder, "output", "heat.xdmf"), "utf8").match(/<Time /g)).toHaveLength(51);
});

test("the stored config repeats the run", () => {
  const folder = folderWith();
  const first = stipple(folder, "run", example("advection-diffusion"), "--set", "time.end=0.1", "--json").json;
  const stored = open(folder, first.output).get("config").value;
  expect(JSON.parse(stored).operator).toMatchObject({ type: "rbf-fd", degree: 4, stencil: 31 });
  expect(stipple(folderWith({ "again.json": stored }), "run", "again.json", "--json").json.fields).toEqual(
    first.fields,
  );
});

test("an existing output needs --force, and survives a forced run that fails in set-up", () => {
  const folder = folderWith();
  const run = (...flags) => stipple(folder, "run", ...small, "--output", "a.h5", "--quiet", ...flags);
  expect(run()).toMatchObject({ status: 0, stderr: "" });
  expect(run()).toMatchObject({ status: 2, stderr: expect.stringMatching(/--force/) });
  const before = readFileSync(join(folder, "a.h5"));
  expect(run("--force", "--set", "fields.u.equation=lap(v)")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--set: fields.u/),
  });
  expect(readFileSync(join(folder, "a.h5")).equals(before)).toBe(true);
  expect(run("--force").status).toBe(0);
});

test("output.file is relative to the config", () => {
  const config = `${readFileSync(example("heat"), "utf8")}output: { file: here.h5 }`;
  const folder = folderWith({ "study/c.yaml": config });
  stipple(folder, "run", "study/c.yaml");
  expect(existsSync(join(folder, "study", "here.h5"))).toBe(true);
});

test("a blow-up gives status 3 and leaves its frames readable", () => {
  const folder = folderWith();
  const { status, stderr } = stipple(folder, "run", ...small, "--set", "fields.u={equation: u^2, initial: 39}");
  expect([status, stderr]).toEqual([3, expect.stringMatching(/"u" blew up at t = 0.0256/)]);
  expect(stderr).not.toMatch(/^\s+at /m);
  const file = open(folder, "output", "heat.h5");
  expect([file.attrs.status.value, file.get("fields/u").shape]).toEqual(["failed", [26, 500]]);
});

test("Ctrl-C gives status 130 and a readable file", async () => {
  const folder = folderWith();
  const child = spawn(process.execPath, [BIN, "run", example("turing"), "--set", "time.end=1e6"], { cwd: folder });
  while (!existsSync(join(folder, "output", "turing.h5")) && child.exitCode === null) await sleep(10);
  child.kill("SIGINT");
  expect((await once(child, "exit"))[0]).toBe(130);
  expect(open(folder, "output", "turing.h5").attrs.status.value).toBe("interrupted");
});

test.each([
  [["rnu"], /Did you mean run/],
  [[], /name a command/],
  [["run", "missing.yaml"], /missing.yaml does not exist/],
  [["run", ...small, "--froce"], /Did you mean --force/],
  [["run", ...small, "--threads", "0"], /whole number/],
  [["run", ...small, "--set", "oops"], /key=value/],
  [["converge", example("heat"), "--nodes", "100"], /at least two/],
  [["converge", example("turing"), "--nodes", "100,200"], /no exact solution/],
  [["list", "operater"], /Did you mean "operators"/],
  [["init", "turnig"], /Did you mean "turing"/],
])("stipple %j is refused", (args, message) => {
  expect(stipple(folderWith(), ...args)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("converge fits the order in space and in time", () => {
  const folder = folderWith();
  const space = stipple(folder, "converge", example("heat"), "--nodes", "500,1000,2000", "--json").json;
  expect(space.orders.u.l2).toBeGreaterThan(3.5);
  const time = stipple(folder, "converge", ...small, "--set", "integrator=sbdf2", "--dt", "0.001,0.0005");
  expect(time.stdout).toMatch(/Fitted order: (1\.9|2\.0)/);
});

test("init writes a folder that runs, and never overwrites it", () => {
  const folder = folderWith();
  const [config] = stipple(folder, "init", "--json").json.files;
  expect(stipple(folder, "run", config, "--set", "time.end=0.1").status).toBe(0);
  expect(stipple(folder, "init").status).toBe(2);
});

test("list shows plugins with their options", () => {
  expect(stipple(folderWith(), "list").stdout).toMatch(/turing.*dv: 0.0045.*torus.*major: 1.*sbdf2.*tolerance/s);
  expect(Object.keys(stipple(folderWith(), "list", "operator", "--json").json)).toEqual(["operator"]);
});
