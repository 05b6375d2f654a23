// node bench/frames.js COUNT: the time to save a frame early and late in a long run, and the largest size of the journal.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "../dist/src/index.js";

const count = Number(process.argv[2]);
const folder = mkdtempSync(join(tmpdir(), "stipple-frames-"));
const config = (frames) => ({
  geometry: { type: "interval", nodes: 20 },
  fields: { u: { equation: "1", initial: "x" } },
  integrator: { type: "euler", dt: 1 },
  time: { end: frames },
  output: { every: 1 },
});

// Otherwise the first thousand frames would pay for compiling the code, which flatters the ratio.
await run(config(3000), { output: join(folder, "warm.h5") });
const output = join(folder, "a.h5");
const clock = [];
let journal = 0;
const onProgress = ({ frames }) => {
  if (frames % 1000 === 1) clock[(frames - 1) / 1000] ??= performance.now();
  journal = Math.max(journal, statSync(`${output}.journal`).size);
};
await run(config(count), { output, onProgress });
const perFrame = (from, to) => (clock[to] - clock[from]) / (1000 * (to - from));
const last = clock.length - 1;
const megabytes = statSync(output).size / 1e6;
rmSync(folder, { recursive: true });
console.log(
  JSON.stringify({ first: perFrame(0, 1), all: perFrame(0, last), last: perFrame(last - 5, last), journal, megabytes }),
);
