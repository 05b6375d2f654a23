// Results whose nodes move.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectSameInParts } from "../runs/support.js";
import { resultOf, started } from "../support.js";
import { CROSSING, SWELLING } from "../support-moving.js";
import { payloadOf, picture } from "./support.js";

test.each([
  ["a surface", SWELLING],
  ["a domain", CROSSING],
])("%s that moves resumes bit for bit", (_, config) => expectSameInParts(config));

test("a growing surface is read, probed, integrated, drawn and exported frame by frame", async () => {
  const result = await resultOf(SWELLING);
  const [first, last] = [result.mesh({ frame: 0 }), result.mesh()];
  expect([first.weights.length, result.field("u", { frame: 0 }).length, result.field("u").length]).toEqual([
    200,
    200,
    last.weights.length,
  ]);
  expect(last.weights.length).toBeGreaterThan(400);
  expect(Math.hypot(...last.nodes.subarray(0, 3))).toBeCloseTo(2, 2);
  expect([...result.probe([[0, 0, 2]], { time: "last" })][0].fields.u[0]).toBeCloseTo(0.75, 2);
  const { integrals } = await result.integrate(["u", "1"]);
  expect(integrals.u.map((mass) => mass / (8 * Math.PI))).toEqual(Array(5).fill(expect.closeTo(1, 2)));
  expect(integrals[1].at(-1) / (16 * Math.PI)).toBeCloseTo(1, 2);

  const { meshes, radius } = payloadOf(await result.view());
  expect([meshes.length, Math.round(radius)]).toEqual([5, 2]);
  expect(readFileSync(await result.render({ time: "all", size: [160, 120] })).toString("latin1", 0, 6)).toBe("GIF89a");
  const [table] = await result.export({ format: "csv" });
  expect(readFileSync(table, "utf8").trim().split("\n")).toHaveLength(1 + last.weights.length);
  const [, ...grids] = await result.export({ format: "vtu" });
  expect(
    [grids[0], grids[4]].map((file) => Number(/NumberOfPoints="(\d+)/.exec(readFileSync(file, "latin1"))[1])),
  ).toEqual([200, last.weights.length]);
  expect(await result.export({ format: "npy" })).toContain(join(result.folder, "a-npy", "0004", "nodes.npy"));
  expect(readFileSync(join(result.folder, "a.xdmf"), "utf8")).toContain("a.h5:/moving/4/nodes");

  const next = await started({
    geometry: { type: "sphere", radius: 2, nodes: 300 },
    fields: { u: { equation: "0", initial: { file: result.path } } },
    time: { end: 1 },
  });
  expect(next.diagnostics().u.max).toBeCloseTo(0.75, 1);
});

test("a body hides the points that it passes over, in probes and in pictures", async () => {
  const result = await resultOf(CROSSING);
  const values = Array.from(
    result.probe([
      [-0.3, 0],
      [0.3, 0],
    ]),
    ({ fields }) => [...fields.u],
  );
  expect([values[0], values[4]]).toEqual([
    [Number.NaN, expect.closeTo(0.3, 8)],
    [expect.closeTo(0.7, 8), Number.NaN],
  ]);
  const { at } = picture(await result.render({ size: [400, 300] }));
  expect(at(0.3, 0)).toEqual([255, 255, 255]);
  expect(at(-0.3, 0)).not.toEqual([255, 255, 255]);
  expect(result.diagnostics("age").max.at(-1)).toBeCloseTo(0.5, 2);
  expect((await result.integrate("1", { time: "last" })).integrals[1][0]).toBeCloseTo(Math.PI - 0.16, 4);
});
