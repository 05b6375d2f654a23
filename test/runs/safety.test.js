import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, linkSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { defineProblem, defineStabilizer, openResult, resume, run } from "../../dist/src/index.js";
import { BIN, failureOf, finished, folderWith, heatOn, ROOT, sphere, started, stipple } from "../support.js";

const CLOCK = {
  geometry: sphere(500),
  fields: { u: { equation: "1", initial: 0 } },
  integrator: { type: "euler", dt: 1 },
};
const clockIn = (end, every = 1) =>
  folderWith({ "c.json": JSON.stringify({ ...CLOCK, time: { end }, output: { file: "a.h5", every } }) });

/** Every frame holds its own time. Returns how many there are. */
async function soundFrames(path) {
  const result = await openResult(path);
  for (const [frame, time] of result.times.entries())
    expect(new Set(result.field("u", { frame }))).toEqual(new Set([time]));
  result.close();
  return result.times.length;
}

async function running(folder) {
  const child = spawn(process.execPath, [BIN, "run", "c.json", "--quiet"], { cwd: folder });
  onTestFinished(() => child.kill("SIGKILL"));
  while (!existsSync(join(folder, "a.h5.checkpoint")) && child.exitCode === null) await sleep(10);
  return child;
}

test("a run in progress can be read, and not written; once it is killed, its lock is no obstacle", async () => {
  const folder = clockIn(2e7, 100);
  const child = await running(folder);
  expect(stipple(folder, "info", "a.h5", "--json").json.status).toBe("running");
  expect(await soundFrames(join(folder, "a.h5"))).toBeGreaterThan(1);
  expect(stipple(folder, "view", "a.h5", "--no-open", "--max-size", "2").status).toBe(0);
  for (const args of [
    ["run", "c.json", "--force"],
    ["resume", "a.h5"],
  ])
    expect(stipple(folder, ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`written by process ${child.pid}`),
    });
  child.kill("SIGKILL");
  await once(child, "close");
  const { status, time, frames } = stipple(folder, "info", "a.h5", "--json").json;
  expect(status).toBe("interrupted");
  expect(stipple(folder, "resume", "a.h5", "--until", String(time.end + 300)).status).toBe(0);
  expect(await soundFrames(join(folder, "a.h5"))).toBe(frames + 3);
});

test("SIGTERM keeps the step that was under way", async () => {
  const folder = clockIn(1e9, 1e8);
  const child = await running(folder);
  await sleep(200);
  child.kill("SIGTERM");
  expect((await once(child, "close"))[0]).toBe(130);
  const said = [];
  await failureOf(() =>
    resume(join(folder, "a.h5"), { signal: AbortSignal.abort(), onMessage: (text) => said.push(text) }),
  );
  expect(said[0]).toMatch(/going on from t = [1-9]/);
});

test.skipIf(process.platform === "win32")(
  "when the disk is full, the saved frames stay and the run can go on",
  async () => {
    const folder = clockIn(300);
    const limited = spawnSync(
      "sh",
      ["-c", `ulimit -f 800; trap '' XFSZ; exec "${process.execPath}" "${BIN}" run c.json`],
      { cwd: folder, encoding: "utf8" },
    );
    expect([limited.status, limited.stderr]).toEqual([3, expect.stringMatching(/cannot write a.h5.*stipple resume/s)]);
    expect(await soundFrames(join(folder, "a.h5"))).toBe(Number(/keeps the (\d+) frames/.exec(limited.stderr)[1]));
    await resume(join(folder, "a.h5"));
    expect(await soundFrames(join(folder, "a.h5"))).toBe(301);
  },
);

test("a signal stops a run within a step, and before the first one it spares the old result", async () => {
  const [output, controller] = [join(folderWith(), "a.h5"), new AbortController()];
  const calls = [];
  const tripwire = defineStabilizer({
    name: "tripwire",
    create: () => ({ addRates() {}, beginStep: ({ time }) => calls.push(time) && time >= 5 && controller.abort() }),
  });
  const config = { ...CLOCK, time: { end: 1000 }, plugins: [tripwire], stabilizers: ["tripwire"] };
  await failureOf(() => run(config, { output, signal: controller.signal }));
  expect(calls.at(-1)).toBe(5);
  const { ino } = statSync(output);
  expect((await failureOf(() => run(config, { output, force: true, signal: controller.signal }))).code).toBe(
    "INTERRUPTED",
  );
  expect(statSync(output).ino).toBe(ino);
  expect((await resume(output, { plugins: [tripwire] })).fields.u.max).toBe(1000);
});

test("a plugin that throws in the middle of a run is named, and the frames stay", async () => {
  const output = join(folderWith(), "a.h5");
  const problem = defineProblem({
    name: "p",
    functions: { pace: (t) => (t < 3 ? 1 : undefined.x) },
    fields: { u: { equation: "pace(t)", initial: 0 } },
  });
  const error = await failureOf(() => run({ ...CLOCK, fields: undefined, problem, time: { end: 9 } }, { output }));
  expect([error.exitStatus, error.message]).toEqual([3, expect.stringMatching(/the function pace failed/)]);
  expect(await soundFrames(output)).toBe(4);
});

