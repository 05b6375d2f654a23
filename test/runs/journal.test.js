import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { openResult, resume, run } from "../../dist/src/index.js";
import { JournalledFile } from "../../dist/src/io/result/journal.js";
import { decodeHead, HEAD_BYTES } from "../../dist/src/io/result/journal-format.js";
import { Lock } from "../../dist/src/io/result/lock.js";
import { BIN, failureOf, folderWith, ROOT, stipple } from "../support.js";
import { contentOf } from "./support.js";

/** Every frame holds its own time. */
const clock = (end, more) => ({
  geometry: { type: "interval", nodes: 20 },
  fields: { u: { equation: "1", initial: 0 } },
  integrator: { type: "euler", dt: 1 },
  time: { end },
  output: { every: 1 },
  ...more,
});
const finishedClock = async (end = 3) => (await run(clock(end), { output: join(folderWith(), "a.h5") })).output;

function expectSound(result) {
  for (const frame of [0, result.times.length >> 1, result.times.length - 1])
    expect(new Set(result.field("u", { frame }))).toEqual(new Set([frame]));
}

/** Opens a result and closes it. Returns what was said. */
async function look(path) {
  const messages = [];
  const result = await openResult(path, { onMessage: (text) => messages.push(text) });
  expectSound(result);
  result.close();
  return messages.join("\n");
}

/** Overwrites the start of a result and lengthens it, as a writer that dies before its commit. */
function cutOff(path, holder = {}) {
  const lock = Lock.toWrite(path);
  Object.assign(lock.holder, { pid: spawnSync(process.execPath, ["-v"]).pid }, holder);
  const file = new JournalledFile(lock);
  for (const position of [0, 100, file.size()]) file.write(Buffer.alloc(200, "X"), position);
  fs.writeFileSync(`${path}.lock`, JSON.stringify(lock.holder));
  // Without its lock, it can undo nothing.
  file.close();
}

test("a reader repairs what a writer that is certainly gone left", async () => {
  const path = await finishedClock();
  const before = fs.readFileSync(path);
  cutOff(path);
  await look(path);
  expect([fs.readFileSync(path).equals(before), fs.readdirSync(join(path, "..")).sort()]).toEqual([
    true,
    ["a.h5", "a.xdmf"],
  ]);
});

test.each([
  ["in another container", { space: "another" }],
  ["on another machine", { space: "another", host: "elsewhere" }],
])("a writer %s is read around, and replaced only by a writer, once it is silent", async (_, holder) => {
  const path = await finishedClock();
  const before = fs.readFileSync(path);
  cutOff(path, holder);
  const left = fs.readFileSync(path);
  await look(path);
  expect((await failureOf(() => resume(path, { until: 5 }))).message).toMatch(/being written.*delete .*a.h5.lock/s);
  const longAgo = new Date(Date.now() - 11 * 60_000);
  fs.utimesSync(`${path}.lock`, longAgo, longAgo);
  await look(path);
  fs.rmSync(`${path}.lock`);
  await look(path);
  expect(fs.readFileSync(path).equals(left)).toBe(true);
  fs.writeFileSync(`${path}.lock`, JSON.stringify({ host: hostname(), pid: 1, token: "t", ...holder }));
  fs.utimesSync(`${path}.lock`, longAgo, longAgo);
  expect(stipple(".", "info", path, "--repair").status).toBe(0);
  expect(fs.readFileSync(path).equals(before)).toBe(true);
});

const doubles = (...values) => Buffer.from(Float64Array.from(values).buffer);

test.each([
  ["another result's", (journal) => journal, /another file/],
  ["cut short", (journal) => journal.subarray(0, -1), /damaged/],
  ["damaged in a record", (journal) => journal.fill(7, HEAD_BYTES + 20, HEAD_BYTES + 21), /damaged/],
  ["damaged in its head", (journal) => journal.fill(7, 40, 41), /damaged/],
  ["text", () => "not a journal at all, but long enough", /damaged/],
  [
    "headless, and would wipe the head",
    (_, size) => Buffer.concat([doubles(-1, size, 0, 600), Buffer.alloc(600)]),
    /another file/,
  ],
  ["headless, and would cut the file", (_, size) => doubles(-1, size - 100), /another file/],
])("a journal that is %s is not rolled back", async (_, spoil, message) => {
  const [path, other] = [await finishedClock(4), await finishedClock(3)];
  const before = fs.readFileSync(path);
  cutOff(other);
  fs.writeFileSync(`${path}.journal`, spoil(fs.readFileSync(`${other}.journal`), before.length));
  expect(await look(path)).toMatch(message);
  expect(fs.readFileSync(path).equals(before)).toBe(true);
  await resume(path, { until: 6 });
  expect([await look(path), (await contentOf(path)).frames.length]).toEqual(["", 7]);
});

test("the journal and checkpoint of a run do no harm to an older or a newer copy of its result", async () => {
  const path = await finishedClock(2);
  const older = fs.readFileSync(path);
  const kept = {};
  const keep = ({ frames }) => {
    if (frames === 6) for (const suffix of [".journal", ".checkpoint"]) kept[suffix] ??= fs.readFileSync(path + suffix);
  };
  await resume(path, { until: 8, onProgress: keep });
  const whole = await contentOf(path);
  for (const copy of [fs.readFileSync(path), older]) {
    fs.writeFileSync(path, copy);
    for (const [suffix, bytes] of Object.entries(kept)) fs.writeFileSync(path + suffix, bytes);
    await resume(path, { until: 8 });
    expect(await contentOf(path)).toEqual(whole);
  }
});

