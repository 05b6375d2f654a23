// node --expose-gc bench/endurance.js runs|frames COUNT: what the process holds after a fifth of them, and after all.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "../dist/src/index.js";
import { Engine } from "../dist/src/linalg/threads/engine.js";

const [kind, count] = [process.argv[2], Number(process.argv[3])];
const folder = mkdtempSync(join(tmpdir(), "stipple-endurance-"));
const options = { output: join(folder, "a.h5"), force: true, threads: 2 };
const config = (frames) => ({
  geometry: { type: "sphere", nodes: 3000 },
  problem: "heat",
  integrator: { type: "sbdf2", dt: 1e-3 },
  time: { end: frames * 1e-3 },
  output: { every: 1e-3 },
});

const held = new Map();
function look(done) {
  if (held.has(done) || (done !== count && done !== Math.round(count / 5))) return;
  globalThis.gc();
  const [engine, { rss, heapUsed }] = [Engine.acquire(), process.memoryUsage()];
  engine.release();
  const [threads, files] = ["task", "fd"].map((name) => readdirSync(`/proc/self/${name}`).length);
  held.set(done, {
    done,
    megabytes: Math.round(rss / 1e6),
    heap: Math.round(heapUsed / 1e6),
    shared: engine.heap.highWater,
    threads,
    files,
  });
}

if (kind === "frames") await run(config(count), { ...options, onProgress: ({ frames }) => look(frames) });
for (let done = 1; kind === "runs" && done <= count; done++) {
  await run(config(2), options);
  look(done);
}
rmSync(folder, { recursive: true });
console.log(JSON.stringify([...held.values()]));
