import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { BIN, folderWith, sphere, stipple } from "../support.js";

/** `stuck(t)` never returns from t = `limit` on, as if a factorisation or Newton's method took hours. */
const PLUGIN = `
  const limit = Number(process.env.STUCK_AT ?? Infinity);
  const stuck = (t) => { if (t >= limit) { console.error("stuck"); for (;;); } return 1; };
  export default { kind: "problem", name: "p", functions: { stuck }, fields: { u: { equation: "stuck(t) - u", initial: 0 } } };`;

const IN_TIME = { integrator: { type: "euler", dt: 0.5 }, time: { end: 4 }, output: { every: 1 } };

async function interrupted(config, limit, signal, ...args) {
  const folder = folderWith({
    "p.js": PLUGIN,
    "a.json": JSON.stringify({ geometry: sphere(100), problem: "./p.js", ...config }),
  });
  const child = spawn(process.execPath, [BIN, ...args], { cwd: folder, env: { ...process.env, STUCK_AT: limit } });
  onTestFinished(() => child.kill("SIGKILL"));
  let said = "";
  child.stderr.on("data", (chunk) => {
    said += chunk;
  });
  const ended = once(child, "close");
  await expect.poll(() => said, { timeout: 60_000 }).toContain("stuck");
  child.kill(signal);
  expect([(await ended)[0], said]).toEqual([130, expect.stringContaining("INTERRUPTED")]);
  return folder;
}

test.each([
  ["the set-up", IN_TIME, "SIGINT"],
  ["Newton's method", { steady: true }, "SIGTERM"],
])("a signal ends %s, and leaves nothing behind", async (_, config, signal) => {
  const folder = await interrupted(config, 0, signal, "run", "a.json");
  expect(readdirSync(join(folder, "output"))).toEqual([]);
});

test("a signal ends a step that would not end, and the run goes on from its checkpoint", async () => {
  const folder = await interrupted(IN_TIME, 2.4, "SIGTERM", "run", "a.json");
  expect(readdirSync(join(folder, "output")).sort()).toEqual(["a.h5", "a.h5.checkpoint", "a.xdmf"]);
  expect(stipple(folder, "info", "output/a.h5", "--json").json).toMatchObject({ status: "interrupted", frames: 3 });
  expect(stipple(folder, "resume", "output/a.h5", "--json").json.fields.u.max).toBe(1 - 2 ** -8);
});

test.each([[["check", "a.json"]], [["sweep", "a.json", "--vary", "seed=1"]]])("a signal ends %j", (args) =>
  interrupted(IN_TIME, 0, "SIGTERM", ...args),
);
