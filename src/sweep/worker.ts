// A process that runs the cases it is sent, one after another. If the sweep dies, it stops its case in good order.
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { total } from "../core/arrays.js";
import { messageOf, StippleError } from "../core/errors.js";
import { openResult } from "../post/result.js";
import { resume } from "../runs/resume.js";
import { run } from "../runs/run.js";
import { type Outcome, writeOutcome } from "./outcome.js";
import type { Job } from "./pool.js";

/**
 * A busy result is tried this many times, since the workers of a sweep that was just killed may still be closing it.
 */
const BUSY_TRIES = 20;
/** The pause between those tries. */
const BUSY_MS = 500;
const PICTURE = [360, 270] as const;

const controller = new AbortController();
const codeOf = (error: unknown) => (error instanceof StippleError ? error.code : undefined);

async function simulate({ config, set, stem, threads }: Job) {
  const [output, options] = [`${stem}.h5`, { threads, signal: controller.signal }];
  for (let tries = 1; ; tries++) {
    try {
      return await (existsSync(output) ? resume(output, options) : run(config, { ...options, set, output }));
    } catch (error) {
      if (codeOf(error) !== "OUTPUT_BUSY" || tries === BUSY_TRIES || controller.signal.aborted) throw error;
      await sleep(BUSY_MS);
    }
  }
}

/** It is read from the file, so it is the same whether the case ran at once or in parts. */
async function outcomeOf(job: Job): Promise<Outcome> {
  const { output, time, steps } = await simulate(job);
  const result = await openResult(output);
  try {
    await result.render({ ...job.look, size: PICTURE, output: `${job.stem}.png`, force: true });
    const [last, measure] = [result.times.length - 1, total(result.mesh().weights)];
    const fields = result.fieldNames.map((name) => {
      const { min, max, integral, error } = result.diagnostics(name);
      return [name, { min: min[last], max: max[last], mean: integral[last] / measure, error: error?.[last] }];
    });
    return { status: "complete", time, steps, fields: Object.fromEntries(fields) };
  } finally {
    result.close();
  }
}

/** A case that was stopped, or that another process is running, has no outcome yet. */
async function work(job: Job): Promise<void> {
  try {
    writeOutcome(job.stem, await outcomeOf(job));
  } catch (error) {
    if (codeOf(error) === "INTERRUPTED" || codeOf(error) === "OUTPUT_BUSY") return;
    const message = error instanceof StippleError ? `${error.code}: ${error.message}` : messageOf(error);
    writeOutcome(job.stem, { status: "failed", message: message.replace(/\s*\n\s*/g, " ") });
  }
}

for (const event of ["disconnect", "SIGINT", "SIGTERM"]) process.on(event, () => controller.abort());
process.on("message", async (job: Job) => {
  await work(job);
  if (process.connected) process.send?.("done", undefined, {}, () => {});
});
