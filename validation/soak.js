// npm run soak [-- kills]: kills a run at random moments and resumes it, until it ends with the fields of the whole run.
// It needs Debian's h5py, which must open the result whenever Stipple has looked at it.
import { strict as assert } from "node:assert";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { randomSequence } from "../dist/src/core/random.js";
import { openResult, resume, run } from "../dist/src/index.js";

/** It saves so often that most of its time goes into writing. */
const CONFIG = {
  geometry: { type: "sphere", nodes: 400, radius: 0.4 },
  problem: "turing",
  time: { end: 150 },
  output: { every: 0.1 },
};
const CHILD = `
  import { existsSync, writeSync } from "node:fs";
  import { resume, run } from ${JSON.stringify(new URL("../dist/src/index.js", import.meta.url))};
  const output = process.argv[1];
  const options = { output, threads: 1, onProgress: ({ frames }) => writeSync(1, frames + "\\n") };
  writeSync(1, "0\\n");
  await (existsSync(output) ? resume(output, options) : run(${JSON.stringify(CONFIG)}, options));`;
const DIGEST = `
import h5py, hashlib, sys
with h5py.File(sys.argv[1]) as f:
    print(f.attrs["status"], [hashlib.sha256(f[k][:].tobytes()).hexdigest() for k in ("time", "fields/u", "fields/v", "diagnostics/u/max")])`;

const digestOf = (path) => execFileSync("/usr/bin/python3", ["-c", DIGEST, path], { encoding: "utf8" });

/** Returns the frames that had been reported as saved; or undefined if the run ended first. */
async function killedOnce(output, random) {
  const child = spawn(process.execPath, ["--input-type=module", "-e", CHILD, output], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  let said = "";
  child.stdout.on("data", (chunk) => {
    said += chunk;
  });
  const ended = once(child, "close");
  // One kill in four falls into the set-up, the repair or the first writes.
  const lines = random() < 0.25 ? 1 : 2;
  while (said.split("\n").length <= lines && child.exitCode === null) await sleep(2);
  await sleep(random() * (lines === 1 ? 500 : 150));
  child.kill("SIGKILL");
  const [status] = await ended;
  assert.ok(!status, "a resumed run failed");
  return status === 0 ? undefined : Math.max(...said.split("\n").map(Number));
}

export async function soak(kills) {
  const [folder, random] = [mkdtempSync(join(tmpdir(), "stipple-soak-")), randomSequence(kills, "soak")];
  try {
    const whole = digestOf((await run(CONFIG, { output: join(folder, "whole.h5"), threads: 1 })).output);
    let [runs, done] = [0, 0];
    while (done < kills) {
      const output = join(folder, `${runs++}.h5`);
      for (; done < kills; done++) {
        const reported = await killedOnce(output, random);
        if (reported === undefined) break;
        assert.ok(reported === 0 || existsSync(output));
        // The other times, the next resume does the repair.
        if (reported === 0 || random() < 0.5) continue;
        const result = await openResult(output);
        assert.ok(result.times.length >= reported, "a saved frame was lost");
        result.close();
        digestOf(output);
      }
      await (existsSync(output) ? resume(output) : run(CONFIG, { output, threads: 1 }));
      assert.equal(digestOf(output), whole);
    }
    return `${kills} kills in ${runs} runs: each ended with the fields of the whole run`;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (import.meta.filename === process.argv[1]) console.log(await soak(Number(process.argv[2] ?? 200)));
