import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { openResult, resume, run } from "../../dist/src/index.js";
import { failureOf, folderWith } from "../support.js";

export async function contentOf(path) {
  const result = await openResult(path);
  const frames = [...result.times].map((time, frame) => [
    time,
    ...result.fieldNames.map((name) => Buffer.from(result.field(name, { frame }).buffer).toString("base64")),
  ]);
  const { status, config } = result;
  result.close();
  return { status, frames, time: config.time };
}

/** Runs a config whole; and in parts, stopped once at a saved frame and once between two. `between` may disturb it. */
export async function expectSameInParts(config, set, between) {
  const folder = folderWith();
  const [whole, output] = ["whole.h5", "parts.h5"].map((name) => join(folder, name));
  const { steps } = await run(config, { set, output: whole, threads: 1 });
  const controller = new AbortController();
  const atFrame = { signal: controller.signal, onProgress: ({ frames }) => frames >= 2 && controller.abort() };
  expect((await failureOf(() => run(config, { set, output, threads: 1, ...atFrame }))).code).toBe("INTERRUPTED");
  between?.();
  let looks = 0;
  const signal = {
    get aborted() {
      return ++looks > 2;
    },
  };
  expect((await failureOf(() => resume(output, { signal }))).exitStatus).toBe(130);
  expect((await contentOf(output)).status).toBe("interrupted");
  expect((await resume(output)).steps).toBe(steps);
  expect(await contentOf(output)).toEqual(await contentOf(whole));
  expect(readdirSync(folder).sort()).toEqual(["parts.h5", "parts.xdmf", "whole.h5", "whole.xdmf"]);
}
