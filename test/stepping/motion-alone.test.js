// A motion with no fields.
import { expect, test } from "vitest";
import { expectSameInParts } from "../runs/support.js";
import { resultOf, STUDY, sphere } from "../support.js";

const stepping = { integrator: { dt: 0.025 }, time: { end: 0.2 }, output: { every: 0.05 } };
const SWELLING = { geometry: sphere(100), motion: { velocity: 1 }, ...stepping };
const DRIFTING = {
  geometry: { type: "disk", nodes: 120 },
  parameters: { density: 0.5 },
  motion: { velocity: "[density, 0]", bodies: [{ type: "disk", radius: 0.3 }] },
  ...stepping,
};

test("a surface moves with no fields, and is drawn with the density of what it carries", async () => {
  const result = await resultOf(SWELLING);
  expect(result.fieldNames).toEqual(["density"]);
  for (const density of result.field("density")) expect(density).toBeCloseTo(1 / 1.2 ** 2, 2);
  await expect(result.render({ size: [200, 150] })).resolves.toBeDefined();
});

test("bodies move with no fields, and the config keeps its own names", async () => {
  expect((await resultOf(DRIFTING)).fieldNames).toEqual(["density_"]);
});

test("a surface with no fields resumes bit for bit", () => expectSameInParts(SWELLING));
test("bodies with no fields resume bit for bit", STUDY, () => expectSameInParts(DRIFTING));
