// Results that the first release wrote, each stopped at its third frame of five. `ends.json` holds what that release
// itself reached when it ran them through. Never make these files anew, nor edit logistic.js, whose hash one of them holds.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { resume } from "../../dist/src/index.js";
import { folderWith, ROOT } from "../support.js";
import { contentOf } from "./support.js";

const KEPT = join(ROOT, "test", "runs", "released");
const ENDS = JSON.parse(readFileSync(join(KEPT, "ends.json"), "utf8"));

/** Resumes a copy, and checks that it does so in silence and keeps the frames that it had. */
async function resumed(name) {
  const folder = folderWith();
  const output = join(folder, `${name}.h5`);
  writeFileSync(output, gunzipSync(readFileSync(join(KEPT, `${name}.h5.gz`))));
  copyFileSync(join(KEPT, "logistic.js"), join(folder, "logistic.js"));
  const before = await contentOf(output);
  expect([before.status, before.frames.length]).toEqual(["interrupted", 3]);
  const warnings = [];
  const onMessage = (text, level) => level === "warning" && warnings.push(text);
  const { fields } = await resume(output, { threads: 1, onMessage });
  const after = await contentOf(output);
  expect([warnings, after.status, after.frames.length]).toEqual([[], "complete", 5]);
  expect(after.frames.slice(0, 3)).toEqual(before.frames);
  return fields;
}

test.each(["surface", "domain", "shock", "fractional", "plugin", "semi-lagrangian", "moving-body"])(
  "the released result %s opens, and resumes to the end that its release reached",
  async (name) => {
    const fields = await resumed(name);
    for (const [field, { min, max, integral }] of Object.entries(ENDS[name])) {
      const found = fields[field];
      const misses = [found.min - min, found.max - max, found.integral - integral].map(Math.abs);
      expect(Math.max(...misses)).toBeLessThan(1e-10);
    }
  },
);

// Its integrator starts anew from the stored state, so the end differs by the error in time.
test("the released result of a moving surface opens, and resumes with no larger an error", async () => {
  const { u } = await resumed("moving-surface");
  expect(u.error.l2).toBeLessThan(1.1 * ENDS["moving-surface"].u.error);
});
