import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseAxis } from "../../dist/src/sweep/cases.js";
import { BIN, folderWith, sphere, stipple } from "../support.js";

/** u = 1 / (1 - a t) + b t, which blows up for a > 1. */
const CONFIG = {
  geometry: sphere(100),
  parameters: { a: 0, b: 0 },
  fields: { u: { equation: "a*(u - b*t)^2 + b", initial: 1 } },
  time: { end: 1 },
  output: { every: 0.5 },
};
const home = (more) => folderWith({ "a.json": JSON.stringify(CONFIG), ...more });
const sweep = (folder, ...args) => stipple(folder, "sweep", "a.json", "--output", "s", "--json", ...args);
const tableIn = (folder, name = "s") => readFileSync(join(folder, name, "summary.csv"), "utf8");

test.each([
  ["a.b=1,2.5,x", [1, 2.5, "x"]],
  ["a=-0.1:0.2:4,7,7", [-0.1, 0, 0.1, 0.2, 7]],
  ["a=1e-3:1:4:log", [0.001, 0.01, 0.1, 1]],
  ["a=max(x, 0),[1, 2],{ type: rk4, dt: 1 },'1,2'", ["max(x, 0)", [1, 2], { type: "rk4", dt: 1 }, "1,2"]],
])("%s", (text, values) => expect(parseAxis(text).values).toEqual(values));

test.each(["a", "a=", "a=1,,2", "a=0:1", "a=0:1:0.1", "a=0:1:3:log", "a=0:1:1e9"])("%s is refused", (text) =>
  expect(() => parseAxis(text)).toThrow(/--vary: /),
);

test("a failed case is recorded, the rest go on, and a wider sweep runs only what is new", () => {
  const folder = home();
  const axes = ["--vary", "parameters.a=0.5,2", "--vary"];
  expect(sweep(folder, ...axes, "parameters.b=0,1").json).toMatchObject({ ran: 4, cases: { complete: 2, failed: 2 } });
  expect(sweep(folder, ...axes, "parameters.b=0:2:3").json).toMatchObject({
    ran: 2,
    cases: { complete: 3, failed: 3 },
  });
  const [head, ...rows] = tableIn(folder)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(head.join()).toBe("parameters.a,parameters.b,status,time,steps,u.min,u.max,u.mean,file,message");
  expect(rows.slice(0, 3).map((row) => Number(row[7]))).toEqual([2, 3, 4].map((mean) => expect.closeTo(mean, 3)));
  expect(rows[3].join()).toMatch(/^2,0,failed,.*BLOW_UP/);
  const sheet = readFileSync(join(folder, "s", "index.html"), "utf8");
  expect([/<img/g, /class="failed"/g, /<tr>/g].map((mark) => sheet.match(mark).length)).toEqual([3, 3, 3]);
  expect(sweep(folder, ...axes, "parameters.b=0", "--retry").json.ran).toBe(1);
  expect(sweep(folder, "--vary", "parameters.a=0.5", "--set", "time.end=0.5").json.ran).toBe(1);
});

test("shards, and a sweep that is killed halfway, end with the same table", async () => {
  const folder = home();
  const flags = ["--vary", "parameters.a=0:0.5:4", "--set", "integrator.dt=2e-5"];
  expect(sweep(folder, ...flags, "--shard", "1/2").json.cases).toEqual({ complete: 2, failed: 0, missing: 2 });
  expect(sweep(folder, ...flags, "--shard", "2/2").json).toMatchObject({ ran: 2, cases: { complete: 4 } });

  const args = ["sweep", "a.json", ...flags, "--output", "killed", "--jobs", "1"];
  const job = spawn(process.execPath, [BIN, ...args], { cwd: folder, detached: true, stdio: "ignore" });
  const count = (suffix) => readdirSync(join(folder, "killed", "cases")).filter((name) => name.endsWith(suffix)).length;
  await expect.poll(() => count(".h5"), { timeout: 100_000, interval: 5 }).toBeGreaterThan(1);
  process.kill(-job.pid, "SIGKILL");
  await once(job, "exit");
  const left = 4 - count(".json");
  expect([left > 0, stipple(folder, ...args, "--json").json.ran]).toEqual([true, left]);
  expect(tableIn(folder, "killed")).toBe(tableIn(folder));
});

test.each([
  [["--vary", "geometry.node=100,200"], {}, /Did you mean "nodes"/],
  [["--vary", "parameters.a=0", "--shard", "3/2"], {}, /--shard cannot be 3\/2/],
  [["--vary", "parameters.a=0", "--field", "w"], {}, /field "w"/],
  [["--vary", "parameters.a=0"], { "s/summary.csv": "mine" }, /not from a sweep/],
])("%j is refused before any case runs", (args, files, message) => {
  const { status, stderr } = sweep(home(files), ...args);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
