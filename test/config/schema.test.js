import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, sphere } from "../support.js";

const read = (...path) => parse(readFileSync(join(ROOT, ...path), "utf8"));
const isValid = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(join(ROOT, "dist", "schema.json"))));

test("the JSON Schema takes every example, files and users' plugins", () => {
  const examples = readdirSync(join(ROOT, "configs")).filter((name) => name.endsWith(".yaml"));
  expect(examples.filter((name) => !isValid(read("configs", name)))).toEqual([]);
  expect(
    isValid({
      geometry: { file: "a.obj", nodes: "2^12" },
      operator: { order: 6 },
      stabilizers: [{ type: "mine", a: 1 }],
    }),
  ).toBe(true);
});

test.each([
  { geometry: sphere(100, { radios: 1 }) },
  { tiem: {} },
  { integrator: { dt: -1 } },
  { problem: { type: "turing", preset: "dots" } },
])("the JSON Schema refuses %j", (fault) => expect(isValid({ geometry: sphere(100), ...fault })).toBe(false));
