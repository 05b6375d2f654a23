// A failure at each file-system call of a run, a resume and a repair in turn: an error, and a kill.
//
// For kills, the writer halts before each call. What is then on the disk is what a kill at that moment leaves, so it is
// copied, and examined when the writer has ended. Readers look at the live result during each halt.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { openResult, resume, run } from "../../dist/src/index.js";
import { decodeHead, HEAD_BYTES } from "../../dist/src/io/result/journal-format.js";
import { folderWith, ROOT, STUDY } from "../support.js";
import { DECAY, UNTIL } from "./fault-problem.js";

const resultIn = (folder) => join(folder, "a.h5");

function framesOf(result) {
  const { max } = result.diagnostics("u");
  return [...result.times].map((time, frame) => [time, max[frame], ...result.field("u", { frame })]);
}

async function framesAt(path) {
  const result = await openResult(path);
  try {
    return framesOf(result);
  } finally {
    result.close();
  }
}

const wholeRun = async () =>
  framesAt((await run(DECAY, { set: { "time.end": UNTIL }, output: resultIn(folderWith()) })).output);

/** Yields each thing that the faulty process says. */
async function* said(task, mode, folder) {
  const script = join(ROOT, "test", "runs", "faulty-process.js");
  const child = spawn(process.execPath, [script, JSON.stringify({ task, mode, folder })], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => child.kill("SIGKILL"));
  const ended = once(child, "close");
  for await (const line of createInterface({ input: child.stdout })) {
    yield JSON.parse(line);
    if (mode === "pause") child.stdin.write("\n");
  }
  expect((await ended)[0]).toBe(0);
}

function digestOf(folder, isTaken = () => true) {
  const hash = createHash("sha1");
  for (const name of readdirSync(folder).filter(isTaken).sort())
    hash.update(name).update(readFileSync(join(folder, name)));
  return hash.digest("hex");
}

/** The different states that kills would leave, each with the frames reported by then. `look` is called at each halt. */
async function killedStates(task, folder, look = () => {}) {
  const states = new Map();
  for await (const { reported } of said(task, "pause", folder)) {
    const digest = digestOf(folder);
    const isNew = !states.has(digest);
    const copy = `${folder}-killed-${digest}`;
    if (isNew) cpSync(folder, copy, { recursive: true });
    states.set(digest, { copy, reported });
    if (isNew) await look(reported);
  }
  return [...states.values()];
}

/** A resumed run, killed when it had the most to undo. */
async function halfWritten(folder) {
  const source = `${folder}-source`;
  await run(DECAY, { output: resultIn(source) });
  const pending = ({ copy }) => {
    const journal = `${resultIn(copy)}.journal`;
    const head = existsSync(journal) && decodeHead(readFileSync(journal).subarray(0, HEAD_BYTES));
    return head ? head.end - head.start : 0;
  };
  const states = (await killedStates("resume", source)).filter(({ reported }) => reported === 2);
  const [worst] = states.sort((a, b) => pending(b) - pending(a));
  expect(pending(worst)).toBeGreaterThan(100);
  cpSync(worst.copy, folder, { recursive: true });
}

/** How each task's folder starts, and how many frames it has then. */
const STARTS = {
  run: { frames: 0, prepare: (folder) => mkdirSync(folder) },
  resume: { frames: 2, prepare: (folder) => run(DECAY, { output: resultIn(folder) }) },
  repair: { frames: 2, prepare: halfWritten },
};

async function prepared(task) {
  const folder = join(folderWith(), "result");
  await STARTS[task].prepare(folder);
  return { folder, whole: await wholeRun() };
}

function expectStartOf(whole, frames, saved) {
  expect(frames).toEqual(whole.slice(0, Math.max(saved, frames.length)));
}