test.each([
  [{ "geometry.nodes": 5e6, "operator.stencil": 200 }, /need at least 12.* GB .*4.* GB/s],
  [{ "geometry.nodes": 1e12 }, /at most 5000000/],
  [{ "operator.stencil": 1e4 }, /at most 1000/],
  [{ "fields.u.equation": `${"(".repeat(1e5)}u${")".repeat(1e5)}` }, /nests more than/],
])("a job beyond the limits is refused: %#", async (set, message) => {
  const error = await failureOf(() => started(heatOn(sphere(100)), set));
  expect([error.exitStatus, error.message]).toEqual([2, expect.stringMatching(message)]);
});

test.each(["constructor", "__proto__", "process", "toString", "globalThis"])(
  "the name %s reaches nothing",
  async (name) => {
    for (const equation of [name, `${name}(u)`])
      expect((await failureOf(() => started(heatOn(sphere(100)), { "fields.u.equation": equation }))).code).toBe(
        "UNKNOWN_NAME",
      );
    await failureOf(() => started(heatOn(sphere(100)), { [`${name}.polluted`]: 1, "time.end": -1 }));
    expect({}.polluted).toBeUndefined();
  },
);

const TIDY = [
  "geometry: { type: sphere, nodes: 100 }",
  "parameters: { nu: 0.001, alpha: 2 }",
  "fields:",
  "  u:",
  "    equation: nu*lap(u) - alpha*u",
  "    initial: sin(pi*x)",
  "time: { end: 0.5 }",
].join("\n");
const resultFor = async (text, name = "my runs/c 1.yaml") =>
  (await finished(join(folderWith({ [name]: text }), name))).field("u");

test.each([
  ["a byte-order mark and CRLF", `\ufeff${TIDY.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(TIDY, "utf16le").swap16()],
  ["exponents and quoted numbers", TIDY.replace("0.001", "1e-3").replace("100", '"1e2"').replace("0.5", "'.5'")],
  [
    "pasted signs and Greek",
    TIDY.replaceAll("nu", "ν").replaceAll("alpha", "α").replace(" - ", " − ").replace("α*", "α·").replace("pi*", "π×"),
  ],
  ["spaces that do not break", TIDY.replaceAll(" ", "\u00a0").replaceAll(/([{])\u00a0|\u00a0(\})/g, "$1 $2")],
  [
    "JSON with comments",
    `// A comment, with "quotes"\n{ "geometry": { "type": "sphere", /* and\nmore */ "nodes": 100 }, // it's fine
      "fields": { "u": { "equation": "0.001*lap(u) - 2*u", "initial": "sin(pi*x)" }, }, "time": { "end": 0.5 } }`,
  ],
])("a config with %s gives the tidy one's result", async (_, text) => {
  expect(await resultFor(text)).toEqual(await resultFor(TIDY));
});

test.each([
  [TIDY.replace("time: { end: 0.5 }", "time:\n  end: 0,5"), /decimals with a point/],
  [TIDY.replace("sin(pi*x)", "x²"), /x\^2/],
  [`${TIDY}\nseed: ${"[".repeat(1e5)}`, /nested more than 200/],
  [
    `a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1]\n${[..."bcdefg"].map((name, k) => `${name}: &${name} [${`*${"abcdef"[k]}, `.repeat(9)}]`).join("\n")}`,
    /aliases/,
  ],
])("an ambiguous or monstrous config is refused with its cause: %#", async (text, message) => {
  expect((await failureOf(() => resultFor(text))).message).toMatch(message);
});

test.skipIf(process.platform !== "linux")(
  "many simulations in one process leave no memory, threads or files behind",
  () => {
    const { stdout, stderr } = spawnSync(
      process.execPath,
      ["--expose-gc", join(ROOT, "bench", "endurance.js"), "runs", "60"],
      { encoding: "utf8" },
    );
    const [early, late] = JSON.parse(stdout || stderr);
    expect([late.threads, late.files, late.shared]).toEqual([early.threads, early.files, early.shared]);
  },
);

test("a run cannot be resumed under a second name while it is written", async () => {
  const folder = folderWith();
  const [output, other] = ["a.h5", "b.h5"].map((name) => join(folder, name));
  const fields = { u: { equation: "-u", initial: 1 } };
  const config = { geometry: { type: "interval", nodes: 20 }, fields, time: { end: 1 }, output: { every: 0.25 } };
  let refusal;
  const onProgress = ({ frames }) => {
    if (frames < 2 || refusal) return;
    linkSync(output, other);
    refusal = stipple(folder, "resume", "b.h5");
  };
  await run(config, { output, onProgress });
  expect(refusal.stderr).toMatch(/OUTPUT_BUSY.*hard link/);
  expect((await resume(other, { until: 2 })).fields.u.max).toBeCloseTo(Math.exp(-2), 5);
});
