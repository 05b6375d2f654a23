import { expect, test } from "vitest";
import { soak } from "../../validation/soak.js";

test("a run outlasts kills at random moments", async () => {
  expect(await soak(10)).toMatch(/^10 kills/);
});