/** The saved frames are there, bit for bit, and the run can be taken to its end. Every other time a reader comes first. */
async function expectNothingLost(folder, whole, saved, isReadFirst) {
  const output = resultIn(folder);
  // A lock that its maker did not get to fill counts as abandoned after a second.
  for (const name of readdirSync(folder)) utimesSync(join(folder, name), new Date(1e12), new Date(1e12));
  if (!existsSync(output)) {
    expect(saved).toBe(0);
    await run(DECAY, { output });
  }
  if (isReadFirst) expectStartOf(whole, await framesAt(output), saved);
  await resume(output, { until: UNTIL });
  expect(await framesAt(output)).toEqual(whole);
  rmSync(folder, { recursive: true });
}

/** The result alone is copied. It is read and resumed rightly, or is refused; no wrong frame is ever shown. */
async function expectNoWrongFrame(folder, whole) {
  if (!existsSync(resultIn(folder))) return "absent";
  const output = resultIn(folderWith({ "a.h5": readFileSync(resultIn(folder)) }));
  try {
    expectStartOf(whole, await framesAt(output), 0);
    await resume(output, { until: UNTIL, onMessage() {} });
  } catch (error) {
    if (error.code !== "FILE_INVALID") throw error;
    return "refused";
  }
  expect(await framesAt(output)).toEqual(whole);
  return "resumed";
}

test.each(Object.keys(STARTS))(
  "a kill at any call of %s loses nothing, and readers beside it see whole frames",
  async (task) => {
    const { folder, whole } = await prepared(task);
    const readers = [];
    const look = async (reported) => {
      // A reader would do the repair itself, unless the lock is taken.
      if (
        !existsSync(resultIn(folder)) ||
        (task === "repair" && !existsSync(`${resultIn(folder)}.lock.next`) && !readers.length)
      )
        return;
      const result = await openResult(resultIn(folder));
      expect(result.times.length).toBeGreaterThanOrEqual(Math.max(reported, STARTS[task].frames));
      // Each reader has its first look at a frame ten changes after it opened, and its last one at the end.
      readers.push(result);
      if (readers.length > 10) expectStartOf(whole, framesOf(readers.at(-11)), 0);
      expectStartOf(whole, await framesAt(resultIn(folder)), reported);
    };
    const states = await killedStates(task, folder, look);
    expect(states.length).toBeGreaterThan(task === "repair" ? 5 : 50);
    expect(readers.length).toBeGreaterThan(states.length / 2);
    for (const reader of readers) {
      expectStartOf(whole, framesOf(reader), 0);
      reader.close();
    }
    const alone = new Map(states.map(({ copy }) => [digestOf(copy, (name) => name === "a.h5"), copy]));
    const outcomes = [];
    for (const copy of alone.values()) outcomes.push(await expectNoWrongFrame(copy, whole));
    expect(outcomes).toEqual(expect.arrayContaining(["refused", "resumed"]));
    for (const [k, { copy, reported }] of states.entries())
      await expectNothingLost(copy, whole, Math.max(reported, STARTS[task].frames), k % 2 === 0);
  },
);

const ERRORS = "an error at any call of %s loses nothing, and is named";
test.each(["repair"])(ERRORS, survivesErrors);
test.each(["run", "resume"])(ERRORS, STUDY, survivesErrors);

async function survivesErrors(task) {
  const { folder, whole } = await prepared(task);
  const trials = [];
  for await (const trial of said(task, "fail", folder)) trials.push(trial);
  expect(trials.length).toBeGreaterThan(50);
  // Many failures leave the same files.
  const examined = new Set();
  for (const [k, { copy, name, reported, error }] of trials.entries()) {
    if (error)
      expect(error, `call ${k}, ${name}`).toMatchObject({
        code: expect.stringMatching(/^(OUTPUT_FAILED|OUTPUT_UNWRITABLE|FILE_UNREADABLE)$/),
        message: expect.stringContaining("EIO"),
      });
    else if (task !== "repair") expect(reported, `call ${k}, ${name}`).toBe(STARTS[task].frames === 0 ? 2 : 3);
    const state = `${digestOf(copy)} ${reported} ${k % 2}`;
    if (!examined.has(state))
      await expectNothingLost(copy, whole, Math.max(reported, STARTS[task].frames), k % 2 === 0);
    examined.add(state);
  }
}