test("a headless journal, as release 0.1.0 leaves it, is read around and rolled back", async () => {
  const path = join(folderWith(), "a.h5");
  const before = fs.readFileSync(join(ROOT, "test", "runs", "format-1.h5"));
  fs.writeFileSync(path, before);
  const { frames } = await contentOf(path);
  fs.writeFileSync(path, Buffer.concat([Buffer.from(before).fill(0, 20, 320), Buffer.alloc(99)]));
  const records = [
    doubles(-1, 900, 5, 3),
    Buffer.alloc(3),
    doubles(-1, before.length, 20, 300),
    before.subarray(20, 320),
  ];
  fs.writeFileSync(`${path}.journal`, Buffer.concat([...records, doubles(400, 50)]));
  fs.writeFileSync(`${path}.lock`, JSON.stringify({ host: hostname(), pid: spawnSync(process.execPath, ["-v"]).pid }));
  expect(await contentOf(path)).toMatchObject({ status: "interrupted", frames });
  expect((await resume(path)).time).toBe(0.5);
  expect((await contentOf(path)).frames.slice(0, 3)).toEqual(frames);
});

test("a run is resumed beside an open reader, whose frames outlast the journal's records", async () => {
  const path = await finishedClock();
  const early = await openResult(path);
  const generations = new Set();
  let longest = 0;
  const onProgress = () => {
    expectSound(early);
    if (!fs.existsSync(`${path}.journal`)) return;
    const journal = fs.readFileSync(`${path}.journal`);
    generations.add(decodeHead(journal.subarray(0, HEAD_BYTES)).generation);
    longest = Math.max(longest, journal.length);
  };
  await resume(path, { until: 800, onProgress });
  expectSound(early);
  expect([early.times.length, early.field("u", { time: "last" })[0], early.field("u", { time: "first" })[0]]).toEqual([
    4, 3, 0,
  ]);
  early.close();
  expect(generations.size).toBeGreaterThan(1);
  expect(longest).toBeLessThan(1.1e6);
  expect((await contentOf(path)).frames).toHaveLength(801);
});

test("an open reader keeps the result that a forced run replaces", async () => {
  const output = await finishedClock();
  const early = await openResult(output);
  await run(clock(9, { fields: { u: { equation: "-1", initial: 0 } } }), {
    output,
    force: true,
    onProgress: () => expectSound(early),
  });
  early.close();
});

test.each([
  ["its lock is deleted", (path) => fs.rmSync(`${path}.lock`), /lock was deleted/],
  ["its lock is taken", (path) => fs.writeFileSync(`${path}.lock`, '{"pid":7,"host":"h"}'), /taken by process 7 on h/],
])("a writer stops when %s, and changes nothing more", async (_, interfere, message) => {
  const output = join(folderWith(), "a.h5");
  let then;
  const onProgress = ({ frames }) => {
    if (frames !== 3 || then) return;
    interfere(output);
    then = fs.readFileSync(output);
  };
  const error = await failureOf(() => run(clock(9), { output, onProgress }));
  expect([error.exitStatus, error.message]).toEqual([3, expect.stringMatching(message)]);
  expect(fs.readFileSync(output).equals(then)).toBe(true);
  fs.rmSync(`${output}.lock`, { force: true });
  await resume(output);
  expect((await contentOf(output)).frames).toHaveLength(10);
});

test("a writer stops when its result is deleted", async () => {
  const output = join(folderWith(), "a.h5");
  const onProgress = ({ frames }) => frames === 3 && fs.rmSync(output, { force: true });
  expect((await failureOf(() => run(clock(9), { output, onProgress }))).message).toMatch(/deleted, moved or replaced/);
});

test.skipIf(process.getuid?.() === 0)("a read-only result is refused, and stays as it is", async () => {
  const path = await finishedClock();
  const before = fs.readFileSync(path);
  fs.chmodSync(path, 0o444);
  expect((await failureOf(() => resume(path, { until: 5 }))).code).toBe("OUTPUT_UNWRITABLE");
  await look(path);
  expect(fs.readFileSync(path).equals(before)).toBe(true);
});

test("the library outlasts thousands of damaged files", async () => {
  const good = await finishedClock();
  const bad = join(folderWith({ "b.h5": fs.readFileSync(good).subarray(0, 2000) }), "b.h5");
  for (let k = 0; k < 3000; k++)
    expect((await failureOf(() => openResult(bad))).reason).toMatch(
      /is damaged: (truncated file|Unable to open file)$/,
    );
  expect(await look(good)).toBe("");
});

const CONTAINER = ["-pf", "--mount-proc"];

test.skipIf(spawnSync("unshare", [...CONTAINER, "true"]).status !== 0)(
  "a reader in a container leaves a live run alone, also through a link",
  async () => {
    const folder = folderWith({ "c.json": JSON.stringify(clock(9e5)) });
    const path = join(folder, "a.h5");
    const child = spawn(process.execPath, [BIN, "run", "c.json", "--output", "a.h5", "--quiet"], { cwd: folder });
    onTestFinished(() => child.kill("SIGKILL"));
    while (!fs.existsSync(`${path}.checkpoint`) && child.exitCode === null) await sleep(10);
    fs.symlinkSync(path, join(folder, "link.h5"));
    for (const name of ["a.h5", "link.h5"]) {
      const { stdout } = spawnSync("unshare", [...CONTAINER, process.execPath, BIN, "info", name, "--json"], {
        cwd: folder,
      });
      expect(JSON.parse(stdout).status).toBe("running");
    }
    child.kill("SIGTERM");
    expect((await once(child, "close"))[0]).toBe(130);
    const result = await openResult(path);
    onTestFinished(() => result.close());
    expect([...result.times].every((time, frame) => result.field("u", { frame }).every((u) => u === time))).toBe(true);
  },
);
