// The process whose file-system calls faults.test.js interferes with. Its argument is { task, mode, folder } as JSON.
//
//   pause  does the task in the folder, and before each call prints the frames reported so far and waits for a byte
//   fail   does the task in one copy of the folder after another, with the first call failing, then the second, and so on
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { openResult, resume, run } from "../../dist/src/index.js";
import { DECAY, UNTIL } from "./fault-problem.js";

const { task, mode, folder } = JSON.parse(process.argv[2]);
const real = { ...fs };
let beforeCall;
let isInCall = false;
let reported = 0;

for (const name of Object.keys(fs).filter((key) => key.endsWith("Sync"))) {
  const intercepted = (...args) => {
    const isOurs = typeof args[0] === "number" ? args[0] > 2 : String(args[0]).startsWith(folder);
    if (isInCall || !isOurs || !beforeCall) return real[name](...args);
    isInCall = true;
    try {
      beforeCall(name, args);
      return real[name](...args);
    } finally {
      isInCall = false;
    }
  };
  fs[name] = Object.assign(intercepted, real[name]);
}
syncBuiltinESMExports();

const options = { threads: 1, onProgress: ({ frames }) => (reported = frames) };
const TASKS = {
  run: (output) => run(DECAY, { ...options, output, force: true }),
  resume: (output) => resume(output, { ...options, until: UNTIL }),
  repair: async (output) => (await openResult(output)).close(),
};

const say = (message) => real.writeSync(1, `${JSON.stringify(message)}\n`);

function pause() {
  say({ reported });
  for (;;) {
    try {
      return real.readSync(0, Buffer.alloc(1));
    } catch (error) {
      if (error.code !== "EAGAIN") throw error;
    }
  }
}

/** A long write gets half way, as on a disk that fills. `existsSync` never throws. */
function fail(name, [handle, bytes, start, length, position]) {
  if (name === "existsSync") return;
  if (name === "writeSync" && length > 1024) real.writeSync(handle, bytes, start, length >> 1, position);
  throw Object.assign(new Error(`EIO: i/o error, ${name}`), { code: "EIO" });
}

/** Returns whether the task made as many calls as that. */
async function withFailingCall(failing) {
  const copy = `${folder}-${failing}`;
  real.cpSync(folder, copy, { recursive: true });
  let [calls, name] = [0];
  reported = 0;
  beforeCall = (called, args) => {
    if (calls++ !== failing) return;
    name = called;
    fail(called, args);
  };
  const error = await TASKS[task](join(copy, "a.h5")).then(
    () => undefined,
    ({ code, message, exitStatus }) => ({ code, message, exitStatus }),
  );
  beforeCall = undefined;
  say({ copy, name, reported, error });
  return calls > failing;
}

// Modules that load on first use read files too.
await run(DECAY, { output: join(`${folder}-warm`, "a.h5") });
if (mode === "pause") {
  beforeCall = pause;
  await TASKS[task](join(folder, "a.h5"));
} else for (let failing = 0; await withFailingCall(failing); failing++);
